"""On which of a contact's attempts a machine is left the agent's message."""

from ringback.domain.calls.outcomes import AttemptKind, Outcome
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.contacts.contact import Contact
from ringback.domain.contacts.own_times import is_after_the_end, is_too_late

# A retry is counted from the end of the call, and a machine's greeting and the message take a while.
_CALL_SECONDS = 120


def leaves_message(contact: Contact, campaign: Campaign, now: float) -> bool:
    """For the attempt that a waiting contact is about to be given."""
    match campaign.settings.config.voicemail.leave:
        case "every":
            return True
        case "first":
            return not any(attempt.message_left for attempt in contact.attempts)
        case "last":
            policy = campaign.policy
            retries = contact.count(AttemptKind.RETRY) + (contact.next_kind is AttemptKind.RETRY)
            if retries >= len(policy.delays) or not policy.earns_retry(Outcome.VOICEMAIL, None, None):
                return True
            retry_at = now + _CALL_SECONDS + policy.delays[retries]
            return is_too_late(contact, campaign, retry_at) or is_after_the_end(contact, campaign, retry_at)
