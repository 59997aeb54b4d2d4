"""Adding, correcting and giving again one contact at a time."""

import csv

import pytest

from ringback.domain.basics.times import DAY
from tests.integration.people.asking import (
    add,
    add_file,
    attempt_posts,
    correct,
    escalations,
    everyone,
    find,
    open_campaign,
    read,
    try_adding,
)  # fmt: skip
from tests.simulation.carrier import Step
from tests.simulation.desk import Desk, numbers
from tests.simulation.world import World

A, B, C = numbers(3)


def test_an_open_campaign_starts_empty_sleeps_and_rings_whoever_is_added(world, desk):
    campaign = open_campaign(desk)
    world.run(300)
    turns = world.lambdas.invocations["pacer"]
    world.run(3600)
    assert (campaign.get()["status"], world.lambdas.invocations["pacer"]) == ("running", turns)

    first, again = try_adding(campaign, A), try_adding(campaign, A, name="Other")
    world.run(120)

    assert (first.status, again.status, again.json["name"]) == (201, 200, "Ada")
    assert read(campaign, first.json) == everyone(campaign)[0]
    stats = campaign.get()["stats"]
    assert (campaign.get()["status"], stats["total_calls"], stats["completed"]) == ("running", 1, 1)
    assert campaign.get("/cohorts")["items"] == []


def test_a_feed_leaves_the_campaigns_item_alone_and_its_total_exact(world, desk):
    campaign = open_campaign(desk)
    campaign.do("pause")
    add_file(campaign, f"phone_number,name,amount\n{A},Ada,1\n")
    add(campaign, B)
    world.run(180)
    writes = []
    world.table.observers.append(lambda old, new: new and writes.append(new.kind))

    for number in numbers(30, 10):
        add(campaign, number)
    world.run(10)

    assert "campaign" not in writes
    assert campaign.get()["stats"]["pending"] == 32
    campaign.do("recompute-stats")
    assert campaign.get()["stats"]["total_calls"] == 32


@pytest.mark.parametrize("write", ["before", "after"])
def test_a_contact_added_as_the_run_completes_is_rung_or_refused(world, desk, write):
    """The request stalls just before or after its insert, for longer than the run has left."""
    campaign, stalled = desk.start([A]), []

    def stall(function, service, operation, moment):
        if (function, operation, moment) == ("api", "insert_all", write) and not stalled:
            stalled.append(world.kernel.sleep(12))

    world.carrier.script({A: [Step("answered", ring=1, talk=2)]})
    world.run(4)
    world.weather.crash_when = stall
    added = add(campaign, B)

    assert campaign.wait_for("completed", within=300)["stats"]["completed"] == 2
    assert stalled
    assert read(campaign, added)["status"] == "completed"
    assert try_adding(campaign, C).status == 409


def test_an_urgent_contact_goes_ahead_of_the_list_and_another_waits_its_turn(world, desk):
    campaign = desk.start(numbers(60, 10), attempts_per_second=1, concurrency_limit=None)
    world.run(10)
    add(campaign, A)
    add(campaign, B, urgent=True)
    added_at = world.now
    world.run(80)

    assert world.carrier.calls_to(B)[0].at - added_at <= 10
    assert world.carrier.ledger[-1].to == A


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"phone_number": "555"}, "555"),
        ({"variables": {}}, "The message says {amount}"),
        ({"timezone": "Mars/Base"}, "not a timezone"),
        ({"call_from": 2e9, "call_until": 1.9e9}, "must be after call_from"),
        ({"external_id": " "}, "external_id"),
        ({"on_duplicate": "merge"}, "on_duplicate"),
    ],
)
def test_a_bad_contact_is_refused_with_the_cause(desk, fields, cause):
    campaign = open_campaign(desk)
    reply = try_adding(campaign, A, **fields)
    assert (reply.status, cause in reply.body.decode(), everyone(campaign)) == (400, True, [])


def test_a_row_that_lacks_a_spoken_column_is_refused_with_the_cure(world, desk):
    desk.post("agents", agent_id="visit", say="You see {Doctor Name} today.")
    campaign = open_campaign(desk, settings={"agent_id": "visit"})

    cohort = add_file(campaign, f"phone_number,name\n{A},Ada\n")

    rejected = world.api("GET", f"/api/v1/{campaign.path}/cohorts/{cohort['cohort_id']}/rejected.csv").body
    assert (
        'The message says {Doctor Name}, but there is no "Doctor Name" column for this contact. '
        "Add that column to the file (in JSON, that variable) and try again."
    ) in list(csv.reader(rejected.decode().splitlines()))[1]


def test_a_new_number_puts_a_failed_contact_back_in_the_queue(world, desk):
    world.carrier.script({A: ["invalid_number"]})
    campaign = open_campaign(desk)
    contact = add(campaign, A)
    world.run(60)

    corrected = correct(campaign, contact, phone_number=B, variables={"note": "moved"}).json
    world.run(120)

    after = read(campaign, corrected)
    assert (corrected["status"], after["status"], after["variables"]) == (
        "pending", "completed", {"amount": "5", "note": "moved"},
    )  # fmt: skip
    assert [(it["attempt_number"], it["contact_phone"]) for it in after["attempts"]] == [(1, A), (2, B)]
    assert (find(desk, A), len(find(desk, B)), list(campaign.calls(f"&phone={B[1:]}"))) == ([], 1, [B])
    stats = campaign.get()["stats"]
    assert (stats["total_calls"], stats["completed"], stats["failed"]) == (1, 1, 0)


def test_a_corrected_number_is_a_duplicate_from_then_on_and_the_old_one_is_free(desk):
    campaign = open_campaign(desk)
    campaign.do("pause")
    contact, other = add(campaign, A), add(campaign, C)
    correct(campaign, contact, phone_number=B)

    assert [try_adding(campaign, number).status for number in (B, A, A)] == [200, 201, 200]
    assert correct(campaign, other, phone_number=B).status == 409
    assert correct(campaign, contact, phone_number=A).status == 409
    cohort = add_file(campaign, f"phone_number,name,amount\n{A},x,1\n{B},y,2\n")
    assert (cohort["uploaded"], cohort["skipped"]) == (0, 2)
    assert sorted(it["phone_number"] for it in everyone(campaign)) == [A, B, C]


def test_a_contact_on_a_call_cannot_be_corrected(world, desk):
    campaign = open_campaign(desk)
    contact = add(campaign, A, external_id="loan-1")
    world.run(20)
    assert correct(campaign, contact, name="Eve").status == 409
    assert try_adding(campaign, B, external_id="loan-1", on_duplicate="update").status == 409


def test_update_keeps_the_place_on_the_ladder_and_leaves_the_finished_alone(world, desk):
    world.carrier.script({A: ["busy"], B: ["busy"]})
    campaign = open_campaign(desk)
    add(campaign, A, external_id="1")
    add(campaign, C, external_id="2")
    world.run(120)
    before = everyone(campaign)[0]

    waiting = add(campaign, B, external_id="1", name="New", on_duplicate="update")
    finished = add(campaign, C, external_id="2", name="New", on_duplicate="update")
    world.run(900)

    assert (waiting["name"], waiting["next_attempt_at"]) == ("New", before["next_attempt_at"])
    assert (finished["name"], finished["status"]) == ("Ada", "completed")
    assert sorted(call.to for call in world.carrier.ledger) == [A, B, C]


def test_ring_again_begins_a_whole_new_ladder_that_escalates_in_its_own_right(world, desk):
    world.carrier.script({A: ["busy"]})
    campaign = open_campaign(desk, ladder=[1])
    for _ in range(2):
        contact = add(campaign, A, on_duplicate="ring_again")
        world.run(300)

    attempts = read(campaign, contact)["attempts"]
    assert [(it["attempt_number"], it["kind"]) for it in attempts] == [
        (1, "first"), (2, "retry"), (3, "first"), (4, "retry"),
    ]  # fmt: skip
    assert (len(escalations(world)), len(attempt_posts(world))) == (2, 4)
    assert campaign.get()["stats"]["attempts_by_outcome"]["busy"] == 4
    desk.post("call-results", attempt_id=attempts[0]["attempt_id"], opt_out=True)
    assert desk.call("GET", "dnc")["items"][0]["phone_number"] == A


def test_an_escalation_that_is_not_yet_sent_survives_ring_again(world, desk):
    world.carrier.script({A: ["invalid_number", "answered"]})
    campaign = open_campaign(desk)
    world.weather.crash_when = lambda function, *_: function == "escalator"
    add(campaign, A)
    world.run(20)
    add(campaign, A, on_duplicate="ring_again")
    world.weather.crash_when = None
    world.run(600)
    assert [it["outcome"] for it in escalations(world)] == ["invalid_number"]


def test_an_import_that_is_replayed_rings_no_one_again_twice(world, desk):
    campaign, text = open_campaign(desk), f"phone_number,name,amount\n{A},Ada,1\n"
    add_file(campaign, text)
    world.run(120)
    crashes = []

    def crash_after_the_write(function, service, operation, moment):
        if (function, operation, moment) == ("importer", "insert_all", "after") and not crashes:
            crashes.append(world.now)
            return True
        return False

    world.weather.crash_when = crash_after_the_write
    cohort = add_file(campaign, text, on_duplicate="ring_again")
    world.run(600)

    assert world.carrier.calls_to(A)[1].ended_at < world.now - 600  # It had finished before the replay.
    assert (len(crashes), len(world.carrier.ledger)) == (1, 2)
    assert [cohort[name] for name in ("uploaded", "updated", "skipped", "total_rows")] == [0, 1, 0, 1]


@pytest.mark.slow
def test_a_contact_rung_every_day_for_three_years_stays_small_and_readable():
    world = World(sweeper=False)
    world.carrier.script({A: [Step("answered", ring=0.5, talk=0.5)]})
    campaign = open_campaign(Desk(world), ladder=[], webhook=None)
    for _ in range(3 * 365):
        contact = add(campaign, A, external_id="patient-7", on_duplicate="ring_again")
        world.run(DAY)

    numbers_made = [attempt["attempt_number"] for attempt in read(campaign, contact)["attempts"]]
    assert numbers_made == list(range(1, 1096))
    assert max(len(row.body) for row in world.table.rows.values() if row.kind == "contact") < 2000
    assert max(len(row.body) for row in world.table.rows.values()) < 20_000
    counted = campaign.get()["stats"]
    assert (counted["total_calls"], counted["attempts_by_outcome"]["answered"]) == (1, 1095)
    campaign.do("recompute-stats")
    assert campaign.get()["stats"] == counted
    first_id = world.carrier.ledger[0].attempt_id
    assert campaign.desk.call("GET", f"call-config?attempt_id={first_id}")["external_id"] == "patient-7"


def test_the_preview_counts_the_blanks_of_those_added_and_corrected(world, desk):
    def blanks():
        world.run(5)
        return [it["count"] for it in campaign.do("preview")["warnings"] if "amount" in it["message"]]

    campaign = desk.draft([A])
    contact = add(campaign, B, variables={"amount": ""})
    add(campaign, C, variables={"amount": ""})
    assert blanks() == [2]
    correct(campaign, contact, variables={"amount": "3"})
    assert blanks() == [1]
    add(campaign, C, on_duplicate="update")
    assert blanks() == []


def test_a_contact_is_rung_even_if_the_message_that_wakes_its_pacer_is_lost(world, desk):
    campaign = open_campaign(desk)
    world.run(300)
    deliver, world.queues.intercept = world.queues.intercept, lambda *_: []
    add(campaign, A)
    world.run(20)
    assert world.carrier.ledger == []
    world.queues.intercept = deliver
    world.run(120)
    assert len(world.carrier.ledger) == 1
