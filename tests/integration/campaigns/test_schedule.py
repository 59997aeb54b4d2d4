"""When a campaign dials, pauses and ends by the clock."""

from itertools import pairwise

import pytest

from ringback.domain.basics.times import iso
from tests.simulation.carrier import Step
from tests.simulation.desk import ESCALATION, Desk, numbers
from tests.simulation.weather import Faults
from tests.simulation.world import World

NEVER, SECOND, OTHER = numbers(3)
MORNING = {"start": "09:00", "end": "10:01"}  # The world begins at 10:00.


def test_retries_are_fired_by_their_schedules_with_the_sweeper_off():
    world = World(sweeper=False)
    world.carrier.script({NEVER: ["no_answer"]})
    campaign = Desk(world).start([NEVER], retry={"intervals_minutes": [60, 300, 1440]})

    world.run(120)
    assert len(world.schedules.waiting) == 1
    campaign.wait_for("completed", within=31 * 3600)

    gaps = [after.at - before.ended_at for before, after in pairwise(world.carrier.ledger)]
    assert gaps == pytest.approx([3602, 18002, 86402], abs=2)


def test_the_sweeper_stands_in_for_a_lost_schedule(world, desk):
    world.weather.faults = Faults(lost_schedule=1)
    world.carrier.script({SECOND: ["busy", "answered"]})

    desk.start([SECOND], retry={"intervals_minutes": [60]}).wait_for("completed", within=3800)

    assert world.metrics["StalledCampaigns"] == 1


def test_a_retry_that_falls_outside_the_window_waits_for_the_next_opening_and_says_so(world, desk):
    world.carrier.script({SECOND: ["busy", "answered"]})
    campaign = desk.start([SECOND], time_window=MORNING, retry={"intervals_minutes": [60]})

    world.run(600)
    record = campaign.calls()[SECOND]
    assert (record["next_attempt_at"], record["reason"]) == ("2027-01-12T09:00:00Z", "outside_window")
    campaign.wait_for("completed", within=24 * 3600)
    assert iso(world.carrier.ledger[1].at).startswith("2027-01-12T09:00:0")


def test_a_single_day_pauses_when_its_window_closes_and_tells_why(world, desk):
    config = {"campaign_mode": "single_day", "attempts_per_second": 0.1, "time_window": MORNING}
    campaign = desk.start(numbers(10), escalation=ESCALATION, **config)

    world.run(2 * 86400)
    assert (campaign.get()["pause_reason"], len(world.carrier.ledger)) == ("day_ended", 6)
    assert [email.subject for email in world.mail.sent] == ["[Reminders] Campaign paused — day_ended"]
    (post,) = world.internet.posts_to(ESCALATION["webhook_url"])
    assert (post.json["event"], post.json["reason"]) == ("campaign.paused", "day_ended")

    campaign.do("resume")
    assert campaign.wait_for("completed", within=86400)["stats"]["completed"] == 10


def test_a_single_day_started_after_hours_has_its_day_tomorrow(world, desk):
    campaign = desk.start(
        numbers(3), campaign_mode="single_day", time_window={"start": "08:00", "end": "09:00"}
    )
    assert campaign.wait_for("completed", within=86400)["stats"]["completed"] == 3


def test_a_timed_start_and_end(world, desk):
    begins, ends = round(world.now) + 3600, round(world.now) + 3630
    world.carrier.default = lambda _: Step("no_answer")
    settings = {"start_at": iso(begins), "end_at": iso(ends)}
    campaign = desk.start(numbers(20), settings, attempts_per_second=0.2, escalation=ESCALATION)
    assert campaign.get()["status"] == "scheduled"

    world.run(4000)

    first, *_, last = (call.at for call in world.carrier.ledger)
    assert (begins <= first < begins + 10, ends - 5 <= last < ends) == (True, True)
    assert {record["status"] for record in campaign.calls().values()} == {"expired"}
    assert (campaign.get()["stats"]["expired"], world.mail.sent) == (20, [])


def test_a_paused_campaign_still_ends_at_its_end(world, desk):
    campaign = desk.start(numbers(20), {"end_at": iso(world.now + 7200)}, attempts_per_second=0.1)
    campaign.do("pause")
    assert campaign.wait_for("completed", within=7300)["stats"]["expired"] == 20


def test_a_restart_does_not_ring_someone_who_is_still_on_the_last_runs_call(world, desk):
    world.carrier.script({OTHER: [Step("answered", talk=200)]})
    campaign = desk.start([OTHER])
    world.run(20)

    for action in ("stop", "restart", "start"):
        campaign.do(action)
    campaign.wait_for("completed", within=600)

    first, second = world.carrier.ledger
    assert second.at > first.ended_at


def test_a_ladder_shortened_while_paused_binds_those_who_already_wait(world, desk):
    world.carrier.script({NEVER: ["busy"]})
    campaign = desk.start([NEVER], retry={"intervals_minutes": [10]}, escalation=ESCALATION)
    world.run(60)

    campaign.do("pause")
    campaign.edit(retry={"enabled": False})
    campaign.do("resume")

    assert campaign.wait_for("completed", within=900)["stats"]["escalated_count"] == 1
    assert len(world.carrier.ledger) == 1


def test_a_start_outlasts_an_outage_of_the_pacer_that_uses_up_its_messages(world, desk):
    world.weather.crash_when = lambda function, *_: function == "pacer"
    campaign = desk.start(numbers(2))
    world.run(3600)
    assert world.queues.dead_letters

    world.weather.crash_when = None

    assert campaign.wait_for("completed", within=200)["stats"]["completed"] == 2
    assert world.metrics["StalledCampaigns"] > 50


def test_a_restarted_campaign_cannot_be_deleted_with_its_earlier_runs(world, desk):
    campaign = desk.start([OTHER])
    campaign.do("stop")
    campaign.do("restart")

    reply = world.api("DELETE", f"/api/v1/{campaign.path}")

    assert (reply.status, "cancel-restart" in reply.json["error"]["message"]) == (409, True)
