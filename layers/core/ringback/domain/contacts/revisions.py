"""What becomes of a contact that is given again, corrected or copied."""

from typing import Literal

from ringback.domain.basics.errors import WrongState
from ringback.domain.basics.refs import ContactRef
from ringback.domain.calls.outcomes import LIVE, WAITING, ContactStatus
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.contacts.contact import Contact
from ringback.domain.contacts.contact_parts import FormerNumber
from ringback.domain.contacts.own_times import replan

OnDuplicate = Literal["skip", "update", "ring_again"]

_WHO = ("phone_number", "phone_heading", "name", "timezone", "variables")
_DETAILS = (*_WHO, "call_from", "call_until", "urgent")
_AS_GIVEN = {*_DETAILS, "external_id", "cohort_id", "row", "arrival"}
_MOST_FORMER_NUMBERS = 20
_LACKED_A_ZONE = ("time_zone_unknown", "no_time_suits_every_zone")


def fresh_copy(contact: Contact, ref: ContactRef) -> Contact:
    return Contact(run=ref.run, contact_id=ref.contact_id, **contact.model_dump(include=_AS_GIVEN))


def why_not_taken(contact: Contact, given: Contact, on_duplicate: OnDuplicate) -> str | None:
    """Why a contact that is there does not take the details that it was given again with."""
    known_by = "number" if given.external_id is None else "id"
    duplicate = (
        f"{given.external_id or given.phone_number} is a duplicate: the {known_by} is already in the campaign"
    )
    if on_duplicate == "skip":
        return f"{duplicate}."
    if not given.is_single and given.position < (contact.revised_by or contact.position):
        return f"{duplicate}, with newer details."
    if contact.status in LIVE and given.phone_number != contact.phone_number:
        return f"{duplicate}, and its number cannot change while it is on a call."
    if on_duplicate == "update" and (contact.status not in WAITING | LIVE or contact.cancellation):
        return f"{duplicate}, and has finished."
    return None


def take_again(contact: Contact, given: Contact, campaign: Campaign, now: float) -> Contact | None:
    """Gives the ladder that it put behind it, if it had finished one."""
    past = None if contact.status in WAITING | LIVE else _begin_new_ladder(contact)
    contact.revised_by, contact.cancellation = max(given.position, contact.revised_by), None
    _take_details(contact, given, campaign, now)
    return past


def correct(contact: Contact, given: Contact, campaign: Campaign, now: float) -> Contact | None:
    """One that failed begins a new ladder if what made it fail is mended. Gives the ladder that it left."""
    if contact.status in LIVE:
        raise WrongState("The contact is on a call. Correct it once the call has ended.")
    is_mended = given.phone_number != contact.phone_number or (
        contact.reason in _LACKED_A_ZONE and given.timezone != contact.timezone
    )
    may_go_on = contact.status is ContactStatus.FAILED and not campaign.run.leftover_status
    past = _begin_new_ladder(contact) if is_mended and may_go_on and not contact.cancellation else None
    _take_details(contact, given, campaign, now)
    return past


def _begin_new_ladder(contact: Contact) -> Contact | None:
    past = None
    if contact.all_attempts or contact.notice:
        past = contact.model_copy(update={"is_past": True, "is_single": False, "revision": 0}, deep=True)
        contact.earlier_returns = contact.attempts_made - contact.dials_made
        contact.ladder, contact.earlier_attempts = contact.ladder + 1, contact.attempts_made
    contact.earlier_notice = contact.escalation
    contact.status, contact.attempts, contact.notice = ContactStatus.PENDING, [], None
    contact.return_calls, contact.text = [], None
    contact.replies = [it.model_copy(update={"disposition": None}) for it in contact.replies]
    return past


def _take_details(contact: Contact, given: Contact, campaign: Campaign, now: float) -> None:
    if given.phone_number != contact.phone_number:
        contact.scrubbed_until = 0
        former = FormerNumber(contact.attempts_made, contact.phone_number)
        contact.former_numbers = [*contact.former_numbers, former][-_MOST_FORMER_NUMBERS:]
    for name in _DETAILS:
        setattr(contact, name, getattr(given, name))
    replan(contact, campaign, now)
