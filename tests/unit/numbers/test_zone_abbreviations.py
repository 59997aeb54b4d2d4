from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from ringback.domain.campaigns.campaign_settings import CampaignConfig
from ringback.domain.checks.screening import hours_for
from ringback.domain.hours.opening_hours import next_opening
from tests.unit.contact_files.reading import ZOE, read

ALL_DAY = {"start": "00:00", "end": "24:00", "timezone": "UTC"}
TCPA = CampaignConfig.model_validate({"time_window": ALL_DAY, "compliance": {"presets": ["us_tcpa"]}})


def is_open(hours, local_time, zone):
    at = datetime.fromisoformat(local_time).replace(tzinfo=ZoneInfo(zone)).timestamp()
    return next_opening(hours, at).opens <= at


@pytest.mark.parametrize(
    ("written", "city"), [("EST", "New_York"), ("cst", "Chicago"), ("MST", "Denver"), ("Pst", "Los_Angeles")]
)
def test_an_abbreviation_is_read_and_both_of_its_readings_are_kept(written, city):
    (contact,) = read(f"phone,timezone\n{ZOE},{written}\n").contacts
    assert contact.timezone == written.upper()  # As the release stored EST and MST.
    hours = hours_for(TCPA, ZOE, contact.timezone)
    summer = [
        is_open(hours, f"2027-07-14 {it}", f"America/{city}") for it in ("08:30", "09:00", "20:59", "21:40")
    ]
    assert summer == [False, True, True, False]
    assert is_open(hours, "2027-01-13 08:00", f"America/{city}")


def test_the_number_tells_whose_abbreviation_it_is():
    assert {it.zone for it in hours_for(TCPA, "+8613800138000", "CST")} == {"UTC", "Asia/Shanghai"}
    result = read(f"phone,timezone\n+919876543210,IST\n{ZOE},IST\n")
    assert (result.numbers, list(result.reasons)) == (["+919876543210"], [3])


def test_a_window_in_est_closes_by_new_yorks_summer_clock_too():
    config = CampaignConfig.model_validate({"time_window": {"end": "21:00", "timezone": "EST"}})
    hours = hours_for(config, ZOE, None)
    assert is_open(hours, "2027-07-14 20:59", "America/New_York")
    assert not is_open(hours, "2027-07-14 21:40", "America/New_York")
