"""When a contact becomes a person's work, and when it stops being so by itself."""

from ringback.domain.agents.agent import TRANSFER_FAILED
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


def escalate_again(contact: Contact, campaign: Campaign, cause: Cause, now: float) -> None:
    if contact.cancellation is None and (
        notice := Notice.to(campaign.settings.config.escalation, now, cause)
    ):
        notice.is_second, contact.notice = True, notice


def follow_answer(contact: Contact, campaign: Campaign, now: float) -> None:
    """An answer may need a person. Any other settles an escalation for not being reached."""
    if contact.live_attempt:
        return
    escalation = contact.escalation
    if (asked_at := _asked_for_a_person_at(contact, campaign)) is not None:
        notice = contact.notice
        # They got in touch after it was raised, or after it was dealt with, so this is new work.
        if notice and contact.got_in_touch and _predates(notice, asked_at):
            escalate_again(contact, campaign, "disposition", now)
        escalate(contact, campaign, "disposition", now)
    elif contact.picked_up and escalation and escalation.ends_when_reached:
        escalation.resolution = Resolution(at=now, by=SYSTEM, note="They were reached after all.")


def _asked_for_a_person_at(contact: Contact, campaign: Campaign) -> float | None:
    wanted, answer = map(normalised, campaign.settings.config.escalation.on_dispositions), contact.answer
    times = [answer.at] if answer and normalised(answer.disposition) in wanted else []
    over = (it for it in contact.all_attempts if it.is_transfer and it.review_at is None)
    return max(times + [it.attempted_at for it in over if it.disposition == TRANSFER_FAILED], default=None)


def _predates(notice: Notice, at: float) -> bool:
    return notice.cause != "disposition" or (notice.resolution is not None and notice.resolution.at < at)


def end_with_run(contact: Contact, campaign: Campaign, now: float) -> None:
    """Ends a contact that still waits when its run is over."""
    run = campaign.run_of(contact.run)
    if not (run and run.leftover_status and contact.status in WAITING):
        return
    contact.end(run.leftover_status, run.completion_reason)
    is_expiry = run.completion_reason is CompletionReason.END_TIME
    if (
        is_expiry
        and campaign.settings.config.escalation.on_expiry
        and contact.attempts
        and not contact.picked_up
    ):
        escalate(contact, campaign, "expired", now)
