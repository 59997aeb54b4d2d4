"""Faults that other dialers have shipped. The other kinds are tested with the carriers and the reader."""

import json
from datetime import UTC, datetime
from itertools import permutations

import pytest

from ringback.domain.messages import Queue
from tests.simulation.carrier import Step
from tests.simulation.desk import CALLER, Desk, numbers
from tests.simulation.judge import most_at_once
from tests.simulation.weather import Faults
from tests.simulation.world import World

(NUMBER,) = numbers(1)
ONE_RETRY = {"intervals_minutes": [5]}
SILENT = Step("answered", ring=3000, lost=("answer", "final"))


def outcomes(campaign):
    return [attempt["outcome"] for attempt in campaign.calls()[NUMBER]["attempts"]]


def a_ringing_call(desk):
    """Its callbacks are left to the test."""
    desk.world.carrier.script({NUMBER: [SILENT]})
    campaign = desk.start([NUMBER], retry=ONE_RETRY)
    desk.world.run_until(lambda: desk.world.carrier.ledger, within=30)
    return campaign, desk.world.carrier.ledger[0]


def tell(world, call, hook="status", **fields):
    url = call.fields["StatusCallback"].replace("/status", f"/{hook}")
    assert world.carrier.call_back(url, {"CallSid": call.sid, **fields}).status == 200


def test_four_pacers_at_once_and_a_slow_carrier_dial_each_attempt_once(world, desk):
    world.queues.intercept = lambda queue, body, delay: (
        [delay] * (4 if queue in (Queue.PACE, Queue.DIAL) else 1)
    )
    world.weather.faults = Faults(early_callback=1)

    desk.start(numbers(200), concurrency_limit=None).wait_for("completed", within=300)

    assert sorted(call.to for call in world.carrier.ledger) == numbers(200)


def test_dialling_resumes_when_the_dialer_dies_holding_every_slot(world, desk):
    claims = []

    def die_on_the_first_two_claims(_, row):
        if row and row.tag == "dialling" and len(claims) < 2:
            claims.append(world.now)
            world.kernel.process.is_dead = True

    world.table.observers.append(die_on_the_first_two_claims)
    campaign = desk.start(numbers(6), attempts_per_second=0.5, concurrency_limit=2, retry=ONE_RETRY)

    assert campaign.wait_for("completed", within=1500)["stats"]["completed"] == 6
    assert 300 < world.carrier.ledger[0].at - claims[0] < 8 * 60
    assert most_at_once(world.carrier.ledger) == 2


def test_a_call_that_goes_silent_after_the_answer_is_closed_from_the_carriers_record(world, desk):
    world.carrier.script({NUMBER: [Step("answered", talk=77, lost=("final",))]})

    campaign = desk.start(numbers(2), concurrency_limit=1)
    campaign.wait_for("completed", within=480)

    assert [(it["outcome"], it["duration"]) for it in campaign.calls()[NUMBER]["attempts"]] == [
        ("answered", 77)
    ]
    assert len(world.carrier.ledger) == 2


def test_a_long_call_keeps_its_slot(world, desk):
    world.carrier.script({NUMBER: [Step("answered", talk=1800)]})
    desk.start(numbers(2), concurrency_limit=1).wait_for("completed", within=2000)
    assert most_at_once(world.carrier.ledger) == 1


def test_a_lost_final_callback_still_gives_exactly_one_retry(world, desk):
    world.carrier.script({NUMBER: [Step("no_answer", lost=("final",)), "answered"]})

    campaign = desk.start([NUMBER], retry={"intervals_minutes": [5, 5]})
    campaign.wait_for("completed", within=1200)

    assert outcomes(campaign) == [call.outcome for call in world.carrier.ledger] == ["no_answer", "answered"]


@pytest.mark.parametrize("machine_first", [True, False])
def test_a_later_status_does_not_erase_the_machine_verdict(world, desk, machine_first):
    campaign, call = a_ringing_call(desk)
    reports = [{"hook": "machine", "AnsweredBy": "machine_start"}, {"CallStatus": "completed"}]

    for report in reports if machine_first else reversed(reports):
        tell(world, call, **report)
        world.run(3)
    world.run(330)

    assert (outcomes(campaign), len(world.carrier.ledger)) == (["voicemail", None], 2)


@pytest.mark.parametrize("order", list(permutations(["initiated", "ringing", "busy"])))
def test_statuses_in_any_order_and_twice_make_one_busy_and_one_retry(world, desk, order):
    campaign, call = a_ringing_call(desk)

    for status in order * 2:
        tell(world, call, CallStatus=status)
    world.run(330)

    assert (outcomes(campaign), len(world.carrier.ledger)) == (["busy", None], 2)


def test_a_retry_counts_from_the_end_of_the_call(world, desk):
    world.carrier.script({NUMBER: [Step("no_answer", ring=60), "answered"]})

    desk.start([NUMBER], retry=ONE_RETRY).wait_for("completed", within=600)

    first, second = world.carrier.ledger
    assert 300 <= second.at - first.ended_at < 305


def test_each_attempt_shows_a_number_of_the_connection_that_placed_it(world, desk):
    owners = {CALLER: "main", "+12025550110": "spare"}
    desk.add_connection("spare", ["+12025550110"])
    world.carrier.script({NUMBER: ["busy"]})
    connections = [{"connection_id": "main"}, {"connection_id": "spare"}]

    campaign = desk.start([NUMBER], {"connections": connections}, retry={"intervals_minutes": [1, 1]})
    campaign.wait_for("completed", within=300)

    recorded = [attempt["connection_id"] for attempt in campaign.calls()[NUMBER]["attempts"]]
    assert recorded == [owners[call.caller] for call in world.carrier.ledger]
    assert (len(recorded), set(recorded)) == (3, {"main", "spare"})


@pytest.mark.slow
def test_a_dial_queued_in_the_evening_and_delivered_at_three_waits_for_the_morning():
    world = World(start="2027-01-11T19:37:00-05:00")
    three, nine = (datetime.fromisoformat(f"2027-01-12T0{hour}:00:00-05:00").timestamp() for hour in (3, 9))
    world.queues.intercept = lambda queue, body, delay: [
        max(three - world.now, delay) if queue is Queue.DIAL else delay
    ]
    window = {"start": "09:00", "end": "20:00", "timezone": "America/Bogota"}

    Desk(world).start([NUMBER], time_window=window).wait_for("completed", within=14 * 3600)

    (call,) = world.carrier.ledger
    assert nine <= call.at < nine + 5


@pytest.mark.parametrize(("local", "dialled"), [("23:00", "23:00"), ("05:59", "05:59"), ("12:00", "22:00")])
def test_hours_are_local_and_cross_midnight(local, dialled):
    world = World(start=f"2027-01-11T{local}:00+05:30")
    window = {"start": "22:00", "end": "06:00", "timezone": "Asia/Kolkata"}

    Desk(world).start([NUMBER], time_window=window).wait_for("completed", within=11 * 3600)

    assert f"{datetime.fromtimestamp(world.carrier.ledger[0].at + 5.5 * 3600, UTC):%H:%M}" == dialled


@pytest.mark.slow
def test_pause_then_stop_on_a_long_list_answer_at_once_and_lose_no_one(world, desk):
    queued = []

    def note_queued(queue, body, delay):
        queued.extend(slot[0] for slot in json.loads(body).get("slots", ()))
        return [delay]

    world.queues.intercept = note_queued
    campaign = desk.start(numbers(10_000), attempts_per_second=20, concurrency_limit=None)
    world.run(20)

    asked_at = world.now
    campaign.do("pause")
    paused_at = world.now
    campaign.do("stop")
    assert world.now - asked_at < 0.5
    assert sum(at > paused_at + 2 for at in queued) >= 20
    world.run(300)

    dialled = [call.to for call in world.carrier.ledger]
    assert max(call.at for call in world.carrier.ledger) < paused_at + 2
    assert len(set(dialled)) == len(dialled)
    stats = campaign.do("recompute-stats")["stats"]
    assert (stats["completed"], stats["manual_stopped"]) == (len(dialled), 10_000 - len(dialled))
    assert not [row for row in world.table.rows.values() if row.kind == "contact" and row.lane]
