"""An attempt gathers facts in any order, and knows when it has them all."""

from typing import Annotated, Any

from pydantic import Field

from ringback.domain.agents.agent import CALLBACK, OPT_OUT, TRANSFER, TRANSFER_FAILED, TRANSFERRED
from ringback.domain.basics.inputs import Input, Label, Minutes, SmallObject, Url, normalised
from ringback.domain.basics.records import Part
from ringback.domain.basics.refs import digest
from ringback.domain.basics.times import DAY, MINUTE, Moment
from ringback.domain.calls.outcomes import PICKED_UP, AttemptKind, NextStep, Outcome
from ringback.domain.calls.telephony import CallReport, CallStatus, Fault

VERDICT_WAIT_SECONDS = 10
RESULT_WAIT_SECONDS = 120
POLL_SECONDS = 15
# A detector that blocks the call takes up to five seconds of silence to decide.
_DETECTOR_SECONDS = 6
_FIRST_LOOK_AT_REFUSAL_SECONDS = 2

_BROKEN_OFF = (CallStatus.FAILED, CallStatus.PROVIDER_ERROR)
_GOT_THROUGH = (CallStatus.IN_PROGRESS, CallStatus.COMPLETED, CallStatus.BUSY, CallStatus.NO_ANSWER)
_STATUS_OF_FAULT = {
    Fault.INVALID_NUMBER: CallStatus.INVALID_NUMBER,
    Fault.UNDELIVERABLE: CallStatus.UNDELIVERED,
    Fault.OPTED_OUT: CallStatus.UNDELIVERED,
    Fault.REJECTED: CallStatus.PROVIDER_ERROR,
}


class AgentResult(Input):
    outcome: Annotated[Outcome, Field(strict=False)] | None = None
    duration: float | None = Field(default=None, ge=0, le=DAY)
    disposition: Label | None = None
    disconnected_by: Label | None = None
    analysis: SmallObject | None = None
    recording_url: Url | None = None
    opt_out: bool | None = None
    callback_at: Moment | None = None
    callback_in_minutes: Minutes | None = None

    @property
    def opts_out(self) -> bool:
        return bool(self.opt_out) or normalised(self.disposition or "") == OPT_OUT


class RefusalInDoubt(Part):
    cause: str
    review_at: float


class Attempt(Part):
    # Fixed when the dialer claims the contact.
    number: int
    kind: AttemptKind = AttemptKind.FIRST
    token: str = Field(repr=False)  # Proves the claim, and opens this attempt's URLs.
    batch_id: str
    connection_id: str
    caller: str
    agent_id: str
    agent_version: int = 1
    attempted_at: float
    awaits_verdict: bool = True
    awaits_result: bool = False
    ends_by_result: bool = False
    allows_callback: bool = True
    counted: bool = False  # Whether it stands in the number's call history.
    epoch: int = 0
    owes_words: bool = False  # The carrier must ask for them, and no one is reached unless it does.
    listens_first: bool = False  # Nothing is said until the machine detector has decided.
    asks_for_key: bool = False
    streams: bool = False
    withholds_message: bool = False
    message_reaches: bool = False  # A voicemail message that is left counts as reaching them.
    on_platform: bool = False  # Only the platform's last word says whether its agent was heard.
    is_polled: bool = False

    # From the carrier.
    call_id: str | None = None
    status: CallStatus | None = None
    machine: bool | None = None
    ended_at: float | None = None  # When the end was learnt.
    duration: int | None = None
    detail: str | None = None
    dial_failed: bool = False  # The request failed or vanished, as opposed to the call.
    times_not_found: int = 0
    ended_unheard: bool = False  # The carrier never said how it ended.
    refusal: RefusalInDoubt | None = None  # While it may yet prove to be the account's fault.
    fax: bool = False
    unsure: bool = False
    words_served: bool = False
    words_held: bool = False  # They were fetched before the verdict, and wait for it.
    message_left: bool = False
    markup_failed: bool = False
    stream_opened: bool | None = None

    # From the agent, or a key press.
    has_result: bool = False
    pressed_key: bool = False
    is_transfer: bool = False  # Its disposition then says how far the transfer has got.
    reported_outcome: Outcome | None = None
    disposition: str | None = None
    disconnected_by: str | None = None
    analysis: dict[str, Any] | None = None
    recording_url: str | None = None
    opt_out: bool = False
    callback_at: float | None = None

    # Decided once.
    outcome: Outcome | None = None
    next_step: NextStep | None = None
    next_attempt_at: float | None = None
    review_at: float | None = None  # Of a return call, until it is known how it ended.

    @property
    def recording_key(self) -> str:
        """Opens the recording and nothing else, so a report can be passed round."""
        return digest("recording", self.token, length=32)

    @property
    def connected(self) -> bool:
        """An agent's word counts only for a call that did, since no other waits for it."""
        return self.status is CallStatus.COMPLETED

    @property
    def got_through(self) -> bool:
        """The dial reached the person's line, which shows that the account works."""
        return self.status in _GOT_THROUGH

    @property
    def hung_up_on_detector(self) -> bool:
        """Telnyx may fetch the words first, and hold them back until its verdict."""
        is_undecided = self.machine is None or (self.unsure and (self.words_held or not self.words_served))
        is_brief = self.duration is not None and self.duration <= _DETECTOR_SECONDS
        has_spoken = self.pressed_key or self.markup_failed
        return self.listens_first and is_undecided and is_brief and not has_spoken

    @property
    def was_dead(self) -> bool:
        """Of a call that connected: nothing was said on it."""
        if self.pressed_key:
            return False
        if self.stream_opened is False and not self.has_result:
            return True
        if self.owes_words:
            return self.markup_failed or not self.words_served
        return self.markup_failed and not self.has_result

    @property
    def reached_by_message(self) -> bool:
        return self.outcome is Outcome.VOICEMAIL and self.message_left and self.message_reaches

    @property
    def reached(self) -> bool:
        return self.outcome in PICKED_UP or self.reached_by_message

    @property
    def asked_for_callback(self) -> bool:
        return self.connected and (
            self.callback_at is not None or normalised(self.disposition or "") == CALLBACK
        )

    @property
    def was_answered_after_all(self) -> bool:
        """It was given up as an error, and then the carrier said that a person had picked up."""
        is_error = self.outcome is Outcome.PROVIDER_ERROR and self.reported_outcome is None
        return is_error and self.connected and not (self.machine or self.was_dead or self.hung_up_on_detector)

    @property
    def _is_under_way(self) -> bool:
        return (self.status is CallStatus.IN_PROGRESS and not self.on_platform) or self.pressed_key

    def hear_carrier(self, report: CallReport, now: float) -> None:
        status = _STATUS_OF_FAULT.get(report.fault, report.status) if report.fault else report.status
        if status in _BROKEN_OFF and self._is_under_way:
            status = CallStatus.COMPLETED  # The line dropped, but it had been picked up.
        if self.ended_unheard and status is CallStatus.COMPLETED:
            self.status = status
        if (
            status
            and self.ended_at is None
            and (status.is_final or self.status is not CallStatus.IN_PROGRESS)
        ):
            self.status = status
            self.ended_at = now if status.is_final else None
        if report.machine is not None:
            self.machine = bool(self.machine) or report.machine
        if status and status.is_final and self.duration is None:
            self.duration = report.duration
        self.fax |= report.fax
        self.unsure |= report.unsure
        self.message_left |= report.message_left
        self.markup_failed |= report.markup_failed
        if report.stream_opened is not None:
            self.stream_opened = self.stream_opened or report.stream_opened
        self.call_id = self.call_id or report.call_id
        self.detail = report.detail or self.detail
        self.recording_url = self.recording_url or report.recording_url
        self.disconnected_by = self.disconnected_by or report.disconnected_by
        self.opt_out |= report.fault is Fault.OPTED_OUT

    def note_served(self) -> None:
        """Words that were asked for after the call had ended were heard by no one."""
        if self.ended_at is None or (self.ended_unheard and not self.connected):
            self.words_served |= not self.machine
            self.words_held = self.listens_first and self.machine is None
            self.message_left |= bool(self.machine) and self.listens_first

    def doubt_refusal(self, cause: str, now: float) -> None:
        if self.ended_at is None and not self.got_through:
            self.refusal = RefusalInDoubt(cause=cause, review_at=now + _FIRST_LOOK_AT_REFUSAL_SECONDS)

    def believe_refusal(self) -> None:
        """It was the number's own. The breaker has not heard of it yet, so it counts as a call."""
        self.refusal, self.dial_failed = None, False

    def hear_agent(self, result: AgentResult, now: float) -> None:
        self.has_result = True
        self.opt_out |= result.opts_out
        self.reported_outcome = result.outcome or self.reported_outcome
        self.disposition = result.disposition or self.disposition
        self.disconnected_by = result.disconnected_by or self.disconnected_by
        self.analysis = result.analysis or self.analysis
        self.recording_url = result.recording_url or self.recording_url
        if result.duration is not None:
            self.duration = round(result.duration)
        if result.callback_at is not None:
            self.callback_at = result.callback_at
        elif result.callback_in_minutes and self.callback_at is None:
            self.callback_at = now + result.callback_in_minutes * MINUTE
        if self.ends_by_result and (result.outcome or result.duration is not None):
            self.hear_carrier(CallReport(status=CallStatus.COMPLETED), now)

    def hear_key(self, disposition: str, *, transfers: bool = False) -> None:
        if self.is_transfer:  # A repeat must not undo what has come of it.
            return
        self.pressed_key, self.disposition, self.is_transfer = True, disposition, transfers
        self.opt_out |= normalised(disposition) == OPT_OUT
        if transfers:
            self.disposition = TRANSFER if self.ended_at is None else TRANSFER_FAILED

    def close_unheard(self, was_placed: bool, now: float) -> None:
        """The carrier never said how it ended. Someone who was heard to pick up did, all the same."""
        picked_up = self._is_under_way or self.has_result
        self.status = CallStatus.COMPLETED if picked_up else CallStatus.PROVIDER_ERROR
        self.ended_at, self.ended_unheard = now, True
        self.dial_failed |= not was_placed
        self.detail = self.detail or "The carrier never said how it ended."

    def decidable_at(self) -> float | None:
        """When the facts are all in, or will be waited for no longer. `None` while the call is on."""
        if self.ended_at is None or not self.connected:
            return self.ended_at
        if self.awaits_result and not self.has_result:
            return self.ended_at + RESULT_WAIT_SECONDS
        may_trail_the_end = (
            self.awaits_verdict and self.machine is None and not (self.reported_outcome or self.pressed_key),
            self.is_transfer and self.disposition != TRANSFERRED,
            self.streams and self.words_served and self.stream_opened is None,
        )
        return self.ended_at + VERDICT_WAIT_SECONDS * any(may_trail_the_end)
