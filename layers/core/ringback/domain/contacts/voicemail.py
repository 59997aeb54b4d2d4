"""On which of a contact's attempts a machine is left the agent's message."""

from ringback.domain.calls.outcomes import AttemptKind, Outcome
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.contacts.contact import Contact


def leaves_message(contact: Contact, campaign: Campaign) -> bool:
    """For the attempt that a waiting contact is about to be given."""
    match campaign.settings.config.voicemail.leave:
        case "every":
            return True
        case "first":
            return not any(attempt.message_left for attempt in contact.attempts)
        case "last":
            policy = campaign.policy
            retries = contact.count(AttemptKind.RETRY) + (contact.next_kind is AttemptKind.RETRY)
            return retries >= len(policy.delays) or not policy.earns_retry(Outcome.VOICEMAIL, None, None)
