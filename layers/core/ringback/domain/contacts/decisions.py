"""What follows from an attempt: a callback, a retry or an end."""

from ringback.domain.agents.agent import CALLBACK, NO_CALLBACK, OPT_OUT
from ringback.domain.basics.inputs import normalised
from ringback.domain.basics.times import MINUTE
from ringback.domain.calls.attempt import POLL_SECONDS, RESULT_WAIT_SECONDS, Attempt
from ringback.domain.calls.conclusion import conclude
from ringback.domain.calls.outcomes import PERMANENT, WAITING, AttemptKind, ContactStatus, NextStep, Outcome
from ringback.domain.calls.telephony import CallStatus
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.contacts.contact import CANCELLED, GOT_IN_TOUCH, Contact
from ringback.domain.contacts.escalating import end_with_run, escalate, escalate_again, follow_answer
from ringback.domain.contacts.missed_call_text import raise_text
from ringback.domain.contacts.own_times import is_too_late, replan

OPTED_OUT = "opted_out"
UNHEARD = "return_call_unheard"

_MAY_YET_BE_REACHED = WAITING | {ContactStatus.FAILED, ContactStatus.EXPIRED}

# A callback asked for "now" still lets the person put the phone down.
_SOONEST_CALLBACK_SECONDS = 60


def advance(contact: Contact, campaign: Campaign, now: float) -> None:
    """Moves the contact as far as its facts allow. Safe to call after every fact, and again."""
    for attempt in contact.return_calls:
        _close_return_call(contact, attempt, campaign, now)
    _take_step(contact, campaign, now)
    follow_answer(contact, campaign, now)
    if contact.status is ContactStatus.COMPLETED and _was_refused_a_callback(contact):
        contact.reason = NO_CALLBACK


def _take_step(contact: Contact, campaign: Campaign, now: float) -> None:
    attempt = contact.live_attempt
    if attempt is None:
        if (contact.status in WAITING or contact.got_in_touch) and _opted_out(contact):
            contact.end(ContactStatus.SUPPRESSED, OPTED_OUT)
        elif contact.got_in_touch and contact.status in _MAY_YET_BE_REACHED:
            contact.cut_short(ContactStatus.COMPLETED, GOT_IN_TOUCH)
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
    if decidable_at:  # A platform is asked for its analysis meanwhile.
        contact.due_at = min(decidable_at, now + POLL_SECONDS) if attempt.on_platform else decidable_at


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
    return _texted(contact, OPT_OUT) or any(attempt.opt_out for attempt in contact.all_attempts)


def _was_refused_a_callback(contact: Contact) -> bool:
    """Since the last that was granted. One that is asked for by text, or once a call is decided, never is."""
    calls = contact.all_attempts
    since = max((it.attempted_at for it in calls if it.next_step is NextStep.CALLBACK), default=0)
    over = (it for it in calls if it.next_step is NextStep.COMPLETED and it.review_at is None)
    asked = any(it.asked_for_callback and it.attempted_at > since for it in over)
    asked = asked or _texted(contact, CALLBACK, since)
    return asked and contact.cancellation is None


def _texted(contact: Contact, disposition: str, since: float = 0) -> bool:
    return any(normalised(it.disposition or "") == disposition and it.at > since for it in contact.replies)


def _close_return_call(contact: Contact, attempt: Attempt, campaign: Campaign, now: float) -> None:
    """It ended the ladder as it began. So if it proves to have been silent, a person is told."""
    if attempt.review_at is None or (decidable_at := attempt.decidable_at()) is None:
        return
    if decidable_at > now:
        attempt.review_at = decidable_at
        return
    if attempt.allows_callback and attempt.asked_for_callback and contact.live_attempt:
        attempt.review_at = now + POLL_SECONDS  # A retry that crossed with it must end first.
        return
    attempt.review_at, attempt.reported_outcome = None, None
    conclude(attempt, None, needs_input=False)
    if not contact.picked_up:
        attempt.next_step = NextStep.FAILED
        if contact.status is ContactStatus.COMPLETED:
            if contact.notice and contact.notice.resolution:
                escalate_again(contact, campaign, "unreached", now)
            give_up(contact, campaign, UNHEARD, now)
    elif attempt.opt_out:
        attempt.next_step = NextStep.SUPPRESSED
    elif contact.status is ContactStatus.COMPLETED and not (contact.cancellation or _opted_out(contact)):
        _owe_callback(contact, attempt, campaign, now)


def _owe_callback(contact: Contact, call: Attempt, campaign: Campaign, now: float) -> None:
    """The one that a return call asked for, or if it was silent, the one that it took the place of."""

    def can_ring(at: float) -> bool:
        run = campaign.run_of(contact.run)
        is_open = call.allows_callback and run and not (run.leftover_status or contact.is_past)
        return bool(is_open) and not is_too_late(contact, campaign, max(at, now))

    if call.reached and not contact.got_in_touch_after(call.attempted_at):
        at = _callback_time(contact, call, campaign, now)
        if at and can_ring(at):
            call.next_step, call.next_attempt_at = NextStep.CALLBACK, at
    if contact.got_in_touch or not (owed := contact.callback) or owed.status != "cancelled":
        return
    if can_ring(owed.at):
        contact.status = ContactStatus.CALLBACK_SCHEDULED
        replan(contact, campaign, now)
    else:
        contact.reason = NO_CALLBACK


def _settle(contact: Contact, attempt: Attempt, campaign: Campaign, now: float) -> None:
    policy = campaign.policy
    outcome = conclude(attempt, policy.short_duration_seconds, needs_input=Outcome.NO_INPUT in policy.on)
    ended_at = attempt.ended_at or now
    words = (attempt.disconnected_by, attempt.disposition) if attempt.connected else (None, None)
    earns_retry = policy.earns_retry(outcome, *words) and not (
        attempt.reached_by_message or contact.got_in_touch
    )
    retries_used = contact.count(AttemptKind.RETRY)

    if _opted_out(contact):
        attempt.next_step = NextStep.SUPPRESSED
        contact.end(ContactStatus.SUPPRESSED, OPTED_OUT)
    elif contact.cancellation:
        attempt.next_step = NextStep.COMPLETED if contact.picked_up else NextStep.STOPPED
        give_up(contact, campaign, CANCELLED, now)
    elif not contact.got_in_touch and (callback_at := _callback_time(contact, attempt, campaign, now)):
        _ring_again(contact, attempt, campaign, NextStep.CALLBACK, callback_at, now)
    elif earns_retry and retries_used < len(policy.delays):
        _ring_again(contact, attempt, campaign, NextStep.RETRY, ended_at + policy.delays[retries_used], now)
    else:
        attempt.next_step = NextStep.COMPLETED if contact.picked_up else NextStep.FAILED
        give_up(contact, campaign, _why_failed(outcome, earns_retry, bool(policy.delays)), now)
    if contact.status in WAITING and (contact.call_from or contact.call_until):
        replan(contact, campaign, now)
    raise_text(contact, campaign, now)


def _callback_time(contact: Contact, attempt: Attempt, campaign: Campaign, now: float) -> float | None:
    rules, ended_at = campaign.settings.config.callback_detection, attempt.ended_at or now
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
