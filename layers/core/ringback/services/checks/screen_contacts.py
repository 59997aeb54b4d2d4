"""Reads what the checks before a dial need, and records a refusal on its contact."""

from contextlib import suppress
from typing import Any

from ringback.domain.basics.records import Key
from ringback.domain.basics.refs import ContactRef
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.checks.call_history import CallHistory
from ringback.domain.checks.do_not_call import DoNotCall
from ringback.domain.checks.number_lock import NumberLock
from ringback.domain.checks.screening import GiveUp, Suppress, Verdict, Wait, put_aside, screen
from ringback.domain.contacts.contact import Contact
from ringback.services.basics.aws_ports import Conflict
from ringback.services.basics.logs import about, logger
from ringback.services.basics.runtime import Runtime
from ringback.services.basics.store import Found


def read_for_screening(rt: Runtime, campaign: Campaign, refs: list[ContactRef], *also: Key[Any]) -> Found:
    """The contacts, then what goes by their numbers, and for shared numbers whoever last took each."""
    found = rt.store.get_many([*also, *map(Contact.key_for, refs)])
    kinds: list[type[CallHistory | NumberLock]] = []
    kinds += [CallHistory] if campaign.settings.config.compliance.counts_calls else []
    kinds += [NumberLock] if campaign.run.has_ids_since else []
    hashes = [contact.number_hash for contact in found.all(Contact)]
    keys: list[Key[Any]] = [kind.key_for(campaign.workspace, it) for kind in kinds for it in hashes]
    keys += [
        key for it in found.all(Contact) for key in DoNotCall.keys_for(campaign.workspace, it.listed_number)
    ]
    by_number = rt.store.get_many(keys)
    locks = by_number.all(NumberLock)
    holders = rt.store.get_many(Contact.key_for(it) for lock in locks for it in sorted(lock.holders))
    return holders | by_number | found


def is_listed(found: Found, contact: Contact) -> bool:
    return any(map(found.get, DoNotCall.keys_for(contact.run.workspace, contact.listed_number)))


def screen_found(
    found: Found, contact: Contact, campaign: Campaign, at: float, siblings_ahead: int = 0
) -> Verdict:
    number = campaign.workspace, contact.number_hash
    listed, history = is_listed(found, contact), found.get(CallHistory.key_for(*number))
    lock = found.get(NumberLock.key_for(*number))
    is_in_use = lock is not None and lock.is_held_by(found.get(Contact.key_for(it)) for it in lock.holders)
    return screen(
        contact, campaign, at, listed=listed, history=history, calls_ahead=siblings_ahead + is_in_use
    )


def hold_back(rt: Runtime, contact: Contact, campaign: Campaign, verdict: Wait | Suppress | GiveUp) -> None:
    put_aside(contact, campaign, verdict, rt.now())
    with suppress(Conflict):  # Whoever changed it left it in its lane, or ended it.
        rt.store.save(contact)
        logger.info("dial held back", extra=about(contact.ref, reason=verdict.reason))
