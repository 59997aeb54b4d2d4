"""No one is rung outside their own times, and whoever runs out of time is escalated while it can help."""

import pytest

from ringback.domain.basics.times import HOUR, MINUTE, iso
from tests.integration.people.asking import (
    add,
    add_file,
    attempt_posts,
    correct,
    escalations,
    everyone,
    open_campaign,
    read,
    try_adding,
)  # fmt: skip
from tests.simulation.desk import ESCALATION, numbers

A, B, C = numbers(3)
COLUMNS = {
    "id_column": "Visit",
    "time_column": "When",
    "call_from_minutes_before": 120,
    "call_until_minutes_before": 60,
}
HEADER = "phone_number,name,amount,Visit,When\n"


def test_a_file_gives_each_contact_its_times_and_a_moved_one_is_rung_for_the_new_time(world, desk):
    campaign = open_campaign(desk, contacts=COLUMNS)
    rows = f"{A},a,1,v1,2027-01-11 12:30\n{B},b,1,v2,2027-01-11 12:30\n{C},c,1,v3,later\n"
    assert add_file(campaign, HEADER + rows)["skipped"] == 1
    assert {(it["next_attempt_at"], it["call_until"], it["reason"]) for it in everyone(campaign)} == {
        ("2027-01-11T10:30:00Z", "2027-01-11T11:30:00Z", "call_from")
    }

    add_file(campaign, f"{HEADER}{B},b,1,v2,2027-01-11 12:10\n", on_duplicate="update")
    world.run(HOUR)

    assert [(call.to, iso(int(call.at))[11:16]) for call in world.carrier.ledger] == [
        (B, "10:10"),
        (A, "10:30"),
    ]


def test_one_contact_takes_its_id_and_time_from_the_same_variables(world, desk):
    campaign = open_campaign(desk, contacts=COLUMNS)
    contact = add(campaign, A, variables={"amount": "1", "Visit": "v1", "When": "2027-01-12 09:00"})
    assert (contact["external_id"], contact["call_until"]) == ("v1", "2027-01-12T08:00:00Z")
    moved = correct(campaign, contact, variables={"When": "2027-01-13 09:00"}).json
    assert moved["next_attempt_at"] == "2027-01-13T07:00:00Z"
    assert "time_column" in try_adding(campaign, B).body.decode()


def test_a_retry_that_would_come_too_late_is_not_promised_and_escalates_at_once(world, desk):
    world.carrier.script({A: ["busy"]})
    campaign = open_campaign(desk, ladder=[1, 300])
    contact = add(campaign, A, external_id="v1", call_until=world.now + 4 * HOUR)
    world.run(3 * MINUTE)

    after = read(campaign, contact)
    assert (after["status"], after["reason"], len(escalations(world))) == ("expired", "call_until_reached", 1)
    assert [
        (it["external_id"], it["next_step"], bool(it["next_attempt_at"])) for it in attempt_posts(world)
    ] == [
        ("v1", "retry", True),
        ("v1", "stopped", False),
    ]
    assert [it["external_id"] for it in campaign.get("/escalations")["items"]] == ["v1"]


@pytest.mark.parametrize("obstacle", ["paused", "backlog", "window"])
def test_someone_who_cannot_be_rung_in_time_expires_when_their_last_chance_passes(world, desk, obstacle):
    window = {"start": "09:00", "end": "10:05"} if obstacle == "window" else {}
    campaign = open_campaign(desk, attempts_per_second=0.1, time_window=window)
    if obstacle == "paused":
        campaign.do("pause")
    else:
        add_file(campaign, "phone_number,name,amount\n" + "".join(f"{it},x,1\n" for it in numbers(50, 10)))
    contact = add(campaign, A, call_until=world.now + (20 * HOUR if obstacle == "window" else 290))

    world.run(240)
    assert read(campaign, contact)["status"] == "pending"
    world.run(150)

    assert (read(campaign, contact)["status"], world.carrier.calls_to(A)) == ("expired", [])
    assert [it["contact_phone"] for it in escalations(world)] == [A]


def test_one_whose_times_hold_no_open_hour_expires_as_it_is_added(world, desk):
    campaign = open_campaign(desk, time_window={"start": "09:00", "end": "18:00"})
    contact = add(campaign, A, call_from=world.now + 9 * HOUR, call_until=world.now + 22 * HOUR)
    world.run(10)
    assert (contact["status"], len(escalations(world)), campaign.get()["stats"]["expired"]) == (
        "expired",
        1,
        1,
    )


def test_a_draft_escalates_no_one_until_it_is_started(world, desk):
    campaign = desk.draft([], {"start_at": iso(world.now + 5 * HOUR)}, escalation=ESCALATION)
    contact = add(campaign, A, call_until=world.now + HOUR)
    world.run(2 * HOUR)
    assert (read(campaign, contact)["status"], escalations(world)) == ("pending", [])

    campaign.do("start")
    world.run(30)
    assert (read(campaign, contact)["status"], len(escalations(world))) == ("expired", 1)


def test_no_webhook_promises_a_retry_after_end_at_and_nothing_else_changes(world, desk):
    world.carrier.script({A: ["busy"]})
    campaign = open_campaign(desk, [120], {"end_at": iso(world.now + HOUR)})
    contact = add(campaign, A)
    world.run(120)
    assert [(it["next_step"], it["next_attempt_at"]) for it in attempt_posts(world)] == [("stopped", None)]
    assert read(campaign, contact)["status"] == "retry_scheduled"
    world.run(HOUR)
    assert (read(campaign, contact)["status"], escalations(world)) == ("expired", [])


@pytest.mark.parametrize(("before", "after"), [(10, 90), (90, 10)])
def test_editing_the_ladder_moves_the_retries_that_wait(world, desk, before, after):
    world.carrier.script({A: ["busy", "answered"]})
    campaign = desk.start([A], retry={"intervals_minutes": [before]})
    world.run(60)
    campaign.do("pause")
    campaign.edit(retry={"intervals_minutes": [after]})
    campaign.do("start")
    world.run(2 * HOUR)

    first, retry = world.carrier.ledger
    assert retry.at - first.ended_at == pytest.approx(after * MINUTE, abs=5)


def test_a_stretched_ladder_holds_even_before_the_waiting_have_been_moved(world, desk):
    world.carrier.script({A: ["busy", "answered"]})
    campaign = desk.start([A], retry={"intervals_minutes": [1]})
    world.run(30)
    campaign.do("pause")
    world.run(120)
    world.weather.crash_when = lambda function, *_: function == "importer"
    campaign.edit(retry={"intervals_minutes": [90]})
    campaign.do("start")
    world.run(120)
    assert len(world.carrier.ledger) == 1


def test_a_lunch_break_is_kept_and_does_not_end_a_single_day(world, desk):
    periods = [{"start": "09:00", "end": "10:01"}, {"start": "10:30", "end": "11:00"}]
    window = {"periods": periods}
    campaign = desk.start(
        numbers(10), attempts_per_second=0.1, campaign_mode="single_day", time_window=window
    )

    assert campaign.wait_for("completed", within=HOUR)["stats"]["completed"] == 10
    assert {iso(call.at)[11:16] for call in world.carrier.ledger} == {"10:00", "10:30"}


def test_the_forecast_knows_who_will_run_out_of_time(world, desk):
    campaign = desk.draft([], contacts=COLUMNS, retry={"intervals_minutes": [300]}, escalation=ESCALATION)
    campaign.upload(HEADER + "".join(f"{it},x,1,{it},2027-01-13 12:00\n" for it in numbers(100)))

    forecast = campaign.do("forecast")

    assert [(day["date"], day["attempts"]) for day in forecast["days"]] == [("2027-01-13", 100)]
    assert forecast["expected_expired"] > 0
    assert forecast["expected_escalations"] == pytest.approx(100 - forecast["expected_reached"], abs=1)
    assert "own_times_run_out" in [warning["code"] for warning in forecast["warnings"]]


def test_a_restart_skips_those_whose_time_has_passed(world, desk):
    campaign = open_campaign(desk)
    add(campaign, A, call_until=world.now + HOUR)
    add(campaign, B, call_until=world.now + 3 * HOUR)
    world.run(2 * HOUR)
    campaign.do("stop")
    campaign.do("restart", scope="all")
    assert (
        [it["phone_number"] for it in everyone(campaign)],
        campaign.get("/cohorts")["items"][0]["skipped"],
    ) == ([B], 1)


def test_hours_that_periods_would_override_cannot_be_changed_unawares(world, desk):
    campaign = desk.draft([], time_window={"periods": [{"start": "09:00", "end": "20:00"}]})
    narrowed = {"config": {"time_window": {"end": "17:00"}}}
    assert world.api("PATCH", f"/api/v1/{campaign.path}", json=narrowed).status == 400
    assert (
        campaign.edit(time_window={"end": "17:00", "periods": None})["config"]["time_window"]["end"]
        == "17:00"
    )


@pytest.mark.parametrize("on_expiry", [False, True])
def test_the_forecast_counts_those_whom_end_at_will_escalate(world, desk, on_expiry):
    config = {"retry": {"intervals_minutes": [300]}, "escalation": ESCALATION | {"on_expiry": on_expiry}}
    forecast = desk.draft(numbers(100), {"end_at": iso(world.now + HOUR)}, **config).do("forecast")
    assert forecast["expected_escalations"] == (45 if on_expiry else 0)


def test_a_list_that_was_read_before_its_time_column_was_named_cannot_start(world, desk):
    text = f"{HEADER}{A},a,1,v1,2027-01-11 12:30\n"
    campaign = desk.draft(text)
    campaign.edit(contacts=COLUMNS)
    refusal = world.api("POST", f"/api/v1/{campaign.path}/start")
    assert (refusal.status, "Upload it again" in refusal.body.decode()) == (409, True)
    campaign.upload(text)
    assert campaign.do("start")["status"] == "running"
