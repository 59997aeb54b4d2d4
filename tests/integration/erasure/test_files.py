"""An erasure reaches uploaded lists, rejected rows, built reports and recordings."""

from io import BytesIO
from zipfile import ZipFile

import pytest
from openpyxl import Workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment

from ringback.domain.erasure.traces import Traces
from ringback.domain.reports.report import ReportName
from ringback.services.erasure import erase_files
from ringback.services.reports import request_report
from tests.integration.erasure.erasing import ADA, BEN, LIST, NAME, erase, finish, rejected
from tests.integration.people.asking import add_file, open_campaign
from tests.simulation.desk import as_csv, numbers
from tests.simulation.remains import remains, text_of


def workbook(*changes, parts=None):
    """Ben's list, with whatever else `changes` write in it."""
    book, file = Workbook(), BytesIO()
    book.active.append(["phone_number", "name", "amount"])
    book.active.append([BEN, "Ben Other", 2.5])
    for change in changes:
        change(book)
    book.save(file)
    with ZipFile(file, "a") as archive:
        for name, content in (parts or {}).items():
            archive.writestr(name, content)
    return file.getvalue()


def on_another_sheet(value, **cell):
    def write(book):
        sheet = book.create_sheet()
        sheet["B7"], sheet.sheet_state = value, "hidden"
        for name, it in cell.items():
            setattr(sheet["B7"], name, it)

    return write


def in_runs(*texts):
    return CellRichText(*(TextBlock(InlineFont(b=bool(at % 2)), it) for at, it in enumerate(texts)))


def upload(campaign, content):
    """Gives the path at which it is kept."""
    files, before = campaign.world.files, set(campaign.world.files.objects)
    files.post_form(campaign.do("cohorts")["upload"]["fields"], content)
    campaign.world.run(30)
    (path,) = (it for it in files.objects.keys() - before if "/source" in it)
    return path


HIDING_PLACES = {
    "utf-16": lambda: LIST.encode("utf-16"),
    "above the header": lambda: f"For {ADA}\n\n{as_csv([BEN])}".encode(),
    "oddly spaced": lambda: b"phone_number\n+1 (303)  -  555  -  0100\n",
    "unreadable": lambda: b"%PDF- " + ADA.encode(),
    "another sheet": lambda: workbook(on_another_sheet(int(ADA))),
    "two fonts": lambda: workbook(on_another_sheet(in_runs("(303) 5", "55-0100"))),
    "a name in two fonts": lambda: workbook(on_another_sheet(in_runs("Ada Quill", "feather"))),
    "a note": lambda: workbook(on_another_sheet(1, comment=Comment(f"Ask {NAME}", "Desk"))),
    "a link": lambda: workbook(on_another_sheet("Ring", hyperlink=f"tel:{ADA}")),
    "a pivot cache": lambda: workbook(parts={"xl/pivotCache/1.xml": '<r><n v="1.30355501E10"/></r>'}),
    "an escape": lambda: workbook(parts={"xl/other.xml": "<t>Ada&#32;Quillfeather_x000D_</t>"}),
    "a picture": lambda: workbook(parts={"xl/media/image1.png": b"\x89PNG"}),
}


@pytest.mark.parametrize("place", HIDING_PLACES)
def test_a_file_that_may_hold_them_is_deleted_and_no_other(desk, world, place):
    desk.draft(LIST)
    campaign = desk.draft([])
    others = workbook(on_another_sheet("Cal"), parts={"xl/printerSettings/printerSettings1.bin": b"\0\1"})
    kept = {upload(campaign, it) for it in (as_csv([BEN]).encode(), others)}
    upload(campaign, HIDING_PLACES[place]())

    erase(desk, phone_number=ADA)

    assert {it for it in world.files.objects if "/source" in it} == kept
    assert remains(world, ADA, NAME) == set()


def test_a_short_id_is_not_taken_for_a_workbooks_own_numbering(desk, world):
    def many_texts(book):
        sheet = book.create_sheet("Notes")
        for length in range(1, 120):
            sheet.append(["a" * length])

    campaign = desk.draft([])
    kept, theirs = upload(campaign, workbook(many_texts)), upload(campaign, workbook(on_another_sheet(104)))

    erase(desk, external_id="104")

    assert (kept in world.files.objects, theirs in world.files.objects) == (True, False)


def test_a_file_that_takes_too_long_to_search_is_deleted(desk, world, monkeypatch):
    monkeypatch.setattr(erase_files, "_SEARCH_SECONDS", -1)
    path = upload(desk.draft([]), workbook())
    erase(desk, phone_number=ADA)
    assert path not in world.files.objects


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
        ("+13035550100", "1.30355501E+10", True),
        ("+13035550100", "tel:%2B13035550100", True),
        ("+13035550100", "+12035550100", False),
        ("+13035550100", "303,555,0100", False),
        ("sip:ada@pbx.example", "SIP:Ada@pbx.example", True),
    ],
)
def test_a_number_is_known_in_any_spelling(number, text, is_theirs):
    assert Traces(numbers=[number]).are_in(text) is is_theirs
