"""An attempt's outcome, which follows from its facts alone."""

from ringback.domain.agents.agent import TRANSFER, TRANSFER_FAILED
from ringback.domain.calls.attempt import Attempt
from ringback.domain.calls.outcomes import Outcome
from ringback.domain.calls.telephony import CallStatus

_EXPLANATIONS = {
    Outcome.INVALID_NUMBER: "A fax machine answered.",
    Outcome.NO_ANSWER: "They hung up while the machine detector was still listening.",
    Outcome.INTERNAL_ERROR: "The call was picked up, but nothing was said: the carrier got no markup.",
}


def conclude(attempt: Attempt, short_duration_seconds: int | None, *, needs_input: bool) -> Outcome:
    """Decides the outcome, and explains it where the carrier's own records will show a good call."""
    attempt.outcome = _judge(attempt, short_duration_seconds, needs_input=needs_input)
    if attempt.is_transfer and attempt.disposition == TRANSFER:
        attempt.disposition = TRANSFER_FAILED
    if attempt.outcome is Outcome.INTERNAL_ERROR and attempt.stream_opened is False:
        attempt.detail = "The call was picked up, but the carrier could not open the stream."
    elif (
        attempt.connected
        and attempt.outcome is not attempt.reported_outcome
        and attempt.outcome in _EXPLANATIONS
    ):
        attempt.detail = _EXPLANATIONS[attempt.outcome] + (f" ({attempt.detail})" if attempt.detail else "")
    return attempt.outcome


def _judge(attempt: Attempt, short_duration_seconds: int | None, *, needs_input: bool) -> Outcome:
    """The carrier says whether it connected; the agent, then the detector, say to whom."""
    if not attempt.connected:
        return Outcome(attempt.status or CallStatus.PROVIDER_ERROR)
    if attempt.reported_outcome not in (None, Outcome.ANSWERED, Outcome.NO_INPUT):
        return Outcome(attempt.reported_outcome)
    if attempt.pressed_key:
        return Outcome.ANSWERED
    if attempt.machine and attempt.reported_outcome is None:
        return Outcome.INVALID_NUMBER if attempt.fax else Outcome.VOICEMAIL
    if attempt.hung_up_on_detector:
        return Outcome.NO_ANSWER
    if attempt.was_dead:
        return Outcome.INTERNAL_ERROR
    gave_no_input = attempt.asks_for_key and attempt.disposition is None
    if needs_input and (gave_no_input or attempt.reported_outcome is Outcome.NO_INPUT):
        return Outcome.NO_INPUT
    is_short = attempt.duration is not None and attempt.duration < (short_duration_seconds or 0)
    return Outcome.SHORT_DURATION if is_short else Outcome.ANSWERED
