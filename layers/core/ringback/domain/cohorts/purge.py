"""A list that is about to be replaced or deleted, and whose contacts should not be kept."""

from typing import ClassVar

from ringback.domain.basics.records import Key, Record
from ringback.domain.basics.refs import RunRef


class Purge(Record):
    kind: ClassVar[str] = "purge"

    run: RunRef
    due_at: float

    @staticmethod
    def key_for(run: RunRef) -> Key["Purge"]:
        return Key(Purge, f"run#{run.list_id}", f"purge#{run.campaign_id}" if run.is_shared else "purge")

    @property
    def key(self) -> Key["Purge"]:
        return self.key_for(self.run)

    @property
    def deadline(self) -> float:
        return self.due_at

    def postpone(self, due_at: float) -> None:
        self.due_at = max(self.due_at, due_at)
