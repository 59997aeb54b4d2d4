"""The webhook that follows a finished attempt."""

from typing import ClassVar

from ringback.domain.basics.records import Key, Record
from ringback.domain.basics.refs import AttemptRef
from ringback.domain.basics.times import DAY
from ringback.domain.campaigns.notice import Notice


class AttemptNotice(Record):
    kind: ClassVar[str] = "announcement"

    attempt: AttemptRef
    notice: Notice

    @staticmethod
    def key_for(attempt: AttemptRef) -> Key["AttemptNotice"]:
        return Key(AttemptNotice, f"announcement#{attempt.attempt_id}", "announcement")

    @property
    def key(self) -> Key["AttemptNotice"]:
        return self.key_for(self.attempt)

    @property
    def deadline(self) -> float | None:
        return self.notice.deadline

    @property
    def expires_at(self) -> float:
        return (self.notice.due_at or self.notice.raised_at) + 30 * DAY
