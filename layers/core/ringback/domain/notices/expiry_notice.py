"""The one notice that counts those whom a run never rang before its end time."""

from typing import ClassVar

from ringback.domain.basics.records import Key, Record
from ringback.domain.basics.refs import RunRef
from ringback.domain.basics.times import DAY, MINUTE
from ringback.domain.campaigns.notice import Notice

_PATIENCE_SECONDS = 15 * MINUTE


class ExpiryNotice(Record):
    kind: ClassVar[str] = "expiry_notice"

    run: RunRef
    notice: Notice

    @staticmethod
    def key_for(run: RunRef) -> Key["ExpiryNotice"]:
        return Key(ExpiryNotice, f"run#{run.list_id}", "expiry-notice")

    @property
    def key(self) -> Key["ExpiryNotice"]:
        return self.key_for(self.run)

    @property
    def deadline(self) -> float | None:
        return self.notice.deadline

    @property
    def expires_at(self) -> float:
        return (self.notice.due_at or self.notice.raised_at) + 30 * DAY

    def waits_for_figures(self, now: float) -> bool:
        return now < self.notice.raised_at + _PATIENCE_SECONDS
