"""The forecast against simulated runs of the real handlers, on the same outcome rates.

`pytest -s` prints how far off each is.
"""

from collections import Counter, defaultdict
from datetime import datetime
from itertools import cycle
from random import Random

import pytest

from tests.simulation.carrier import Step
from tests.simulation.desk import Desk, numbers
from tests.simulation.world import World

RATES = {"answered": 0.5, "no_answer": 0.3, "voicemail": 0.1, "busy": 0.1}
ASSUMPTIONS = {"outcome_rates": RATES, "ring_seconds": 8, "talk_seconds": 40, "voicemail_seconds": 15}
LADDER = {"intervals_minutes": [60, 300, 1440]}
ONE_RETRY = {"intervals_minutes": [1]}
NO_RETRY = {"enabled": False}
OFFICE = {"start": "09:00", "end": "17:00", "timezone": "America/New_York"}
COASTS = [f"+1{area}555{index:04}" for index in range(100, 130) for area in (212, 312, 303, 415)]

REGIMES = {
    "rate": (numbers(200), {"attempts_per_second": 0.5, "concurrency_limit": None, "retry": ONE_RETRY}),
    "concurrency": (numbers(200), {"concurrency_limit": 10, "retry": ONE_RETRY}),
    "concurrency, barely": (
        numbers(200),
        {"attempts_per_second": 0.5, "concurrency_limit": 20, "retry": NO_RETRY},
    ),
    "connection": (numbers(200), {"concurrency_limit": None, "retry": NO_RETRY}),
    "ladder over days": (numbers(120), {"retry": LADDER, "time_window": OFFICE}),
    "short windows": (
        numbers(150),
        {
            "attempts_per_second": 0.2,
            "retry": ONE_RETRY,
            "time_window": OFFICE | {"end": "09:05", "days": ["Monday", "Tuesday"], "holidays": ["US"]},
        },
    ),
    "recipient's hours": (COASTS, {"retry": LADDER, "time_window": OFFICE | {"recipient_local": True}}),
    "frequency cap": (
        numbers(80),
        {
            "retry": {"intervals_minutes": [5, 5]},
            "compliance": {"frequency_caps": [{"max_attempts": 2, "per_hours": 6}]},
        },
    ),
}


def deal_outcomes(world, seed=1):
    """Each attempt number draws on a shuffled deck, so that a short list meets the stated rates."""
    chance, dials = Random(seed), Counter()
    deck = [outcome for outcome, rate in RATES.items() for _ in range(round(rate * 10))]
    decks = defaultdict(lambda: cycle(chance.sample(deck, len(deck))))

    def step(fields):
        dials[fields["To"]] += 1
        outcome = next(decks[dials[fields["To"]]])
        if outcome not in ("answered", "voicemail"):
            return outcome
        talk = ASSUMPTIONS["talk_seconds" if outcome == "answered" else "voicemail_seconds"]
        return Step(outcome, ring=ASSUMPTIONS["ring_seconds"], talk=talk * chance.uniform(0.5, 1.5))

    world.carrier.default = step


def seconds(moment):
    return datetime.fromisoformat(moment).timestamp()


def assert_it_comes_true(campaign, name):
    world = campaign.world
    ahead, asked_at = campaign.do("forecast", assumptions=ASSUMPTIONS), world.now
    if campaign.get()["status"] != "running":
        campaign.do("start")
    foreseen = seconds(ahead["finish_at"]) - asked_at
    done = campaign.wait_for("completed", within=2 * foreseen)
    took, dials = seconds(done["completed_at"]) - asked_at, len(world.carrier.ledger)

    print(
        f"\n{name}: {ahead['expected_attempts']} dials in {foreseen:.0f} s; simulated {dials} in {took:.0f} s"
    )
    assert ahead["expected_attempts"] == pytest.approx(dials, rel=0.05)
    assert foreseen == pytest.approx(took, rel=0.05)
    assert ahead["expected_reached"] == pytest.approx(campaign.get("/results")["delivered"], rel=0.05)


@pytest.fixture
def desk():
    world = World(sweeper=False)  # In fair weather it has nothing to do, and days of it are slow.
    deal_outcomes(world)
    return Desk(world)


@pytest.mark.parametrize("regime", REGIMES)
@pytest.mark.slow
def test_it_is_within_five_percent_of_a_simulated_run(desk, regime):
    contacts, config = REGIMES[regime]
    settings = {}
    if regime == "connection":
        desk.add_connection("slow", ["+12025550101"], rate=0.25)
        settings["connections"] = [
            {"connection_id": "main", "weight": 1},
            {"connection_id": "slow", "weight": 3},
        ]

    assert_it_comes_true(desk.draft(contacts, settings, **config), regime)


@pytest.mark.slow
def test_a_campaign_under_way_is_forecast_from_where_it_stands(desk):
    campaign = desk.start(numbers(200), attempts_per_second=0.2, retry={"intervals_minutes": [2, 10]})
    desk.world.run(600)

    assert_it_comes_true(campaign, "under way")


@pytest.mark.parametrize(
    ("settings", "mode", "ending", "status"),
    [
        ({}, "single_day", "day_ended", "paused"),
        ({"end_at": "2027-01-12T10:05:00Z"}, "multi_day", "end_time_reached", "completed"),
    ],
)
@pytest.mark.slow
def test_it_stops_where_the_run_does_when_time_runs_out(desk, settings, mode, ending, status):
    window = {"start": "10:00", "end": "10:10"}
    campaign = desk.draft(
        numbers(200), settings, attempts_per_second=0.1, campaign_mode=mode, time_window=window
    )
    ahead = campaign.do("forecast", assumptions=ASSUMPTIONS)
    campaign.do("start")
    stopped = campaign.wait_for(status, within=2 * (seconds(ahead["finish_at"]) - desk.world.now))

    stats = stopped["stats"]
    assert ahead["ending"] == ending
    assert seconds(ahead["finish_at"]) == pytest.approx(seconds(stopped["activity_log"][-1]["at"]), abs=60)
    assert ahead["expected_attempts"] == pytest.approx(stats["total_attempts"], rel=0.05)
    left = stats["pending"] + stats["retry_scheduled"] + stats["expired"]
    assert ahead["expected_unfinished"] == pytest.approx(left, rel=0.05)
