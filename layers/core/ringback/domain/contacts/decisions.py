"""What follows from an attempt: a callback, a retry or an end."""

from ringback.domain.agents.agent import NO_CALLBACK
from ringback.domain.basics.times import MINUTE
from ringback.domain.calls.attempt import RESULT_WAIT_SECONDS, Attempt
from ringback.domain.calls.outcomes import PERMANENT, WAITING, AttemptKind, ContactStatus, NextStep, Outcome
from ringback.domain.calls.telephony import CallStatus
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.contacts.contact import CANCELLED, Contact
from ringback.domain.contacts.escalating import end_with_run, escalate, follow_answer
from ringback.domain.contacts.own_times import replan

OPTED_OUT = "opted_out"

# A callback asked for "now" still lets the person put the phone down.
_SOONEST_CALLBACK_SECONDS = 60


def advance(contact: Contact, campaign: Campaign, now: float) -> None:
    """Moves the contact as far as its facts allow. Safe to call after every fact, and again."""
    _take_step(contact, campaign, now)
    follow_answer(contact, campaign, now)


def _take_step(contact: Contact, campaign: Campaign, now: float) -> None:
    attempt = contact.live_attempt
    if attempt is None:
        if contact.status in WAITING and _opted_out(contact):
            contact.end(ContactStatus.SUPPRESSED, OPTED_OUT)
        elif (
            contact.status is ContactStatus.RETRY_SCHEDULED
            and (last := contact.attempts[-1]).was_answered_after_all
        ):
            last.outcome, last.next_step, last.next_attempt_at = Outcome.ANSWERED, NextStep.COMPLETED, None
            contact.end(ContactStatus.COMPLETED)
        return
    if attempt.refusal:
        contact.wait(attempt.refusal.review_at, "refusal_in_doubt")
        return
    decidable_at = attempt.decidable_at()
    if decidable_at is not None and (decidable_at == attempt.ended_at or decidable_at <= now):
        _settle(contact, attempt, campaign, now)
        return
    if attempt.status in (CallStatus.IN_PROGRESS, CallStatus.COMPLETED):
        contact.status = ContactStatus.IN_PROGRESS
    if attempt.ends_by_result and attempt.has_result and contact.due_at > now:
        contact.due_at = min(contact.due_at, now + RESULT_WAIT_SECONDS)
    contact.due_at = decidable_at or contact.due_at


def give_up(contact: Contact, campaign: Campaign, reason: str, now: float) -> None:
    """Ends a contact that will not be dialled again, and escalates it if no one ever picked up."""
    if contact.picked_up:
        contact.end(ContactStatus.COMPLETED)
    elif contact.cancellation:
        contact.end(ContactStatus.MANUAL_STOPPED, CANCELLED)
    else:
        contact.end(ContactStatus.FAILED, reason)
        escalate(contact, campaign, "unreached", now)


def _opted_out(contact: Contact) -> bool:
    return any(attempt.opt_out for attempt in contact.attempts)


def _settle(contact: Contact, attempt: Attempt, campaign: Campaign, now: float) -> None:
    policy = campaign.policy
    outcome = attempt.conclude(policy.short_duration_seconds, needs_input=Outcome.NO_INPUT in policy.on)
    ended_at = attempt.ended_at or now
    words = (attempt.disconnected_by, attempt.disposition) if attempt.connected else (None, None)
    earns_retry = policy.earns_retry(outcome, *words) and not attempt.reached_by_message
    retries_used = contact.count(AttemptKind.RETRY)

    if _opted_out(contact):
        attempt.next_step = NextStep.SUPPRESSED
        contact.end(ContactStatus.SUPPRESSED, OPTED_OUT)
    elif contact.cancellation:
        attempt.next_step = NextStep.COMPLETED if contact.picked_up else NextStep.STOPPED
        give_up(contact, campaign, CANCELLED, now)
    elif (callback_at := _callback_time(contact, attempt, campaign, ended_at)) is not None:
        _ring_again(contact, attempt, campaign, NextStep.CALLBACK, callback_at, now)
    elif earns_retry and retries_used < len(policy.delays):
        _ring_again(contact, attempt, campaign, NextStep.RETRY, ended_at + policy.delays[retries_used], now)
    else:
        attempt.next_step = NextStep.COMPLETED if contact.picked_up else NextStep.FAILED
        give_up(contact, campaign, _why_failed(outcome, earns_retry, bool(policy.delays)), now)
        if attempt.asked_for_callback and contact.status is ContactStatus.COMPLETED:
            contact.reason = NO_CALLBACK
    if contact.status in WAITING and (contact.call_from or contact.call_until):
        replan(contact, campaign, now)


def _callback_time(contact: Contact, attempt: Attempt, campaign: Campaign, ended_at: float) -> float | None:
    rules = campaign.settings.config.callback_detection
    allowed = (
        rules.enabled
        and attempt.allows_callback
        and contact.count(AttemptKind.CALLBACK) < rules.max_callbacks
    )
    if not (allowed and attempt.asked_for_callback) or attempt.outcome in PERMANENT:
        return None
    if attempt.callback_at is None:
        return ended_at + rules.default_delay_minutes * MINUTE
    return max(attempt.callback_at, ended_at + _SOONEST_CALLBACK_SECONDS)


def _ring_again(
    contact: Contact, attempt: Attempt, campaign: Campaign, step: NextStep, at: float, now: float
) -> None:
    is_callback = step is NextStep.CALLBACK
    attempt.next_step, attempt.next_attempt_at = step, at
    contact.status = ContactStatus.CALLBACK_SCHEDULED if is_callback else ContactStatus.RETRY_SCHEDULED
    contact.wait(at, "callback_requested" if is_callback else attempt.outcome)
    end_with_run(contact, campaign, now)
    if contact.status not in WAITING and not is_callback:  # A callback stays on record, as cancelled.
        attempt.next_step, attempt.next_attempt_at = NextStep.STOPPED, None


def _why_failed(outcome: Outcome, earns_retry: bool, has_retries: bool) -> str:
    if outcome in PERMANENT:
        return outcome
    if not has_retries:
        return "retries_off"
    return "retries_exhausted" if earns_retry else "not_retried"
