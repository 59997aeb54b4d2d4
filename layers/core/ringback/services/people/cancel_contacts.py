"""Cancels one contact, or a person in every campaign. Of a cancellation and a dialer's claim, one wins."""

from ringback.domain.contacts.contact import CANCELLED, Contact
from ringback.domain.contacts.contact_parts import Cancellation
from ringback.domain.contacts.leftovers import end_if_left_over
from ringback.services.basics.runtime import Runtime
from ringback.services.people.find_people import Match, load_matches


def cancel_contact(rt: Runtime, match: Match, by: str, note: str | None) -> Contact:
    return _cancel(rt, match, Cancellation(at=rt.now(), by=by, note=note))


def cancel_all(rt: Runtime, matches: list[Match], by: str, note: str | None) -> int:
    """Gives how many of them would otherwise have been rung."""
    cancellation = Cancellation(at=rt.now(), by=by, note=note)
    contacts = rt.system.parallel(lambda match: _cancel(rt, match, cancellation), matches)
    own = [contact for contact in contacts if contact.cancellation == cancellation]
    return sum(bool(contact.lane) or contact.reason == CANCELLED for contact in own)


def _cancel(rt: Runtime, match: Match, cancellation: Cancellation) -> Contact:
    campaign, seen = match
    run = campaign.run_of(seen.run)

    def cancel(contact: Contact) -> None:
        end_if_left_over(contact, run)
        if contact.lane or not contact.picked_up or contact.escalation:
            contact.cancel(cancellation)

    contact = rt.store.change(seen, cancel) or seen
    if campaign.event and not seen.run.is_shared:  # The migration may have moved it just before that write.
        for moved in (it for it in load_matches(rt, [seen.ref]) if it.contact.key != seen.key):
            contact = _cancel(rt, moved, cancellation)
    return contact
