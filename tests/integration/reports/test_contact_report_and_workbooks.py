"""A row for each person, and workbooks, judged by two readers that share nothing with the writer."""

import io
import zipfile

import openpyxl
import pytest
from openpyxl.utils.escape import unescape
from python_calamine import CalamineWorkbook

from ringback.services.reports import build_report, request_report
from tests.integration.reports.reading import ask, content_of, poll, rows_of
from tests.simulation.carrier import Step
from tests.simulation.desk import ESCALATION, numbers

NASTY = ["=1+1", "@SUM(A1)", "<b>&amp;</b>", "a\x01b", "_x0041_", "02134", "नाम 😀", "two\nlines", "1E5"]


def contacts_of(campaign):
    return rows_of(campaign.world, poll(campaign, name="contact-report.csv"))


def add(campaign, *contacts):
    campaign.do("cohorts", contacts=[{"name": "Ann", "amount": "1", **it} for it in contacts])


def test_it_tells_who_confirmed_who_never_answered_and_who_was_never_rung(desk, world):
    confirmed, missed, listed, late = numbers(4)
    world.carrier.script({confirmed: ["busy", Step("answered", digits="1")], missed: ["no_answer"]})
    desk.post("dnc", phone_numbers=[listed])
    campaign = desk.start(
        [confirmed, missed, listed], retry={"intervals_minutes": [1]}, escalation=ESCALATION
    )
    world.run(20)
    add(campaign, {"phone_number": late})
    world.carrier.script({late: ["busy"]})
    campaign.wait_for("completed", within=600)

    columns = ("phone_number", "status", "disposition", "dials", "last_outcome", "escalation", "var_amount")
    assert [[row[name] for name in columns] for row in contacts_of(campaign)] == [
        [confirmed, "completed", "confirmed", "2", "answered", "", "0.50"],
        [missed, "failed", "", "2", "no_answer", "open", "1.50"],
        [listed, "suppressed", "", "0", "", "", "2.50"],
        [late, "failed", "", "2", "busy", "open", "1"],
    ]


def test_those_who_waited_read_as_stopped_from_the_first_moment(desk):
    campaign = desk.start(numbers(3), {"start_at": "2027-02-01T00:00:00Z"})
    campaign.do("stop")

    assert {(it["status"], it["reason"]) for it in contacts_of(campaign)} == {
        ("manual_stopped", "manual_stop")
    }


def test_ids_and_earlier_ladders_are_in_the_attempt_report(desk, world):
    campaign, (number,) = desk.start([], keep_open=True), numbers(1)
    person = {"phone_number": number, "name": "Ann", "external_id": "007", "on_duplicate": "ring_again"}
    for amount in "12":
        campaign.do("contacts", **person, variables={"amount": amount})
        world.run(100)

    rows = rows_of(world, ask(campaign))
    assert [(it["external_id"], it["attempt_number"], it["var_amount"]) for it in rows] == [
        ("007", "1", "1"),
        ("007", "2", "2"),
    ]
    assert [(it["external_id"], it["dials"]) for it in contacts_of(campaign)] == [("007", "2")]


@pytest.mark.parametrize("report", ["contact-report", "attempt-report"])
def test_a_workbook_keeps_every_cell_as_typed_and_holds_no_formula(desk, world, report):
    campaign = desk.draft([])
    add(
        campaign,
        *({"phone_number": n, "amount": it} for n, it in zip(numbers(len(NASTY)), NASTY, strict=True)),
    )
    campaign.do("start")
    world.run(100)
    uploaded = [it["variables"]["amount"] for it in campaign.calls().values()]

    reply = ask(campaign, name=f"{report}.xlsx")
    header, *rows = CalamineWorkbook.from_filelike(io.BytesIO(reply.body)).get_sheet_by_index(0).to_python()
    sheet = openpyxl.load_workbook(io.BytesIO(reply.body)).active

    assert reply.headers["content-disposition"].endswith('.xlsx"')
    assert header == list(rows_of(world, ask(campaign, name=f"{report}.csv"))[0])
    assert [row[header.index("phone_number")] for row in rows] == numbers(len(NASTY))
    assert [row[header.index("run_number")] for row in rows] == [1] * len(NASTY)
    assert [row[-1] for row in rows] == uploaded
    assert {"=1+1", "02134", "_x0041_"} <= set(uploaded)
    assert [unescape(row[-1].value) for row in sheet.iter_rows(min_row=2)] == uploaded
    assert "f" not in {cell.data_type for row in sheet.iter_rows() for cell in row}


@pytest.mark.parametrize("name", ["contact-report.csv", "contact-report.xlsx", "attempt-report.xlsx"])
def test_a_large_one_has_the_rows_of_a_small_one(desk, world, monkeypatch, name):
    def rows(content):
        return (
            zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
            if "xlsx" in name
            else content
        )

    campaign = desk.start(numbers(12))
    campaign.wait_for("completed", within=200)
    inline = ask(campaign, name=name).body
    monkeypatch.setattr(request_report, "MOST_CONTACTS_AT_ONCE", 1)
    monkeypatch.setattr(build_report, "PAGE_CONTACTS", 5)
    monkeypatch.setattr(build_report, "PART_BYTES", 1)
    assert ask(campaign).status == 202  # Another report is being built beside it.

    assert rows(content_of(world, poll(campaign, name=name))) == rows(inline)


def test_an_import_outdates_a_built_contact_report(desk, monkeypatch):
    monkeypatch.setattr(request_report, "MOST_CONTACTS_AT_ONCE", 1)
    campaign = desk.draft(numbers(3))
    assert len(contacts_of(campaign)) == 3

    add(campaign, {"phone_number": numbers(1, 3)[0]})

    assert len(contacts_of(campaign)) == 4
