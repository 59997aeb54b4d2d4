"""When a contact becomes a person's work, and when it stops being so by itself."""

from ringback.domain.agents.agent import TRANSFER_FAILED
from ringback.domain.basics.inputs import normalised
from ringback.domain.campaigns.campaign import SYSTEM, Campaign
from ringback.domain.campaigns.notice import Cause, Notice, Resolution
from ringback.domain.campaigns.run import CompletionReason
from ringback.domain.contacts.contact import Contact
from ringback.domain.contacts.contact_parts import Answer
from ringback.domain.contacts.leftovers import end_if_left_over


def escalate(contact: Contact, campaign: Campaign, cause: Cause, now: float) -> None:
    """Once in a ladder at most."""
    if contact.notice is None and contact.cancellation is None:
        contact.notice = Notice.to(campaign.settings.config.escalation, now, cause)
        if contact.notice and contact.earlier_notice:
            contact.notice.inherits_work = contact.earlier_notice.waits_for_a_person


def escalate_again(contact: Contact, campaign: Campaign, cause: Cause, now: float) -> None:
    """In place of any that there was, for what has happened since."""
    notice = Notice.to(campaign.settings.config.escalation, now, cause)
    if notice and contact.cancellation is None:
        notice.is_second, contact.notice = contact.notice is not None, notice


def follow_answer(contact: Contact, campaign: Campaign, now: float) -> None:
    """An answer may need a person. Any other settles an escalation for not being reached."""
    if contact.live_attempt:
        return
    before = contact.notice
    if answer := _answer_for_a_person(contact, campaign):
        if before is None or _predates(before, answer):
            escalate_again(contact, campaign, "disposition", now)
        if contact.notice and contact.notice is not before:
            contact.notice.disposition = answer.disposition
    elif contact.picked_up:
        _note_reached(contact.escalation, now)


def follow_later_run(contact: Contact, later: Contact, now: float) -> None:
    """`later` is the same person after a restart."""
    if later.cancellation:
        later.cancellation.resolve(contact.escalation)
    elif later.picked_up:
        _note_reached(contact.escalation, now)


def _note_reached(escalation: Notice | None, now: float) -> None:
    if escalation and escalation.ends_when_reached:
        escalation.resolution = Resolution(at=now, by=SYSTEM, note="They were reached after all.")


def _answer_for_a_person(contact: Contact, campaign: Campaign) -> Answer | None:
    """Their latest, if it is one of those. A transfer that failed is one whatever they have said since."""
    wanted, latest = map(normalised, campaign.settings.config.escalation.on_dispositions), contact.answer
    answers = [latest] if latest and normalised(latest.disposition) in wanted else []
    over = (it for it in contact.all_attempts if it.is_transfer and it.review_at is None)
    answers += [Answer(it.attempted_at, TRANSFER_FAILED) for it in over if it.disposition == TRANSFER_FAILED]
    return max(answers, default=None)


def _predates(notice: Notice, answer: Answer) -> bool:
    """Whether it is about not reaching them, or had been dealt with before they gave this answer."""
    return notice.cause != "disposition" or (
        notice.resolution is not None and notice.resolution.at < answer.at
    )


def end_with_run(contact: Contact, campaign: Campaign, now: float) -> None:
    """Ends a contact that still waits when its run is over."""
    run = campaign.run_of(contact.run)
    if not (run and end_if_left_over(contact, run)):
        return
    is_expiry = run.completion_reason is CompletionReason.END_TIME
    if (
        is_expiry
        and campaign.settings.config.escalation.on_expiry
        and contact.attempts
        and not contact.picked_up
    ):
        escalate(contact, campaign, "expired", now)
