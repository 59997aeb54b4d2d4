import math
from collections import Counter

import pytest

from ringback.domain.messages import Queue
from tests.simulation.carrier import Step
from tests.simulation.desk import numbers
from tests.simulation.judge import busiest_ten_seconds, most_at_once

SPARE = ["+12025550110", "+12025550111", "+12025550112"]


def times(world):
    return [call.at for call in world.carrier.ledger]


def rate_of(moments):
    return (len(moments) - 1) / (max(moments) - min(moments))


@pytest.mark.parametrize(("rate", "contacts"), [(0.1, 30), (0.7, 100), (2, 200), (30, 900)])
def test_the_rate_is_reached_and_never_passed(world, desk, rate, contacts):
    campaign = desk.start(numbers(contacts), attempts_per_second=rate, concurrency_limit=None)
    campaign.wait_for("completed", within=500)

    assert rate_of(times(world)) >= 0.98 * rate
    assert busiest_ten_seconds(times(world)) <= math.ceil(11 * rate)


@pytest.mark.slow
def test_suppressed_contacts_cost_no_pace(world, desk):
    desk.post("dnc", phone_numbers=numbers(300)[::2])
    desk.start(numbers(300), attempts_per_second=2, concurrency_limit=None).wait_for("completed", within=300)
    assert rate_of(times(world)) >= 0.98 * 2


@pytest.mark.slow
def test_an_outage_of_the_queue_is_not_followed_by_a_burst(world, desk):
    back_at = world.now + 90
    world.queues.intercept = lambda queue, body, delay: [
        max(back_at - world.now, delay) if queue is Queue.DIAL else delay
    ]

    desk.start(numbers(100), attempts_per_second=2, concurrency_limit=None).wait_for("completed", within=400)

    assert len(times(world)) == 100
    assert busiest_ten_seconds(times(world)) <= 22


def test_the_concurrency_limit_is_filled_and_never_passed(world, desk):
    campaign = desk.start(numbers(40), concurrency_limit=5)
    world.run(30)
    assert campaign.get("/activity")["holdup"] == "concurrency_limit"

    campaign.wait_for("completed", within=8 * 56)
    assert most_at_once(world.carrier.ledger) == 5


def test_a_due_retry_goes_ahead_of_first_dials(world, desk):
    number = numbers(15)[-1]  # By then no cold start delays the news that it was busy.
    world.carrier.script({number: ["busy", "answered"]})

    desk.start(numbers(150), attempts_per_second=1, concurrency_limit=None, retry={"intervals_minutes": [1]})
    world.run(90)

    first, retry = world.carrier.calls_to(number)
    assert 60 <= retry.at - first.ended_at < 62


@pytest.mark.slow
def test_dials_split_by_weight_and_a_connections_numbers_share_equally(world, desk):
    desk.add_connection("spare", SPARE)
    connections = [{"connection_id": "spare", "weight": 3}, {"connection_id": "main", "weight": 1}]

    desk.start(numbers(400), {"connections": connections}, concurrency_limit=None).wait_for(
        "completed", within=200
    )

    by_caller = Counter(call.caller for call in world.carrier.ledger)
    assert list(by_caller.values()) == pytest.approx([100] * 4, rel=0.02)


@pytest.mark.parametrize("rate", [1, 5])
@pytest.mark.slow
def test_racing_campaigns_share_a_connections_rate_without_passing_it(world, desk, rate):
    desk.add_connection("spare", SPARE, rate)
    settings = {"connections": [{"connection_id": "spare"}]}
    campaigns = [desk.draft(numbers(40 * rate, 1000 * n), settings, concurrency_limit=None) for n in range(3)]

    for campaign in campaigns:
        campaign.do("start")
    world.run(60)
    assert campaigns[0].get("/activity")["holdup"] == "connection_rate"
    assert all(campaign.get("/results")["sent"] > 10 * rate for campaign in campaigns)
    world.run(150)

    assert len(times(world)) == 120 * rate
    assert busiest_ten_seconds(times(world)) <= 11 * rate
    assert rate_of(times(world)) >= 0.9 * rate


def test_a_new_rate_holds_from_the_resume(world, desk):
    campaign = desk.start(numbers(400), attempts_per_second=20, concurrency_limit=None)
    world.run(10)

    campaign.do("pause")
    campaign.edit(attempts_per_second=1)
    campaign.do("resume")
    resumed_at = world.now
    world.run(30)

    since = [at for at in times(world) if at > resumed_at + 2]
    assert len(since) > 20
    assert busiest_ten_seconds(since) <= 11


def test_a_campaign_that_waits_for_tomorrow_costs_next_to_nothing(world, desk):
    world.carrier.default = lambda _: Step("busy")
    desk.start(numbers(100), retry={"intervals_minutes": [1440]})
    world.run(1800)
    before = world.weather.requests.copy()

    world.run(20 * 3600)

    # The sweeper's look at the index is the stack's, however many campaigns there are.
    assert set(world.weather.requests - before) == {("dynamodb", "overdue")}


def test_a_limit_that_holds_no_one_back_is_not_named_as_a_holdup(world, desk):
    campaign = desk.start(numbers(3), concurrency_limit=5)
    for _ in range(20):
        world.run(1)
        assert campaign.get("/activity")["holdup"] != "concurrency_limit"


@pytest.mark.parametrize(("capacity", "rates"), [(10, (6, 2)), (30, (20, 1)), (5, (3, 1))])
@pytest.mark.slow
def test_campaigns_reach_their_rates_on_a_connection_with_room_for_both(world, desk, capacity, rates):
    desk.add_connection("spare", SPARE, capacity)
    settings = {"connections": [{"connection_id": "spare"}]}
    campaigns = [
        desk.start(numbers(60 * rate, 5000 * n), settings, attempts_per_second=rate, concurrency_limit=None)
        for n, rate in enumerate(rates)
    ]
    world.run(50)

    for campaign, rate in zip(campaigns, rates, strict=True):
        own = [call.at for call in world.carrier.ledger if campaign.id in call.attempt_id]
        assert rate_of(own[2 * rate :]) >= 0.98 * rate
    assert busiest_ten_seconds(times(world)) <= 11 * capacity


def test_a_slow_registry_costs_no_pace(world, desk):
    world.internet.serve("registry.example", lambda _: world.run(2) or {"allow": True})
    compliance = {"scrub_url": "https://registry.example/scrub"}

    desk.start(numbers(200), attempts_per_second=2, concurrency_limit=None, compliance=compliance)
    world.run(90)

    assert rate_of(times(world)[20:]) >= 0.98 * 2


def test_dials_still_go_when_every_batch_takes_seconds_to_reach_its_dialer(world, desk):
    world.queues.intercept = lambda queue, body, delay: [delay + (2.5 if queue is Queue.DIAL else 0)]
    assert desk.start(numbers(2)).wait_for("completed", within=120)["stats"]["completed"] == 2
