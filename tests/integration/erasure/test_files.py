"""An erasure reaches uploaded lists, rejected rows, built reports and recordings."""

from io import BytesIO

import pytest
from openpyxl import Workbook

from ringback.domain.erasure.traces import Traces
from ringback.domain.reports.report import ReportName
from ringback.services.reports import request_report
from tests.integration.erasure.erasing import ADA, BEN, LIST, NAME, erase, finish, rejected
from tests.integration.people.asking import add_file, open_campaign
from tests.integration.platforms.hosted import Hosted
from tests.simulation.desk import as_csv, numbers
from tests.simulation.remains import remains, text_of


def workbook():
    book, file = Workbook(), BytesIO()
    book.active.append(["phone_number", "name", "amount"])
    book.active.append([BEN, "Ben Other", 2])
    book.create_sheet("Left").append([int(ADA), NAME])
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [LIST.encode("utf-16"), f"For {ADA}\n\n{as_csv([BEN])}".encode(), workbook(), b"%PDF- " + ADA.encode()],
    ids=["utf-16", "above the header", "another sheet", "unreadable"],
)
def test_a_file_that_holds_them_is_deleted_and_no_other(desk, world, content):
    campaign = desk.draft(as_csv([BEN]))
    untouched = {path: it for path, it in world.files.objects.items() if path.endswith("source")}
    world.files.post_form(campaign.do("cohorts")["upload"]["fields"], content)
    world.run(30)
    assert remains(world, ADA)

    erase(desk, phone_number=ADA)

    assert remains(world, ADA, NAME) == set()
    assert len(untouched) == 1
    assert untouched.items() <= world.files.objects.items()


def test_only_their_rejected_rows_go_even_with_two_erasures_at_once(desk, world):
    campaign = open_campaign(desk)
    rows = ["303.555.0100,Ada,1", "٣٠٣٥٥٥٠١٠٠,Ada,1", '(303) 555-0101,"Ben\nB",1', '12,"=Eve, E",1']
    cohort = add_file(campaign, as_csv(numbers(1, 9)) + "\n".join(rows))
    before = rejected(campaign, cohort).splitlines()
    assert cohort["skipped"] == 4

    for erasure in [desk.post("people/erase", phone_number=it) for it in (ADA, BEN)]:
        assert finish(world, erasure)["erased"] == 0

    assert rejected(campaign, cohort).splitlines() == [before[0], before[-1]]
    assert remains(world, ADA) | remains(world, BEN) == set()


@pytest.mark.parametrize("moment", ["before", "after"])
def test_an_import_in_progress_is_waited_for(desk, world, moment):
    campaign = desk.draft([])
    world.weather.crash_when = lambda *call: call == ("importer", "dynamodb", "insert_all", moment)
    world.files.post_form(campaign.do("cohorts")["upload"]["fields"], LIST.encode())
    world.run(5)
    world.weather.crash_when = None

    erasure = desk.post("people/erase", phone_number=ADA)
    world.run(30)

    assert world.api("GET", erasure["url"]).json["waiting_for"] == "import"
    assert finish(world, erasure)["erased"] == 1
    assert (remains(world, ADA, NAME), len(campaign.calls())) == (set(), 2)


def test_built_reports_are_built_again_without_them_and_recording_links_close(desk, world, monkeypatch):
    monkeypatch.setattr(request_report, "MOST_CONTACTS_AT_ONCE", 1)
    campaign = desk.start(LIST)
    campaign.wait_for("completed", within=200)
    attempt_id = world.carrier.calls_to(ADA)[0].attempt_id
    link = desk.post("call-results", attempt_id=attempt_id, recording_url="https://media.example/ada.mp3")

    def download(name):
        while (reply := world.api("GET", f"/api/v1/{campaign.path}/{name}")).status == 202:
            world.run(5)
        return text_of(world.files.download(reply.headers["location"]))

    world.run(30)
    assert all(ADA in download(name) for name in ReportName)

    erase(desk, phone_number=ADA)

    assert remains(world, ADA, NAME, "ada.mp3") == set()
    assert [(ADA in text, BEN in text) for text in map(download, ReportName)] == [(False, True)] * 4
    assert world.api("GET", link["recording_url"], key=None).status == 404


def test_the_copy_of_a_platforms_recording_goes(desk, world):
    record = Hosted(desk, "elevenlabs").ring({"duration": 600, "result": {"outcome": "ok"}}, within=900)
    copy = world.request("GET", record["attempts"][0]["recording_url"]).headers["location"]
    assert world.files.download(copy)

    erase(desk, phone_number=record["phone_number"])

    assert [path for path in world.files.objects if path.startswith("recordings/")] == []
    assert remains(world, record["phone_number"]) == set()


def test_a_report_that_was_being_built_takes_its_last_part_away(desk, world, monkeypatch):
    monkeypatch.setattr(request_report, "MOST_CONTACTS_AT_ONCE", 1)
    campaign, put = desk.draft(LIST), world.files.put

    def put_late(path, content):
        world.run(100 if path.startswith("reports/") else 0)
        put(path, content)

    monkeypatch.setattr(world.files, "put", put_late)
    assert world.api("GET", f"/api/v1/{campaign.path}/contact-report.csv").status == 202
    world.run(5)

    erase(desk, within=60, phone_number=ADA)
    world.run(120)

    assert remains(world, ADA, NAME) == set()


@pytest.mark.parametrize(
    ("number", "text", "is_theirs"),
    [
        ("+447700900123", "07700 900 123", True),
        ("+5491123456789", "011 15-2345-6789", True),
        ("+13035550100", "1.3035550100E10", True),
        ("+13035550100", "tel:%2B13035550100", True),
        ("+13035550100", "+12035550100", False),
        ("+13035550100", "303,555,0100", False),
        ("sip:ada@pbx.example", "SIP:Ada@pbx.example", True),
    ],
)
def test_a_number_is_known_in_any_spelling(number, text, is_theirs):
    assert Traces(numbers=[number]).are_in(text) is is_theirs
