"""How far the walk has got that brings the lists of stored format 1 into the people index."""

from typing import ClassVar

from ringback.domain.basics.records import Key, Record
from ringback.domain.basics.refs import RunRef


class Migration(Record):
    kind: ClassVar[str] = "migration"

    began_at: float
    check_at: float | None  # `None` once it is done.
    indexed_at: float = 0  # When it last indexed contacts.

    # The checkpoint: what is left at each level, with the one in hand first.
    workspaces: list[str] | None = None  # `None` until they have been listed.
    partitions: list[str] = []  # Of campaigns, and of scheduled events.
    campaign_cursor: str | None = None
    lists: list[tuple[RunRef, str]] = []  # Each with its shards.
    contact_cursor: str | None = None

    @staticmethod
    def only_key() -> Key["Migration"]:
        return Key(Migration, "stack", "migration#2")

    @property
    def key(self) -> Key["Migration"]:
        return self.only_key()

    @property
    def deadline(self) -> float | None:
        return self.check_at

    @property
    def is_done(self) -> bool:
        return self.check_at is None
