"""Calling hours. A moment is open if the wall clock, in every zone that matters, says so."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache, lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ringback.domain.basics.times import DAY, MINUTE

# Long enough to pass any run of holidays; hours that never open within it are taken never to open.
SEARCH_SECONDS = 120 * DAY
EVERY_DAY = frozenset(range(7))


@lru_cache(maxsize=256)
def public_holidays(place: str, year: int) -> frozenset[date]:
    """`place` is a country, with a subdivision if wanted: `IN`, `US-CA`."""
    import holidays  # Slow to load, and most campaigns have none.

    country, _, subdivision = place.partition("-")
    return frozenset(holidays.country_holidays(country, subdiv=subdivision or None, years=year))


@cache
def _zone(name: str) -> ZoneInfo:
    return ZoneInfo(name)


@dataclass(frozen=True, slots=True)
class Hours:
    """Daily hours in one zone, as seconds after midnight. A night belongs to the day that it starts."""

    zone: str
    start: int
    end: int
    weekdays: frozenset[int] = EVERY_DAY
    holidays: frozenset[str] = frozenset()  # Dates and places.

    def is_open(self, at: int) -> bool:
        day, second = self._wall_clock(at)
        if self._is_holiday(day):
            return False
        if self.start < self.end:
            return self.start <= second < self.end and day.weekday() in self.weekdays
        if second >= self.start:
            return day.weekday() in self.weekdays
        return second < self.end and (day - timedelta(days=1)).weekday() in self.weekdays

    def next_edge(self, at: int) -> int:
        """When `is_open` might next change: at a start, an end, midnight or a change of the clocks."""
        _, second = self._wall_clock(at)
        edge = at + min(mark for mark in (self.start, self.end, DAY) if mark > second) - second
        offset = self._offset(at)
        if self._offset(edge) == offset:
            return edge
        while edge - at > 1:
            middle = (at + edge) // 2
            at, edge = (middle, edge) if self._offset(middle) == offset else (at, middle)
        return edge

    def closes(self, at: int) -> int:
        """When the opening that holds `at` ends. Round-the-clock hours end at each midnight."""
        while True:
            at = self.next_edge(at)
            if not self.is_open(at) or (self.end - self.start == DAY and self._wall_clock(at)[1] == 0):
                return at

    def _wall_clock(self, at: int) -> tuple[date, int]:
        local = datetime.fromtimestamp(at, _zone(self.zone))
        return local.date(), local.hour * 3600 + local.minute * 60 + local.second

    def _offset(self, at: int) -> timedelta | None:
        return datetime.fromtimestamp(at, _zone(self.zone)).utcoffset()

    def _is_holiday(self, day: date) -> bool:
        return any(
            entry == day.isoformat() if entry[0].isdigit() else day in public_holidays(entry, day.year)
            for entry in self.holidays
        )


class Opening(NamedTuple):
    opens: float
    closes: float


def next_opening(rules: tuple[Hours, ...], at: float) -> Opening | None:
    """The first stretch, from `at` on, that suits all the rules. `None` if none ever does."""
    if not rules:
        return Opening(at, math.inf)
    # Every edge is on a whole minute, so one answer serves all the contacts looked at in that minute.
    opening = _opening_from(rules, int(at // MINUTE) * MINUTE)
    return opening and Opening(max(opening.opens, at), opening.closes)


def openings(rules: tuple[Hours, ...], at: float) -> Iterator[Opening]:
    while math.isfinite(at) and (opening := next_opening(rules, at)):
        yield opening
        at = opening.closes


@lru_cache(maxsize=1024)
def _opening_from(rules: tuple[Hours, ...], start: int) -> Opening | None:
    at = start
    while at - start < SEARCH_SECONDS:
        closed = next((rule for rule in rules if not rule.is_open(at)), None)
        if closed is None:
            return Opening(float(at), float(min(rule.closes(at) for rule in rules)))
        at = closed.next_edge(at)
    return None
