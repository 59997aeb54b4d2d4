"""Dials that a connection refused one after another, for a cause that may be the number's or the account's.

One that got through after them shows that the account works, so they were the numbers' own.
"""

from typing import NamedTuple

from ringback.domain.basics.records import Part

PAUSES_AT = 10
# An operator who resumes has seen the cause, and may know that the list begins with barred numbers.
_PAUSES_AGAIN_AT, _GROWTH = 200, 4
# A good dial behind this many of a streak clears the account. Dials that were dropped may follow it.
_CLEARED_BEHIND = 5
_MOST_REMEMBERED = 2000
_MARK_LENGTH = 10


class RefusedDial(NamedTuple):
    connection_id: str
    cause: str
    epoch: int
    contact_id: str
    at: float
    # Enough of a hash to tell two numbers apart, and too little to tell which either is.
    number_mark: str = ""


class Streak(Part):
    connection_id: str
    cause: str
    epoch: int
    dials: dict[str, float] = {}  # When each contact was dialled.
    only_number: str | None = None  # Its mark, while they all share one.
    has_paused: bool = False
    paused_in_vain: bool = False  # A dial that was already on its way then got through.
    is_over: bool = False  # A dial got through after the resume.

    @property
    def weight(self) -> tuple[bool, bool, int]:
        """How much it has to say to the streaks that follow a resume."""
        return self.paused_in_vain, not self.is_over, len(self.dials)

    def shares_cause_with(self, dial: RefusedDial) -> bool:
        return (self.connection_id, self.cause) == (dial.connection_id, dial.cause)


class RefusalStreaks(Part):
    """It changes only while a refusal is in doubt, so a healthy dial costs no write."""

    streaks: list[Streak] = []
    # By connection, when the latest dial that is known to have got through was placed.
    through_at: dict[str, float] = {}

    def is_disproved(self, dial: RefusedDial) -> bool:
        return self.through_at.get(dial.connection_id, 0) > dial.at

    def add(self, dial: RefusedDial) -> Streak:
        streak = next((it for it in self._like(dial) if it.epoch == dial.epoch), None)
        if streak is None:
            told = max(self._paused_before(dial), key=lambda it: it.weight, default=None)
            outdated = [it for it in self._like(dial) if it.epoch < dial.epoch and it is not told]
            streak = Streak(connection_id=dial.connection_id, cause=dial.cause, epoch=dial.epoch)
            self.streaks = [*(it for it in self.streaks if it not in outdated), streak]
        if len(streak.dials) < _MOST_REMEMBERED and (streak.has_paused or not self.is_disproved(dial)):
            is_same = not streak.dials or streak.only_number == dial.number_mark
            streak.only_number = dial.number_mark if is_same else None
            streak.dials[dial.contact_id[:_MARK_LENGTH]] = dial.at
        return streak

    def note_through(self, connection_id: str, epoch: int, at: float) -> None:
        for streak in (it for it in self.streaks if it.connection_id == connection_id and it.dials):
            if streak.has_paused:
                refused_before = sorted(streak.dials.values())[:_CLEARED_BEHIND]
                streak.paused_in_vain |= streak.epoch == epoch and at > refused_before[-1]
                streak.is_over |= epoch > streak.epoch
            else:
                self.through_at[connection_id] = max(self.through_at.get(connection_id, 0), at)
                streak.dials = {mark: dialled for mark, dialled in streak.dials.items() if dialled >= at}

    def mark_paused(self, dial: RefusedDial) -> None:
        self.add(dial).has_paused = True

    def _told(self, dial: RefusedDial) -> int:
        """The longest streak of this cause that the operator has been told of, and has resumed after."""
        return max((len(it.dials) for it in self._paused_before(dial)), default=0)

    def pauses_at(self, dial: RefusedDial) -> int:
        told = self._told(dial)
        return min(max(_PAUSES_AGAIN_AT, _GROWTH * told), _MOST_REMEMBERED) if told else PAUSES_AT

    def forgiven(self, dial: RefusedDial) -> int:
        """The longest streak that may wait for a later dial to tell, when none is due now."""
        if self._was_cleared(dial):
            return self.pauses_at(dial)
        return max((len(it.dials) for it in self._paused_before(dial) if not it.is_over), default=1)

    def uncured_since(self, dial: RefusedDial) -> float | None:
        """When the streak that paused it began, if nothing has shown since that the account works."""
        standing = [] if self._was_cleared(dial) else self._paused_before(dial)
        return min((at for it in standing if not it.is_over for at in it.dials.values()), default=None)

    def was_told_of(self, dial: RefusedDial) -> bool:
        """Whether the operator resumed after a pause for which this very contact was refused."""
        return any(dial.contact_id[:_MARK_LENGTH] in it.dials for it in self._paused_before(dial))

    def _was_cleared(self, dial: RefusedDial) -> bool:
        """These same numbers were refused before, at a time when the account proved to work."""
        marks = self.add(dial).dials.keys()
        return any(it.paused_in_vain and not marks.isdisjoint(it.dials) for it in self._paused_before(dial))

    def _like(self, dial: RefusedDial) -> list[Streak]:
        return [it for it in self.streaks if it.shares_cause_with(dial)]

    def _paused_before(self, dial: RefusedDial) -> list[Streak]:
        return [it for it in self._like(dial) if it.has_paused and it.epoch < dial.epoch]
