import datetime
import io
import zipfile

import pytest

from ringback.domain.basics.errors import TooLarge
from ringback.domain.contact_files.workbooks import size as workbook_size
from tests.unit.contact_files.reading import JOSE, ZOE, read, refusal, workbook

ONE_CONTACT = [["phone"], [ZOE]]


def with_parts(parts):
    data = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(List=ONE_CONTACT))) as source,
        zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name, content in ({name: source.read(name) for name in source.namelist()} | parts).items():
            archive.writestr(name, content)
    return data.getvalue()


def sheet_part(rows):
    first = f'<row r="1"><c r="A1" t="inlineStr"><is><t>{ZOE}</t></is></c></row>'
    return {"xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{first}{rows}</sheetData></worksheet>"}


def test_typed_cells_read_as_text_and_rows_keep_their_numbers():
    values = [2025550143, datetime.date(2026, 4, 20), datetime.time(9, 30), 0.1 + 0.2, "02134", True]
    rows = [[], [None, "Reminders"], [None, "Mobile", "Due", "At", "Sum", "Zip", "Paid"], [None, *values]]
    (contact,) = read(workbook(List=rows), region="US", phone_column="2").contacts
    assert (contact.row, contact.phone_number) == (4, ZOE)
    assert contact.variables == {
        "due": "2026-04-20",
        "at": "09:30",
        "sum": "0.3",
        "zip": "02134",
        "paid": "TRUE",
    }


def test_the_one_visible_sheet_with_contacts_is_read():
    data = workbook(Blank=[], Notes=[["Read me"]], Old=[["phone"], [JOSE]], List=ONE_CONTACT, hidden=["Old"])
    assert read(data).numbers == [ZOE]


def test_two_sheets_with_contacts_are_a_question():
    data = workbook(April=ONE_CONTACT, May=[["phone"], [JOSE]])
    assert refusal(data).field == "sheet"
    assert read(data, sheet="may").numbers == [JOSE]
    assert "'April', 'May'" in refusal(data, sheet="June").message


def test_what_is_not_a_whole_workbook_is_named():
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as zipped:
        zipped.writestr("list.csv", ZOE)
    assert "zip archive" in refusal(archive.getvalue()).message
    assert "damaged" in refusal(workbook(List=ONE_CONTACT)[:-100]).message


@pytest.mark.parametrize(
    "rows",
    [
        '<row r="20000"><c r="ZZ20000"><v>1</v></c></row>',
        "<row><x:c t='n' r = 'zz20000'><v>1</v></x:c></row>",
        f'<row r="20000">{"<c/>" * 700}<c><v>1</v></c></row>',
    ],
    ids=["plain", "unusual-xml", "cells-without-places"],
)
def test_a_stray_cell_far_from_the_list_is_refused_before_loading(rows):
    with pytest.raises(TooLarge, match="stray"):
        read(with_parts(sheet_part(rows)))


def test_formatting_far_from_the_list_is_harmless():
    assert read(with_parts(sheet_part('<row r="1048576"><c r="XFD1048576" s="0"/></row>'))).numbers == [ZOE]


@pytest.mark.parametrize(
    "parts",
    [
        {"xl/media/padding.bin": bytes(2_000_000)},
        {
            "xl/sharedStrings.xml": f"<sst><si><t>{'x' * 30_000}</t></si></sst>",
            **sheet_part('<row><c t="s"><v>0</v></c></row>' * 100),
        },
    ],
    ids=["compressed", "shared-text"],
)
def test_a_small_file_that_unpacks_too_far_is_refused(monkeypatch, parts):
    monkeypatch.setattr(workbook_size, "MAX_UNPACKED_BYTES", 1_000_000)
    with pytest.raises(TooLarge, match="unpacks"):
        read(with_parts(parts))
