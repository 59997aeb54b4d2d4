"""A deadline can make any attempt the last, and nothing then promises another."""

import pytest

from ringback.domain.basics.times import HOUR, iso
from tests.integration.people.asking import (
    add,
    add_file,
    attempt_posts,
    correct,
    escalations,
    everyone,
    open_campaign,
    read,
)
from tests.simulation.carrier import Step
from tests.simulation.desk import numbers

ADA, BEN = numbers(2)
ONE_A_DAY = {"frequency_caps": [{"max_attempts": 1, "per_hours": 24}]}


@pytest.mark.parametrize("bound", ["call_until", "end_at"])
def test_a_ladder_that_a_deadline_cuts_short_still_leaves_its_message(world, desk, bound):
    desk.post("agents", agent_id="own", say="Hello.", voicemail_message="Ring us.")
    world.carrier.default = lambda _: "voicemail"
    deadline = world.now + 900
    settings = {"agent_id": "own"} | ({"end_at": iso(deadline)} if bound == "end_at" else {})
    campaign = open_campaign(desk, (5, 60), settings, voicemail={"leave": "last"})

    add(campaign, ADA, **({"call_until": deadline} if bound == "call_until" else {}))
    world.run(600)

    assert [call.said for call in world.carrier.ledger] == [[], ["Ring us."]]


@pytest.mark.parametrize(
    ("hours_left", "status", "next_step"), [(5, "expired", "stopped"), (30, "retry_scheduled", "retry")]
)
def test_a_retry_that_a_cap_holds_past_the_deadline_expires_at_once(
    world, desk, hours_left, status, next_step
):
    world.carrier.default = lambda _: "busy"
    campaign = open_campaign(desk, [180], compliance=ONE_A_DAY)

    contact = add(campaign, ADA, call_until=world.now + hours_left * HOUR)
    world.run(60)

    assert (read(campaign, contact)["status"], len(escalations(world))) == (status, status == "expired")
    assert [post["next_step"] for post in attempt_posts(world)] == [next_step]
    assert campaign.get()["stats"] == campaign.do("recompute-stats")["stats"]


@pytest.mark.parametrize("how", ["added", "imported", "corrected", "capped later"])
def test_a_first_dial_that_a_cap_holds_past_the_deadline_expires_at_once(world, desk, how):
    desk.start([ADA], compliance=ONE_A_DAY).wait_for("completed", within=200)
    times = {"call_from": world.now + 3 * HOUR, "call_until": world.now + 5 * HOUR}
    columns = {"time_column": "When", "call_from_minutes_before": 120}
    campaign = open_campaign(desk, contacts=columns, compliance={} if how == "capped later" else ONE_A_DAY)

    if how == "imported":
        add_file(campaign, f"phone_number,name,amount,When\n{ADA},Ada,1,{iso(times['call_until'])}\n")
    elif how == "corrected":
        correct(campaign, add(campaign, BEN, **times), phone_number=ADA)
    else:
        add(campaign, ADA, **times)
    if how == "capped later":
        campaign.do("pause")
        campaign.edit(compliance=ONE_A_DAY)
    world.run(30)

    assert [(it["status"], it["reason"]) for it in everyone(campaign)] == [("expired", "call_until_reached")]
    assert len(escalations(world)) == campaign.get()["stats"]["expired"] == 1


def test_a_dial_that_may_yet_be_taken_back_expires_no_one(world, desk):
    world.carrier.script({ADA: [Step("answered", ring=50)]})
    campaign = open_campaign(desk, compliance=ONE_A_DAY)
    add(campaign, ADA, external_id="a")
    world.run(20)

    later = add(campaign, ADA, external_id="b", call_from=world.now + HOUR, call_until=world.now + 2 * HOUR)

    assert (len(world.carrier.ledger), later["status"]) == (1, "pending")


@pytest.mark.parametrize(
    "cause",
    [{"ladder": [180]}, {"time_window": {"start": "09:00", "end": "10:05"}}, {"compliance": ONE_A_DAY}],
    ids=["ladder", "hours", "cap"],
)
def test_nothing_promises_a_retry_after_end_at_until_that_moves(world, desk, cause):
    world.carrier.script({ADA: ["busy"]})
    campaign = open_campaign(desk, settings={"end_at": iso(world.now + 2 * HOUR)}, **cause)
    contact = add(campaign, ADA)
    world.run(60)

    assert read(campaign, contact)["next_attempt_at"] is None
    assert [(it["next_step"], it["next_attempt_at"]) for it in attempt_posts(world)] == [("stopped", None)]
    assert read(campaign, contact)["reason"] == "campaign_ends_first"

    campaign.do("pause")
    desk.call("PATCH", campaign.path, json={"end_at": iso(world.now + 48 * HOUR)})
    world.run(30)
    assert read(campaign, contact)["next_attempt_at"]

    campaign.do("stop")
    stopped = read(campaign, contact)
    assert (stopped["next_attempt_at"], stopped["attempts"][0]["next_step"]) == (None, "retry")


def test_a_ladder_that_is_shortened_gives_up_on_those_whom_a_cap_holds(world, desk):
    world.carrier.script({ADA: ["busy"]})
    campaign = open_campaign(desk, settings={"end_at": iso(world.now + 2 * HOUR)}, compliance=ONE_A_DAY)
    contact = add(campaign, ADA)
    world.run(60)

    campaign.do("pause")
    campaign.edit(retry={"intervals_minutes": []})
    world.run(30)
    campaign.do("start")
    world.run(30)

    assert (read(campaign, contact)["reason"], len(escalations(world))) == ("retries_exhausted", 1)
