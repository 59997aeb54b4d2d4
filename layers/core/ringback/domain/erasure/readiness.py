"""A contact is first brought to rest by an ordinary write, so that erasing it then changes no figure."""

from ringback.domain.calls.outcomes import LIVE, WAITING
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.contacts.contact import CANCELLED, Contact
from ringback.domain.contacts.contact_parts import Cancellation, TextStatus
from ringback.domain.contacts.leftovers import end_if_left_over

# For what follows a contact's last write: the rest of its batch, its webhook, a late fact about its call.
SETTLE_SECONDS = 10


def has_work_left(contact: Contact) -> bool:
    notice = contact.notice
    is_unsent = notice is not None and any(map(notice.waits_for, notice.sends))
    return contact.status in WAITING | LIVE or is_unsent or contact.deadline is not None


def bring_to_rest(contact: Contact, campaign: Campaign | None, cancellation: Cancellation) -> None:
    """A call that is on is left to finish, so that an opt-out made on it is heard."""
    run = campaign.run_of(contact.run) if campaign else None
    end_if_left_over(contact, run)
    if has_work_left(contact):
        contact.cancel(cancellation)
    if contact.text and contact.text.status is TextStatus.WAITING:
        contact.text.end(TextStatus.SKIPPED, CANCELLED)
    notice = contact.notice
    if notice and not (notice.sender and notice.is_under_way(cancellation.at)):
        notice.sends = {medium: it for medium, it in notice.sends.items() if not notice.waits_for(medium)}
        notice.sender, notice.due_at, notice.is_new = None, None, False


def is_at_rest(contact: Contact, now: float) -> bool:
    return not has_work_left(contact) and contact.changed_at + SETTLE_SECONDS <= now
