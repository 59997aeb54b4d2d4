"""When a contact who missed a call is owed the campaign's follow-up text."""

from ringback.domain.calls.outcomes import PERMANENT, ContactStatus
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.contacts.contact import Contact
from ringback.domain.contacts.contact_parts import FollowUp


def raise_text(contact: Contact, campaign: Campaign, now: float) -> None:
    """As a dial is settled, and again if the ladder ends while they wait, which makes that dial the last."""
    rule = campaign.settings.config.follow_up_text
    if rule is None or contact.text or contact.picked_up or not contact.attempts:
        return
    missed = contact.attempts[-1]
    is_given_up = contact.status in (ContactStatus.FAILED, ContactStatus.EXPIRED)
    is_the_one = is_given_up if rule.after_attempt == "last" else rule.after_attempt == len(contact.attempts)
    if is_the_one and missed.outcome not in PERMANENT:
        contact.text = FollowUp(after_attempt=missed.number, raised_at=now, due_at=now)
