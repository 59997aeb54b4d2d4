"""A time column gives the same moments however it is written, or says why it cannot."""

from datetime import datetime
from io import BytesIO

import pytest

from ringback.domain.basics.errors import Invalid
from ringback.domain.contact_files import ContactFile, ContactRow, ReadOptions

NUMBER = "+1303555010"


def read(*cells, zone="America/New_York", heading="When", timezone="", **contacts):
    """Each row's `call_until`, or why it was skipped."""
    rows = [cell if isinstance(cell, tuple) else (cell,) for cell in cells]
    lines = [f"{NUMBER}{at}\t{timezone}\t" + "\t".join(row) for at, row in enumerate(rows)]
    text = "\n".join([f"phone_number\ttimezone\t{heading}", *lines])
    options = ReadOptions(
        contacts={"time_column": heading.split("\t"), **contacts}, zone=zone, separator="tab"
    )
    return [
        row.call_until if isinstance(row, ContactRow) else row.reason
        for row in ContactFile(BytesIO(text.encode()), options)
    ]


def at(text):
    return datetime.fromisoformat(text).timestamp()


AFTERNOON = at("2027-01-14T14:30-05:00")


@pytest.mark.parametrize(
    "spelling",
    [
        "2027-01-14 14:30", "2027-01-14T14:30:00", "2027-01-14T14:30:00.000", "2027-01-14T19:30:00Z",
        "2027-01-15T01:00:00+05:30", "2027-01-14 14:30:00 -0500", "2027-01-14 19:30 UTC", "2027/1/14 14:30",
        "2027.01.14 14.30", "20270114T1430", "202701141430", "1/14/2027 2:30 PM", "01/14/27 2:30pm",
        "1-14-2027 2:30:00 p.m.", "14/01/2027 14:30", "14.01.2027, 14:30 Uhr", "14. 1. 2027 14:30",
        "14/1/27 14h30", "14 Jan 2027 14:30", "14-Jan-27 2:30 PM", "14JAN2027:14:30:00", "2027-Jan-14 14:30",
        "Jan 14, 2027 2:30 PM", "Jan. 14 2027 - 2:30 PM", "January 14th, 2027 at 2:30\u202fPM EST",
        "Thursday, 14 January 2027 14:30", "Thu 1/14/2027 2:30p", "Thu, 14 Jan 2027 19:30:00 GMT",
        "2:30 PM on the 14th of January 2027", "14:30 14/01/2027", "46401.604166666664", "46401.6042",
        "46401,604167", "1799955000", "2027-01-14 14:29:59.999000",
    ],
)  # fmt: skip
def test_every_ordinary_spelling_is_the_same_moment(spelling):
    assert read(spelling) == [AFTERNOON]


@pytest.mark.parametrize("day", ["2027-01-14", "1/14/2027", "46401", "14 Jan 2027", "2027-01-14 00:00"])
@pytest.mark.parametrize("time", ["14:30", "2:30 pm", "1430", "0.6041666667", "1899-12-31 14:30", "14.30"])
def test_a_date_and_a_time_may_have_a_column_each(day, time):
    assert read((day, time), heading="Day\tTime") == [AFTERNOON]


@pytest.mark.parametrize(
    ("time", "hour"), [("12am", 0), ("12:00 PM", 12), ("noon", 12), ("9 AM", 9), ("", 0)]
)
def test_noon_and_midnight(time, hour):
    assert read(f"2027-01-14 {time}") == [at(f"2027-01-14T{hour:02}:00-05:00")]


def test_the_whole_column_settles_day_and_month():
    assert read("03/04/2027 9:00", "04/04/2027 9:00", "13/04/2027 9:00")[0] == at("2027-04-03T09:00-04:00")
    assert read("03/04/2027 9:00", "04/04/2027 9:00", "04/13/2027 9:00")[0] == at("2027-03-04T09:00-05:00")
    assert read("04/04/2027 9:00") == [at("2027-04-04T09:00-04:00")]


@pytest.mark.parametrize(
    "column",
    [
        ("03/04/2027 9:00",),
        ("03/04/2027 9:00", "2027-04-13 9:00"),
        ("13/04/2027", "04/13/2027"),
        ("27/01/25",),
    ],
)
def test_a_column_that_could_be_read_two_ways_asks_for_date_order(column):
    with pytest.raises(Invalid, match="Set date_order"):
        read(*column)


def test_date_order_settles_it_and_a_row_against_it_is_skipped():
    first, second = read("03/04/2027 9:00", "04/13/2027 9:00", date_order="dmy")
    assert first == at("2027-04-03T09:00-04:00")
    assert "date_order dmy" in second


@pytest.mark.parametrize(
    ("spelling", "why"),
    [
        ("", "is blank"),
        ("soon", "is not a date"),
        ("Jan 14 2:30 PM", "is not a date"),
        ("14:30", "is not a date"),
        ("2027-02-30 10:00", "not a day of the calendar"),
        ("12345", "not a day of the calendar"),
        ("2027-01-14 25:00", "no clock shows"),
        ("2027-01-14 14:30 am", "no clock shows"),
        ("2027-01-14 10", "no time of day"),
        ("2027-01-14 14:30 PST", "names a zone"),
        ("2027-03-14 02:30", "the clocks go forward"),
    ],
)
def test_a_row_with_no_readable_time_is_skipped_with_the_reason(spelling, why):
    refusal, good = read(spelling, "2027-01-14 14:30")
    assert why in refusal
    assert good == AFTERNOON


def test_the_days_that_the_clocks_change():
    assert read("2027-03-14 01:59", "2027-03-14 03:00", "46460.375") == [
        at("2027-03-14T01:59-05:00"),
        at("2027-03-14T03:00-04:00"),
        at("2027-03-14T09:00-04:00"),
    ]
    assert read("2027-11-07 01:30", "2027-11-07 01:30 EST", "2027-11-07 09:00") == [
        at("2027-11-07T01:30-04:00"),
        at("2027-11-07T01:30-05:00"),
        at("2027-11-07T09:00-05:00"),
    ]
    # Minutes before are minutes that pass, whatever the clocks do meanwhile.
    assert read("2027-03-14 09:00", call_until_minutes_before=1440) == [at("2027-03-13T08:00-05:00")]


@pytest.mark.parametrize("timezone", ["America/Chicago", "CST"])
def test_a_contacts_own_zone_comes_before_the_windows(timezone):
    assert read("2027-07-14 14:30", timezone=timezone) == [at("2027-07-14T14:30-05:00")]


def test_a_missing_column_names_the_setting_and_the_columns():
    with pytest.raises(Invalid, match=r"id_column: There is no column 'Loan'.*'When'"):
        read("2027-01-14", id_column="Loan")
