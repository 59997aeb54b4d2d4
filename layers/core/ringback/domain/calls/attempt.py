"""An attempt gathers facts in any order. Its outcome follows from the facts alone."""

from typing import Annotated, Any

from pydantic import Field

from ringback.domain.agents.agent import CALLBACK, OPT_OUT
from ringback.domain.basics.inputs import Input, Label, Minutes, SmallObject, Url, normalised
from ringback.domain.basics.records import Part
from ringback.domain.basics.refs import digest
from ringback.domain.basics.times import DAY, MINUTE, Moment
from ringback.domain.calls.outcomes import AttemptKind, NextStep, Outcome
from ringback.domain.calls.telephony import CallReport, CallStatus, Fault

VERDICT_WAIT_SECONDS = 10
RESULT_WAIT_SECONDS = 120

_BROKEN_OFF = (CallStatus.FAILED, CallStatus.PROVIDER_ERROR)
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

    # From the carrier.
    call_id: str | None = None
    status: CallStatus | None = None
    machine: bool | None = None
    ended_at: float | None = None  # When the end was learnt.
    duration: int | None = None
    detail: str | None = None
    dial_failed: bool = False  # The request failed or vanished, as opposed to the call.
    times_not_found: int = 0
    ended_unheard: bool = False

    # From the agent, or a key press.
    has_result: bool = False
    pressed_key: bool = False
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

    @property
    def recording_key(self) -> str:
        """Opens the recording and nothing else, so a report can be passed round."""
        return digest("recording", self.token, length=32)

    @property
    def connected(self) -> bool:
        """An agent's word counts only for a call that did, since no other waits for it."""
        return self.status is CallStatus.COMPLETED

    @property
    def asked_for_callback(self) -> bool:
        return self.connected and (
            self.callback_at is not None or normalised(self.disposition or "") == CALLBACK
        )

    @property
    def was_answered_after_all(self) -> bool:
        """It was given up as an error, and then the carrier said that a person had picked up."""
        is_error = self.outcome is Outcome.PROVIDER_ERROR and self.reported_outcome is None
        return is_error and self.connected and not self.machine

    def hear_carrier(self, report: CallReport, now: float) -> None:
        status = _STATUS_OF_FAULT.get(report.fault, report.status) if report.fault else report.status
        if status in _BROKEN_OFF and (self.status is CallStatus.IN_PROGRESS or self.pressed_key):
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
        self.call_id = self.call_id or report.call_id
        self.detail = report.detail or self.detail
        self.recording_url = self.recording_url or report.recording_url
        self.disconnected_by = self.disconnected_by or report.disconnected_by
        self.opt_out |= report.fault is Fault.OPTED_OUT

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

    def hear_key(self, disposition: str) -> None:
        self.pressed_key, self.disposition = True, disposition
        self.opt_out |= normalised(disposition) == OPT_OUT

    def close_unheard(self, was_placed: bool, now: float) -> None:
        """The carrier never said how it ended. Someone who was heard to pick up did, all the same."""
        picked_up = self.status is CallStatus.IN_PROGRESS or self.has_result or self.pressed_key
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
        if self.awaits_verdict and self.machine is None and not (self.reported_outcome or self.pressed_key):
            return self.ended_at + VERDICT_WAIT_SECONDS
        return self.ended_at

    def judge(self, short_duration_seconds: int | None) -> Outcome:
        """The carrier says whether it connected; the agent, then the detector, say to whom."""
        if not self.connected:
            return Outcome(self.status or CallStatus.PROVIDER_ERROR)
        if self.reported_outcome not in (None, Outcome.ANSWERED):
            return Outcome(self.reported_outcome)
        if self.pressed_key:
            return Outcome.ANSWERED
        if self.machine and self.reported_outcome is None:
            return Outcome.VOICEMAIL
        is_short = self.duration is not None and self.duration < (short_duration_seconds or 0)
        return Outcome.SHORT_DURATION if is_short else Outcome.ANSWERED
