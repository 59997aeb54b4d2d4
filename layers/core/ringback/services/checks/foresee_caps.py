"""Finds those whom a cap on calls will hold until it is too late, without waiting for them to fall due."""

from collections.abc import Iterable

from ringback.domain.basics.records import Key
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.checks.call_history import CallHistory
from ringback.domain.checks.screening import may_be_capped_out, put_aside_if_capped_out
from ringback.domain.contacts.contact import Contact
from ringback.services.basics.runtime import Runtime


def foresee_caps(rt: Runtime, campaign: Campaign, contacts: Iterable[Contact]) -> None:
    def history_of(contact: Contact) -> Key[CallHistory]:
        return CallHistory.key_for(campaign.workspace, contact.number_hash)

    def look(contact: Contact) -> None:
        put_aside_if_capped_out(contact, campaign, found.get(history_of(contact)), rt.now())

    if at_risk := [it for it in contacts if may_be_capped_out(it, campaign)]:
        found = rt.store.get_many(map(history_of, at_risk))
        rt.system.parallel(lambda contact: rt.store.change(contact, look), at_risk)
