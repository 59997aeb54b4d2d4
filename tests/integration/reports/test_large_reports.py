"""With the limits turned down, so that thirty contacts make a large report of several parts."""

from itertools import count

import pytest

from functions.api.routes.results import reports
from ringback.services.reports import build_report, request_report
from tests.integration.reports.reading import ask, content_of, poll, rows_of, tell
from tests.simulation.desk import numbers

LISTED = numbers(30)


@pytest.fixture
def shrink(monkeypatch):
    def apply():
        monkeypatch.setattr(request_report, "MOST_CONTACTS_AT_ONCE", 1)
        monkeypatch.setattr(build_report, "PAGE_CONTACTS", 10)
        monkeypatch.setattr(build_report, "PART_BYTES", 1)

    return apply


@pytest.fixture
def campaign(desk):
    started = desk.start(LISTED)
    started.wait_for("completed", within=200)
    return started


def stored(world):
    return [path for path in world.files.objects if path.startswith("reports/")]


def test_it_is_the_same_file_as_a_small_one_and_is_built_once(campaign, world, shrink):
    inline = ask(campaign).body
    shrink()
    assert ask(campaign).status == 202

    ready = poll(campaign)
    world.run(3600)

    assert (content_of(world, ready), ready.headers["report-truncated"]) == (inline, "false")
    assert ask(campaign).headers["location"] == ready.headers["location"]
    assert len(stored(world)) == 1


def test_a_short_list_whose_report_outgrows_a_reply_is_built_too(campaign, world, monkeypatch):
    inline = ask(campaign).body
    monkeypatch.setattr(reports, "MAX_REPLY_BYTES", len(inline) - 1)
    reply = poll(campaign)
    assert (reply.status, content_of(world, reply)) == (302, inline)


@pytest.mark.parametrize("moment", ["before", "after"])
@pytest.mark.parametrize(
    ("service", "operation", "nth"),
    [("s3", "put", 2), ("s3", "put", 4), ("s3", "get", 2), ("sqs", "send", 2)],
)
@pytest.mark.slow
def test_a_build_that_is_killed_goes_on(campaign, world, shrink, service, operation, nth, moment):
    inline, calls = ask(campaign).body, count(1)
    shrink()
    world.weather.crash_when = lambda *at: (
        at == ("importer", service, operation, moment) and next(calls) == nth
    )

    assert content_of(world, poll(campaign, within=480)) == inline
    assert next(calls) > nth


def test_a_build_that_always_dies_is_given_up_and_can_be_asked_for_again(campaign, world, shrink):
    shrink()
    world.weather.crash_when = lambda function, service, *_: (function, service) == ("importer", "s3")
    ask(campaign)
    world.run(3600)
    assert ask(campaign).status == 503

    world.weather.crash_when = None
    assert len(rows_of(world, poll(campaign))) == 30


def test_a_running_campaign_gives_a_new_snapshot_each_time(desk, world, shrink):
    shrink()
    campaign = desk.start(numbers(90), attempts_per_second=1)
    for _ in range(2):
        world.run(20)
        dialled = len(world.carrier.ledger)
        assert dialled <= len(rows_of(world, poll(campaign, within=15))) < 90


def test_a_snapshot_is_not_served_once_the_campaign_has_finished(desk, world, shrink):
    shrink()
    campaign = desk.start(LISTED, attempts_per_second=1)
    world.run(10)
    ask(campaign)
    campaign.wait_for("completed", within=200)
    assert [it["outcome"] for it in rows_of(world, poll(campaign))] == ["answered"] * 30


def test_a_late_result_outdates_the_report_of_a_finished_campaign(campaign, world, shrink):
    shrink()
    poll(campaign)
    tell(campaign, LISTED[0], analysis={"paid": "yes"})
    world.run(3)
    assert rows_of(world, poll(campaign))[0]["analysis_paid"] == "yes"


def test_it_is_built_again_before_the_bucket_forgets_it(campaign, world, shrink):
    shrink()
    poll(campaign)
    world.run(6 * 86400)
    assert ask(campaign).status == 202


@pytest.mark.parametrize(("limit", "is_cut"), [(30, False), (29, True)])
def test_a_report_that_is_cut_says_so(campaign, world, shrink, monkeypatch, limit, is_cut):
    shrink()
    monkeypatch.setattr(build_report, "MAX_ROWS", limit)
    reply = poll(campaign)
    rows = rows_of(world, reply)
    assert sum(bool(it["attempt_id"]) for it in rows) == limit
    assert ("cut short at 29 rows" in rows[-1]["campaign_id"]) is is_cut
    assert reply.headers["report-truncated"] == str(is_cut).lower()


def test_a_deleted_campaign_leaves_no_report(desk, world, shrink):
    campaign = desk.draft(LISTED)
    shrink()
    poll(campaign)
    assert stored(world)
    desk.call("DELETE", campaign.path)
    world.run(900)
    assert stored(world) == []
