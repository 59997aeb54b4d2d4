from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ringback.domain.basics.times import iso
from ringback.domain.hours.opening_hours import next_opening
from ringback.domain.hours.time_window import DAY_NAMES, TimeWindow
from tests.unit.factories import at

# Each with a day on which its clocks change: by an hour, by half of one, at midnight, by a whole day.
CHANGES = [
    ("America/New_York", "2027-03-14"),
    ("America/New_York", "2027-11-07"),
    ("Europe/London", "2027-03-28"),
    ("Europe/London", "2027-10-31"),
    ("Australia/Lord_Howe", "2027-04-04"),
    ("Australia/Lord_Howe", "2027-10-03"),
    ("America/Santiago", "2027-04-04"),
    ("America/Santiago", "2027-09-05"),
    ("America/Havana", "2027-11-07"),
    ("Pacific/Apia", "2011-12-30"),
    ("Asia/Kathmandu", "2027-01-11"),
]
NEAR_A_CHANGE = st.sampled_from([0, 30, 60, 90, 105, 120, 135, 150, 180, 1380, 1410])
MINUTES = st.one_of(NEAR_A_CHANGE, st.integers(0, 1439))


def clock(minutes):
    return f"{minutes // 60:02d}:{minutes % 60:02d}"


def wall_clock_says_open(window, zone, moment):
    local = datetime.fromtimestamp(moment, ZoneInfo(zone))
    time, today, yesterday = f"{local:%H:%M}", f"{local:%A}", f"{local.date() - timedelta(days=1):%A}"
    if window.start < window.end:
        return window.start <= time < window.end and today in window.days
    return (time >= window.start and today in window.days) or (time < window.end and yesterday in window.days)


@settings(max_examples=120, deadline=None, derandomize=True)
@given(
    change=st.sampled_from(CHANGES),
    other_zone=st.sampled_from([None, None, "America/Chicago", "Asia/Kolkata"]),
    edges=st.lists(MINUTES, min_size=2, max_size=2, unique=True),
    days=st.lists(st.sampled_from(DAY_NAMES), min_size=3, max_size=7),
)
@pytest.mark.slow
def test_no_closed_minute_is_dialled_and_no_open_minute_is_refused(change, other_zone, edges, days):
    zones = [zone for zone in (change[0], other_zone) if zone]
    window = TimeWindow(start=clock(edges[0]), end=clock(edges[1] or 1440), days=days)
    minutes = [at(f"{change[1]}T00:00:00Z") + 60 * step for step in range(-1440, 2160)]
    expected = [it for it in minutes if all(wall_clock_says_open(window, zone, it) for zone in zones)]

    rules, allowed, moment = tuple(map(window.hours_in, zones)), [], minutes[0]
    while (opening := next_opening(rules, moment)) and opening.opens <= minutes[-1]:
        allowed += [it for it in minutes if opening.opens <= it < opening.closes]
        moment = opening.closes

    assert allowed == expected


@pytest.mark.parametrize(
    ("window", "moment", "opens", "closes"),
    [
        ({}, "2027-01-11T09:00:00Z", "2027-01-11T09:00:00Z", "2027-01-11T18:00:00Z"),
        ({}, "2027-01-11T17:59:59.500Z", "2027-01-11T17:59:59.500Z", "2027-01-11T18:00:00Z"),
        ({}, "2027-01-11T18:00:00Z", "2027-01-12T09:00:00Z", "2027-01-12T18:00:00Z"),
        ({"end": "24:00"}, "2027-01-11T23:59:00Z", "2027-01-11T23:59:00Z", "2027-01-12T00:00:00Z"),
        ({"days": ["friday"]}, "2027-01-11T10:00:00Z", "2027-01-15T09:00:00Z", "2027-01-15T18:00:00Z"),
        (
            {"holidays": ["2027-01-11"]},
            "2027-01-11T10:00:00Z",
            "2027-01-12T09:00:00Z",
            "2027-01-12T18:00:00Z",
        ),
        ({"holidays": ["in"]}, "2027-01-26T10:00:00Z", "2027-01-27T09:00:00Z", "2027-01-27T18:00:00Z"),
        (  # 02:30 does not exist that night, so the window opens when the clocks jump.
            {"start": "02:30", "end": "04:00", "timezone": "America/New_York"},
            "2027-03-14T05:00:00Z",
            "2027-03-14T07:00:00Z",
            "2027-03-14T08:00:00Z",
        ),
    ],
)
def test_the_next_opening(window, moment, opens, closes):
    window = TimeWindow(**window)
    assert tuple(map(iso, next_opening((window.hours_in(window.zone),), at(moment)))) == (opens, closes)
