"""Campaigns and scheduled events that share a line."""

import pytest

from tests.simulation.desk import Desk, numbers
from tests.simulation.event_trials import burst_of_events, lateness_of_an_event
from tests.simulation.pace_trials import (
    ON_THE_SHARED_LINE,
    SHARED_CALLER,
    crowd_a_line,
    dial_times,
    seconds_until_the_line_is_full_again,
    share_of,
    shares_of_a_line,
)
from tests.simulation.world import World

pytestmark = pytest.mark.slow


def test_a_crowded_line_serves_everyone_puts_events_first_and_is_soon_full_again():
    desk, campaigns = crowd_a_line(20)
    world, began = desk.world, desk.world.now

    assert lateness_of_an_event(world, numbers(1, 900_000)[0], notice=30) < 3
    assert lateness_of_an_event(world, numbers(1, 900_001)[0], notice=1) < 10
    world.run(20)

    assert share_of(1, dial_times(world), began, world.now - began) >= 0.95
    assert all(max(dial_times(world, campaign)) > began for campaign in campaigns)
    assert seconds_until_the_line_is_full_again(desk, campaigns) < 10


@pytest.mark.parametrize("seed", [0, 1])
def test_a_slow_campaign_keeps_its_rate_beside_one_that_would_fill_the_line(seed):
    desk = Desk(world := World(seed))
    desk.add_connection("shared", [SHARED_CALLER], rate=10)
    desk.start(numbers(800), ON_THE_SHARED_LINE, attempts_per_second=50, concurrency_limit=None)
    slow = desk.start(numbers(100, 5000), ON_THE_SHARED_LINE, attempts_per_second=1, concurrency_limit=None)
    world.run(70)

    assert share_of(1, dial_times(world, slow), world.now - 40, 40) >= 0.95
    assert share_of(10, dial_times(world), world.now - 40, 40) >= 0.95


@pytest.mark.parametrize(
    ("line", "rates"), [(1, [0.5, 0.5]), (1, [0.3, 0.3, 0.3]), (2, [1, 1]), (3, [2, 0.5])]
)
def test_campaigns_that_fit_on_a_slow_line_each_keep_their_rate(line, rates):
    assert min(shares_of_a_line(line, rates, 120)) >= 0.95


def test_events_that_are_due_together_share_a_pacer_and_leave_a_campaign_its_rate():
    burst = burst_of_events(600, 30, campaign_shares_the_line=True)
    assert burst.times_the_ideal < 1.1
    assert burst.invocations_at_once <= 20
    assert burst.requests_per_dial <= 15
    assert burst.campaigns_share >= 0.95
