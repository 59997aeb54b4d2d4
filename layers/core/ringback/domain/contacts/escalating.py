"""When a contact becomes a person's work, and when it stops being so by itself."""

from ringback.domain.basics.inputs import normalised
from ringback.domain.calls.outcomes import WAITING
from ringback.domain.campaigns.campaign import SYSTEM, Campaign
from ringback.domain.campaigns.notice import Cause, Notice, Resolution
from ringback.domain.campaigns.run import CompletionReason
from ringback.domain.contacts.contact import Contact


def escalate(contact: Contact, campaign: Campaign, cause: Cause, now: float) -> None:
    """Once in a ladder at most."""
    if contact.notice is None and contact.cancellation is None:
        contact.notice = Notice.to(campaign.settings.config.escalation, now, cause)


def follow_answer(contact: Contact, campaign: Campaign, now: float) -> None:
    """An answer may need a person. Any other settles an escalation for not being reached."""
    if contact.live_attempt:
        return
    wanted = map(normalised, campaign.settings.config.escalation.on_dispositions)
    escalation = contact.escalation
    if contact.disposition and normalised(contact.disposition) in wanted:
        escalate(contact, campaign, "disposition", now)
    elif contact.picked_up and escalation and escalation.ends_when_reached:
        escalation.resolution = Resolution(at=now, by=SYSTEM, note="They were reached after all.")


def end_with_run(contact: Contact, campaign: Campaign, now: float) -> None:
    """Ends a contact that still waits when its run is over."""
    run = campaign.run_of(contact.run)
    if not (run and run.leftover_status and contact.status in WAITING):
        return
    contact.end(run.leftover_status, run.completion_reason)
    is_expiry = run.completion_reason is CompletionReason.END_TIME
    if is_expiry and campaign.settings.config.escalation.on_expiry and contact.attempts and not contact.picked_up:
        escalate(contact, campaign, "expired", now)
