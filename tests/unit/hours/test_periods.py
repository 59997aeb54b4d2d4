from datetime import UTC, datetime
from itertools import islice

import pytest

from ringback.domain.basics.errors import Invalid
from ringback.domain.basics.inputs import parse
from ringback.domain.hours.opening_hours import last_closing_of_day, last_open_moment, openings
from ringback.domain.hours.time_window import TimeWindow

WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday"]
CLINIC = [
    {"days": WEEKDAYS, "start": "09:00", "end": "12:30"},
    {"days": WEEKDAYS, "start": "14:00", "end": "18:00"},
    {"days": ["saturday"], "start": "10:00", "end": "12:00"},
]


def at(text):
    return datetime.fromisoformat(f"2027-01-{text}Z").timestamp()


def hours(periods, **window):
    return parse(TimeWindow, {"periods": periods, **window}).hours


def first(count, rules, since):
    def shown(moment):
        return f"{datetime.fromtimestamp(moment, UTC):%a %H:%M}"

    return [
        f"{shown(opens)} - {shown(closes)}" for opens, closes in islice(openings(rules, at(since)), count)
    ]


def test_a_lunch_break_a_short_saturday_and_a_holiday():
    assert first(4, hours(CLINIC, holidays=["2027-01-18"]), "15T11:00") == [
        "Fri 11:00 - Fri 12:30",
        "Fri 14:00 - Fri 18:00",
        "Sat 10:00 - Sat 12:00",
        "Tue 09:00 - Tue 12:30",
    ]


def test_periods_that_touch_overlap_or_cross_midnight_are_one_opening():
    periods = [
        {"start": "20:00", "end": "22:00"},
        {"start": "22:00", "end": "02:00"},
        {"start": "01:00", "end": "03:00"},
    ]
    assert first(1, hours(periods), "11T12:00") == ["Mon 20:00 - Tue 03:00"]


def test_periods_that_leave_no_gap_still_end_each_day():
    periods = [{"start": "06:00", "end": "18:00"}, {"start": "18:00", "end": "06:00"}]
    assert first(2, hours(periods), "11T12:00") == ["Mon 12:00 - Tue 00:00", "Tue 00:00 - Wed 00:00"]


def test_the_day_ends_with_its_last_period():
    assert last_closing_of_day(hours(CLINIC), at("15T12:30")) == at("15T18:00")
    assert last_closing_of_day(hours(CLINIC), at("15T18:00")) == at("15T18:00")


@pytest.mark.parametrize(
    ("until", "last"), [("15T11:00", "15T11:00"), ("15T14:00", "15T12:30"), ("18T08:00", "16T12:00")]
)
def test_the_last_open_moment_before_a_deadline(until, last):
    assert last_open_moment(hours(CLINIC), at(until)) == at(last)


def test_an_empty_period_is_refused():
    with pytest.raises(Invalid, match=r"periods\.0: ends as it starts"):
        hours([{"start": "09:00", "end": "09:00"}])
