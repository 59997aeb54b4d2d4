"""The small things that a contact's record holds beside its attempts."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Literal, NamedTuple

from ringback.domain.basics.records import Part
from ringback.domain.calls.attempt import Attempt
from ringback.domain.calls.outcomes import NextStep
from ringback.domain.calls.telephony import CallReport, CallStatus
from ringback.domain.campaigns.notice import Notice, Resolution


class RequestedCallback(NamedTuple):
    status: Literal["scheduled", "completed", "cancelled"]
    requested_at: float
    at: float

    @classmethod
    def latest(cls, attempts: Sequence[Attempt], *, still_waits: bool) -> "RequestedCallback | None":
        for attempt in reversed(attempts):
            if attempt.next_step is NextStep.CALLBACK and attempt.ended_at and attempt.next_attempt_at:
                times = attempt.ended_at, attempt.next_attempt_at
                if attempt is not attempts[-1]:
                    return cls("completed", *times)
                return cls("scheduled" if still_waits else "cancelled", *times)
        return None


class Cancellation(Part):
    at: float
    by: str
    note: str | None = None

    def resolve(self, escalation: Notice | None) -> None:
        if escalation and not escalation.resolution:
            escalation.resolution = Resolution(
                at=self.at, by=self.by, note=self.note or "They were cancelled."
            )


class FormerNumber(NamedTuple):
    last_attempt: int  # The last one made before it was corrected.
    phone_number: str


class TextStatus(StrEnum):
    WAITING = "waiting"
    SENDING = "sending"
    SENT = "sent"
    DELIVERED = "delivered"
    FAILED = "failed"
    UNCONFIRMED = "unconfirmed"  # It may have gone, so it never goes again.
    SKIPPED = "skipped"


class FollowUp(Part):
    """A ladder's one text. Its words are filled in as it goes, and are not kept."""

    after_attempt: int
    raised_at: float
    due_at: float | None  # When to try it, or to stop waiting for its sender.
    status: TextStatus = TextStatus.WAITING
    reason: str | None = None
    claim: str | None = None  # Its sender's, and the id of the hold that pays for it.
    sent_at: float | None = None

    def wait(self, until: float, reason: str) -> None:
        self.status, self.due_at, self.reason = TextStatus.WAITING, until, reason
        self.claim = self.sent_at = None

    def end(self, status: TextStatus, reason: str | None = None) -> None:
        self.status, self.due_at, self.reason = status, None, reason

    def hear_receipt(self, report: CallReport) -> None:
        if self.claim is None or self.status in (TextStatus.DELIVERED, TextStatus.FAILED):
            return
        if report.status is CallStatus.COMPLETED:
            self.end(TextStatus.DELIVERED, report.detail)
        elif report.status and report.status.is_final:
            self.end(TextStatus.FAILED, report.detail or report.status)
        elif report.status:
            self.end(TextStatus.SENT)


class TextReply(Part):
    reply_id: str
    at: float
    text: str
    disposition: str | None = None  # Only on the contact that it settled.


class Answer(NamedTuple):
    at: float
    disposition: str

    @classmethod
    def latest(cls, attempts: Sequence[Attempt], replies: Sequence[TextReply]) -> "Answer | None":
        answers = [cls(it.attempted_at, it.disposition) for it in attempts if it.disposition]
        answers += [cls(it.at, it.disposition) for it in replies if it.disposition]
        return max(reversed(answers), key=lambda it: it.at, default=None)
