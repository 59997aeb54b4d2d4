import pytest

from ringback.domain.basics.times import iso
from ringback_cli.rehearsal.skipping import Skipper
from ringback_cli.rehearsal.stand_ins import BRISK_RATE, FICTIONAL_DESK, with_stand_ins

RECEIVER = "http://127.0.0.1:1"
NOW = 1_800_000_000


def activity(**changes):
    idle = dict.fromkeys(("ringing", "in_progress", "pending", "callback_scheduled", "escalating"), 0)
    return idle | {"retry_scheduled": 3, "passes": [], "next_dial_at": iso(NOW + 3600)} | changes


@pytest.mark.parametrize(
    ("changes", "in_flight", "skipped"),
    [
        ({}, 0, 3600),
        ({}, 1, 0),
        ({"ringing": 1}, 0, 0),
        ({"escalating": 1}, 0, 0),
        ({"next_dial_at": None}, 0, 0),
        ({"next_dial_at": iso(NOW - 1)}, 0, 0),
    ],
)
def test_the_clock_jumps_only_while_nothing_is_in_flight(changes, in_flight, skipped):
    assert Skipper(3600, None).seconds_to_skip(activity(**changes), in_flight, NOW) == skipped


@pytest.mark.parametrize(
    ("delay", "end_at", "skipped"), [(300, None, 3606), (86400, None, 3660), (300, NOW + 9, 9)]
)
def test_after_a_long_pass_it_lands_only_a_little_late_and_never_past_the_end(delay, end_at, skipped):
    skipper = Skipper(delay, end_at)
    skipper.seconds_to_skip(activity(), 1, NOW - 500)

    assert skipper.seconds_to_skip(activity(), 0, NOW) == skipped


def test_a_long_silence_is_nudged_along():
    skipper, stuck = Skipper(3600, None), activity(escalating=1)

    assert [skipper.seconds_to_skip(stuck, 0, NOW + later) for later in (0, 10, 30, 91)] == [0, 0, 60, 0]


def test_with_no_settings_it_rings_in_daytime_and_escalates_to_fiction():
    config = with_stand_ins({"name": "List"}, 10, RECEIVER).body["config"]

    assert (config["campaign_mode"], config["time_window"]) == ("multi_day", {"recipient_local": True})
    assert config["escalation"] == {"email": FICTIONAL_DESK}


def test_only_outside_urls_are_replaced():
    own = {"url": "http://localhost:9000/attempts"}
    given = {"config": {"webhook": own, "compliance": {"scrub_url": "https://registry.example/ask"}}}

    body, changes = with_stand_ins(given, 10, RECEIVER)

    assert body["config"]["webhook"] == own
    assert body["config"]["compliance"]["scrub_url"].startswith(RECEIVER)
    assert "registry.example" in changes[0]


@pytest.mark.parametrize(
    ("contacts", "end_at", "rate"),
    [(30, None, 1), (3000, None, BRISK_RATE), (3000, "2100-01-01T00:00:00Z", 1)],
)
def test_a_slow_pace_is_kept_unless_it_would_only_cost_time(contacts, end_at, rate):
    given = {"end_at": end_at, "config": {"attempts_per_second": 1}}

    assert with_stand_ins(given, contacts, RECEIVER).body["config"]["attempts_per_second"] == rate
