"""Reads what the checks before a dial need, and records a refusal on its contact."""

from contextlib import suppress
from typing import Any

from ringback.domain.basics.records import Key
from ringback.domain.basics.refs import ContactRef
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.checks.call_history import CallHistory
from ringback.domain.checks.do_not_call import DoNotCall
from ringback.domain.checks.screening import GiveUp, Suppress, Verdict, Wait, put_aside, screen
from ringback.domain.contacts.contact import Contact
from ringback.services.basics.aws_ports import Conflict
from ringback.services.basics.logs import about, logger
from ringback.services.basics.runtime import Runtime
from ringback.services.basics.store import Found


def screening_keys(campaign: Campaign, refs: list[ContactRef]) -> list[Key[Any]]:
    keys: list[Key[Any]] = [Contact.key_for(ref) for ref in refs]
    keys += [DoNotCall.key_for(campaign.workspace, ref.contact_id) for ref in refs]
    if campaign.settings.config.compliance.counts_calls:
        keys += [CallHistory.key_for(campaign.workspace, ref.contact_id) for ref in refs]
    return keys


def screen_found(found: Found, contact: Contact, campaign: Campaign, at: float) -> Verdict:
    listed = found.get(DoNotCall.key_for(campaign.workspace, contact.contact_id)) is not None
    history = found.get(CallHistory.key_for(campaign.workspace, contact.contact_id))
    return screen(contact, campaign, at, listed=listed, history=history)


def hold_back(rt: Runtime, contact: Contact, campaign: Campaign, verdict: Wait | Suppress | GiveUp) -> None:
    put_aside(contact, campaign, verdict, rt.now())
    with suppress(Conflict):  # Whoever changed it left it in its lane, or ended it.
        rt.store.save(contact)
        logger.info("dial held back", extra=about(contact.ref, reason=verdict.reason))
