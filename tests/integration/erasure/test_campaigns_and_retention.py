"""Erasing all of a campaign's contacts, on request or once they have been kept for long enough."""

import json

import pytest

from ringback.domain.basics.times import DAY, HOUR, iso
from tests.integration.api.samples import EVENT, EVENTS
from tests.integration.erasure.erasing import ADA, BEN, CAL, LIST, NAME, finish, recounted, rejected, totals
from tests.integration.people.asking import add, add_file, everyone, open_campaign
from tests.simulation.carrier import Step
from tests.simulation.desk import ESCALATION, Desk, numbers
from tests.simulation.remains import remains
from tests.simulation.world import World
from tests.stored_formats.snapshot import FOLDER, restore


@pytest.mark.slow
def test_a_campaign_keeps_only_its_settings_and_totals(desk, world, lines):
    world.carrier.script(
        {ADA: ["invalid_number"], BEN: [Step("answered", digits="1")], CAL: [Step("answered", talk=400)]}
    )
    campaign = desk.start(LIST + "555-0177,Dee Rejected,1\n", escalation=ESCALATION)
    campaign.do("test-call", to="+12025550199")
    world.run(90)
    campaign.do("stop")
    campaign.do("restart", scope="unreached")
    campaign.do("cancel-restart")
    elsewhere = desk.draft([BEN])

    erasure = finish(world, campaign.do("erase"))
    before = totals(campaign)

    assert (erasure["erased"], erasure["campaign_id"]) == (4, campaign.id)
    assert [before[0][name] for name in ("total_calls", "completed", "failed", "escalated_count")] == [
        3,
        2,
        1,
        1,
    ]
    assert before == recounted(campaign)
    assert (campaign.calls(), list(elsewhere.calls())) == ({}, [BEN])
    assert remains(world, ADA, NAME, "Dee Rej", lines=lines) | remains(world, CAL, "Other") == set()
    cohort = campaign.get("/cohorts")["items"][-1]
    assert (cohort["skipped"], len(rejected(campaign, cohort).splitlines())) == (1, 1)


@pytest.mark.slow
def test_every_run_of_a_long_list_is_erased(desk, world):
    campaign = desk.start(numbers(800), {"start_at": iso(world.now + DAY)})
    campaign.do("stop")
    campaign.do("restart", scope="all")
    world.run(60)
    campaign.do("start")
    campaign.do("stop")
    before = totals(campaign)

    assert finish(world, campaign.do("erase"))["erased"] == 1600

    assert not {"contact", "pointer"} & {row.kind for row in world.table.rows.values()}
    assert before == recounted(campaign)


def test_a_failed_upload_no_longer_quotes_its_cells(desk, world):
    campaign = desk.draft([BEN])
    cohort = add_file(campaign, f"name,phone_number\n{ADA},{NAME}\n", phone_column="phone_number")
    campaign.do("start")
    campaign.wait_for("completed", within=200)

    finish(world, campaign.do("erase"))

    assert remains(world, ADA, NAME) == set()
    error = campaign.get(f"/cohorts/{cohort['cohort_id']}")["error"]
    assert error == "Every row was refused. Row 2: … is not a phone number."


def test_a_campaign_that_has_not_completed_is_refused(desk, world):
    reply = world.api("POST", f"/api/v1/{desk.draft(LIST).path}/erase")
    assert (reply.status, "must be completed" in reply.body.decode()) == (409, True)


@pytest.mark.slow
def test_retention_takes_what_ended_long_enough_ago_and_nothing_else():
    desk = Desk(world := World(parameters={"DataRetentionDays": "1"}))
    done, still_open, events = desk.start([CAL]), open_campaign(desk), EVENTS.format(assistant_id="reminder")
    add(still_open, ADA, name=NAME)
    waiting, late, later = numbers(3, 10)
    add(still_open, waiting, call_from=world.now + 9 * DAY)
    add(still_open, late, call_from=world.now + 20 * HOUR)
    for seconds, number in ((5, BEN), (9 * DAY, later)):
        event = {"telnyx_end_user_target": number, "scheduled_at_fixed_datetime": iso(world.now + seconds)}
        assert world.api("POST", events, json=EVENT | event).status == 201
    world.run(DAY - 60)
    assert all(remains(world, it) for it in (ADA, BEN, CAL))
    before = totals(done), totals(still_open)

    world.run(7 * HOUR)

    assert remains(world, ADA, NAME) | remains(world, BEN) | remains(world, CAL) == set()
    assert {it["phone_number"] for it in everyone(still_open)} == {waiting, late}
    assert [it["telnyx_end_user_target"] for it in world.api("GET", events).json["data"]] == [later]
    assert before == (recounted(done), recounted(still_open))


@pytest.mark.slow
def test_retention_comes_to_the_events_of_a_deleted_agent():
    desk = Desk(world := World(retention_days=1))
    event = EVENT | {"telnyx_end_user_target": ADA, "scheduled_at_fixed_datetime": iso(world.now + 5)}
    assert world.api("POST", EVENTS.format(assistant_id="reminder"), json=event).status == 201
    world.run(600)
    desk.call("DELETE", "agents/reminder")
    assert remains(world, ADA)

    world.run(DAY + 7 * HOUR)

    assert remains(world, ADA) == set()


@pytest.mark.slow
def test_retention_takes_what_the_last_release_stored():
    world = restore(json.loads((FOLDER / "format-1.json").read_text()), retention_days=1)
    people = [*numbers(7), *numbers(2, 60), *numbers(1, 80), *numbers(2, 90)]

    world.run(DAY + 12 * HOUR)

    # The frequency caps still need their history, which expires by itself.
    assert set().union(*(remains(world, it) for it in people)) == {"call_history"}


def test_without_retention_the_sweeper_asks_nothing_more(desk, world):
    desk.start(LIST).wait_for("completed", within=200)
    world.run(1200)
    before = world.weather.requests.copy()

    world.run(HOUR)

    assert {operation for *_, operation in world.weather.requests - before} <= {"overdue", "sweeper", "get"}
    assert "erasure" not in {row.kind for row in world.table.rows.values()}
