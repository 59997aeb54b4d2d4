"""Long imports and copies, killed and repeated."""

import csv
import io
import itertools
import json

import pytest

from tests.simulation.desk import CampaignHandle, as_csv, numbers
from tests.simulation.weather import Faults

GOOD = numbers(2300)
# Bad rows and duplicates fall in different chunks.
FILE = as_csv([*GOOD[:500], "n/a", *GOOD[500:2100], GOOD[3], *GOOD[2100:]])


def send_file(campaign, text, **options):
    cohort = campaign.do("cohorts", **options)
    campaign.world.files.post_form(cohort["upload"]["fields"], text.encode())
    return f"/cohorts/{cohort['cohort_id']}"


def finished(campaign, cohort):
    campaign.world.run_until(lambda: campaign.get(cohort)["status"] != "processing", within=7200, step=20)
    return campaign.get(cohort)


def kill_importer_at(world, *steps):
    """Counts each outside call twice: just before it, and just after."""
    count = itertools.count(1)
    world.weather.crash_when = lambda function, *_: function == "importer" and next(count) in steps


def kill_importer_after_copying(world, contacts):
    copied, crashes = [], [True]
    world.table.observers.append(
        lambda old, new: not old and new and new.kind == "contact" and copied.append(new)
    )
    world.weather.crash_when = lambda function, *_: (
        function == "importer" and len(copied) >= contacts and crashes and crashes.pop()
    )


def rejected_rows(campaign, cohort):
    reply = campaign.world.api("GET", f"/api/v1/{campaign.path}{cohort}/rejected.csv")
    content = campaign.world.files.download(reply.headers["location"]) if reply.status != 200 else reply.body
    return [int(row["row"]) for row in csv.DictReader(io.StringIO(content.decode("utf-8-sig")))]


@pytest.mark.parametrize("replace", [False, True])
@pytest.mark.parametrize("steps", [(6, 40), (35, 75, 130), (54, 112), (131, 150, 165, 180)])
@pytest.mark.slow
def test_an_import_killed_at_several_points_ends_with_exactly_the_files_contacts(world, desk, steps, replace):
    campaign = desk.draft([])
    kill_importer_at(world, *steps)
    began = world.now

    cohort = send_file(campaign, FILE, replace=replace)
    result = finished(campaign, cohort)

    assert world.now - began > 360, "nothing was killed"
    assert [result[name] for name in ("status", "uploaded", "skipped", "total_rows")] == [
        "completed",
        2300,
        2,
        2302,
    ]
    assert (sorted(campaign.calls()), campaign.get()["stats"]["total_calls"]) == (GOOD, 2300)
    assert rejected_rows(campaign, cohort) == [502, 2103]


@pytest.mark.slow
def test_a_short_import_killed_at_any_step_still_ends_rightly(world, desk):
    for step in range(1, 50):
        campaign = desk.draft(numbers(1, 5000))
        kill_importer_at(world, step)

        result = finished(campaign, send_file(campaign, as_csv([*GOOD[:3], "n/a"]), replace=bool(step % 2)))

        assert (result["status"], result["uploaded"], result["skipped"]) == ("completed", 3, 1), step
        assert len(campaign.calls()) == campaign.get()["stats"]["total_calls"] == 4 - step % 2, step


def test_an_import_backs_off_when_throttled_and_shows_progress(world, desk):
    campaign = desk.draft([])
    cohort, seen = send_file(campaign, FILE), set()
    world.weather.faults = Faults(throttle=0.5)
    world.table.observers.append(
        lambda _, row: row.kind == "cohort" and seen.add(json.loads(row.body)["added"]["count"])
    )

    world.run(3000)
    world.weather.faults = Faults()

    assert finished(campaign, cohort)["uploaded"] == 2300
    assert seen == {0, 999, 1999, 2300}


def test_a_replayed_import_never_resets_a_contact_that_was_dialled(world, desk):
    campaign = desk.start(numbers(16, 5000) + numbers(60, 6000), concurrency_limit=None)
    # It dies with the contacts written and its checkpoint not.
    world.weather.crash_when = lambda *call: call == ("importer", "dynamodb", "insert_all", "after")
    cohort = send_file(campaign, as_csv(GOOD[:50]))
    world.run(200)
    assert world.carrier.calls_to(GOOD[0])

    world.weather.crash_when = None

    assert finished(campaign, cohort)["uploaded"] == 50
    assert (
        campaign.wait_for("completed", within=200)["stats"]["completed"] == len(world.carrier.ledger) == 126
    )


def test_two_cohorts_at_once_and_repeated_notifications_never_add_a_number_twice(world, desk):
    campaign = desk.draft([])
    world.queues.intercept = lambda queue, body, delay: [delay] * 2
    forms = [campaign.do("cohorts") for _ in range(2)]

    for form, listed in zip(forms, (GOOD[:1500], GOOD[:1200][::-1]), strict=True):
        world.files.post_form(form["upload"]["fields"], as_csv(listed).encode())
    first, second = (finished(campaign, f"/cohorts/{form['cohort_id']}") for form in forms)

    assert (first["uploaded"] + second["uploaded"], first["skipped"] + second["skipped"]) == (1500, 1200)
    assert campaign.get()["stats"]["total_calls"] == len(campaign.calls()) == 1500


@pytest.mark.parametrize(
    ("text", "cause"), [("phone_number\n3035550178\n", "country code"), (None, "No file")]
)
def test_a_failed_replacement_leaves_the_old_list_whole(world, desk, text, cause):
    campaign = desk.draft(GOOD[:5])
    cohort = (
        send_file(campaign, text, replace=True)
        if text
        else f"/cohorts/{campaign.do('cohorts', replace=True)['cohort_id']}"
    )
    assert world.api("POST", f"/api/v1/{campaign.path}/start").status == 409

    assert cause in finished(campaign, cohort)["error"]
    world.run(3600)

    assert sorted(campaign.calls()) == GOOD[:5]
    assert campaign.do("start")["status"] == "running"


def test_a_form_used_again_in_mid_import_changes_nothing(world, desk):
    campaign = desk.draft([])
    form = campaign.do("cohorts")
    kill_importer_at(world, 70)
    world.files.post_form(form["upload"]["fields"], FILE.encode())
    world.run(30)

    world.files.post_form(form["upload"]["fields"], as_csv(numbers(2300, 5000)).encode())
    finished(campaign, f"/cohorts/{form['cohort_id']}")

    assert sorted(campaign.calls()) == GOOD


def test_a_late_cohort_without_a_variable_that_the_agent_says_is_refused_by_row(world, desk):
    campaign = desk.start(GOOD[:100], attempts_per_second=0.1)
    contacts = [
        {"phone_number": GOOD[200], "name": "A", "amount": "5"},
        {"phone_number": GOOD[201], "name": "B"},
    ]

    cohort = campaign.do("cohorts", contacts=contacts)

    assert (cohort["uploaded"], rejected_rows(campaign, f"/cohorts/{cohort['cohort_id']}")) == (1, [2])


@pytest.mark.parametrize("action", ["restart", "clone"])
@pytest.mark.slow
def test_a_copy_answers_at_once_and_survives_a_crash_halfway(world, desk, action):
    campaign = desk.start(GOOD, attempts_per_second=0.1)
    campaign.do("stop")
    kill_importer_after_copying(world, 1200)

    asked_at = world.now
    reply = campaign.do(action, **({"with_contacts": True} if action == "clone" else {}))
    assert world.now - asked_at < 0.5
    copy = CampaignHandle(desk, reply["campaign_id"])
    world.run(100)
    assert 0 < copy.get()["stats"]["total_calls"] < 2300
    world.run(600)

    assert copy.get()["stats"]["pending"] == 2300
    assert sorted(copy.calls("&status=pending")) == GOOD


def test_a_replaced_or_deleted_list_is_erased(world, desk):
    kept, deleted = desk.draft(GOOD[:30]), desk.draft(GOOD[30:60])
    kept.upload(as_csv(GOOD[60:70]))
    desk.call("DELETE", deleted.path)

    world.run(1800)

    assert sum(row.kind == "contact" for row in world.table.rows.values()) == len(kept.calls()) == 10
    assert not [path for path in world.files.objects if deleted.id in path]
    assert not [row for row in world.table.rows.values() if deleted.id in row.body]


@pytest.mark.slow
def test_a_run_stopped_before_its_list_is_copied_still_hands_the_whole_list_on(world, desk):
    campaign = desk.start(GOOD, attempts_per_second=0.1)

    for action in ("stop", "restart", "start", "stop", "restart"):
        campaign.do(action)
    world.run(300)

    assert [run["stats"]["total_calls"] for run in campaign.get("/runs")["items"]] == [2300] * 3
    assert sorted(campaign.calls("&status=pending")) == GOOD
