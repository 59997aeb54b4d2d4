"""One pass of a campaign over a list of contacts."""

from collections.abc import Iterable
from enum import StrEnum

from pydantic import Field

from ringback.domain.basics.refs import SHARDS
from ringback.domain.basics.records import Part
from ringback.domain.calls.outcomes import ContactStatus


class CompletionReason(StrEnum):
    ALL_DONE = "all_done"
    MANUAL_STOP = "manual_stop"
    END_TIME = "end_time_reached"
    # A scheduled event has no one to resume it, so what would pause a campaign ends it.
    CANNOT_DIAL = "cannot_dial"


class Contents(Part):
    """What is known of a set of contacts without reading them."""

    count: int = 0
    shards: str = ""
    # The variables that every one of them has. `None` until there is a contact.
    variables: list[str] | None = None

    def plus(self, *others: "Contents") -> "Contents":
        parts = (self, *others)
        known = [set(part.variables) for part in parts if part.variables is not None]
        return Contents(
            count=sum(part.count for part in parts),
            shards="".join(sorted({shard for part in parts for shard in part.shards})),
            variables=sorted(set.intersection(*known)) if known else None,
        )

    def lacks(self, needed: Iterable[str]) -> list[str]:
        return [] if self.variables is None else [name for name in needed if name not in self.variables]


class Replacement(Part):
    cohort_id: str
    list_id: str


class Run(Part):
    run_id: str
    number: int
    list_id: str
    imported: Contents = Field(default_factory=Contents)
    # What each unfinished cohort has added so far. The run cannot complete while there is one.
    importing: dict[str, Contents] = {}
    replacement: Replacement | None = None
    # Each is noted before the first contact that it is true of is written.
    has_ids_since: float | None = None
    has_deadlines: bool = False
    has_singles: bool = False  # Contacts added one by one, which only the tallies count.
    open_until: float = 0  # It does not complete before then, since a contact may be on its way in.
    started_at: float | None = None
    completed_at: float | None = None
    completion_reason: CompletionReason | None = None

    @property
    def contents(self) -> Contents:
        singles = Contents(shards=SHARDS if self.has_singles else "")
        return self.imported.plus(*self.importing.values(), singles)

    @property
    def is_locked(self) -> bool:
        return self.started_at is not None or self.number > 1

    @property
    def leftover_status(self) -> ContactStatus | None:
        """What becomes of contacts that still wait, once the run is over."""
        if self.completion_reason is None:
            return None
        stopped = self.completion_reason is CompletionReason.MANUAL_STOP
        return ContactStatus.MANUAL_STOPPED if stopped else ContactStatus.EXPIRED
