"""A cell is read as a spreadsheet shows it."""

import datetime
import io
import random

import openpyxl
import pytest

from ringback.domain.contact_files.workbooks.number_formats import NumberFormat, ask_library
from tests.unit.contact_files.reading import JOSE, ZOE, read
from tests.unit.contact_files.test_workbooks import with_parts

ACCOUNTING = r'_("$"* #,##0.00_);_("$"* \(#,##0.00\);_("$"* "-"??_);_(@_)'
LAKHS = r"[>=10000000]##\,##\,##\,##0;[>=100000]##\,##\,##0;##,##0"
SHOWN = [
    (1000 / 3, '"$"#,##0.00', "$333.33"),
    (1250.5, "$#,##0.00", "$1,250.50"),
    (-5, "$#,##0.00", "-$5.00"),
    (1.005, "0.00", "1.01"),
    (2.5, "0", "3"),
    (2134, "00000", "02134"),
    (0.15, "0%", "15%"),
    (0.0725, "0.00%", "7.25%"),
    (1250.5, ACCOUNTING, "$1,250.50"),
    (-1250.5, ACCOUNTING, "$(1,250.50)"),
    (0, ACCOUNTING, "$-"),
    (-12, "#,##0.00;[Red](#,##0.00)", "(12.00)"),
    (1250.5, r"#,##0.00\ [$€-407]", "1,250.50 €"),
    (80, "[$£-809]#,##0.00", "£80.00"),
    (5, "[$-en-US]0.0", "5.0"),
    (12345678, LAKHS, "1,23,45,678"),
    (123456789, r"000\-00\-0000", "123-45-6789"),
    (1234567, '#,##0,"K"', "1,235K"),
    (12, '0" m2"', "12 m2"),
    (1.5, "# ?/?", "1 1/2"),
    (1234567890123, "General", "1234567890123"),
    (1e300, "0.00", "1e+300"),
    ("0080", "0.00", "0080"),
    (datetime.date(2026, 4, 3), "dd/mm/yy", "2026-04-03"),
    (datetime.datetime.fromisoformat("2026-04-03 14:30"), "m/d/yy h:mm AM/PM", "2026-04-03 14:30"),
    ("#N/A", "0.00", ""),
]


def formatted(headings, cells):
    """The list is on the second sheet, and starts in its second column."""
    book = openpyxl.Workbook()
    sheet = book.create_sheet("R&D")
    sheet.append([None, *headings])
    for column, (value, code) in enumerate(cells, start=2):
        sheet.cell(2, column, value).number_format = code
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def test_numbers_read_as_their_cells_show_them():
    headings = ["phone", *(f"v{at}" for at in range(len(SHOWN)))]
    (contact,) = read(formatted(headings, [(ZOE, "@"), *(case[:2] for case in SHOWN)])).contacts
    assert list(contact.variables.values()) == [shown for _, _, shown in SHOWN]


@pytest.mark.parametrize(
    ("value", "code", "numbers"),
    [
        (2025550143, "0.00E+00", [ZOE]),
        (2025550143, "$#,##0.00", [ZOE]),
        (2025550143, r"[<=9999999]###\-####;\(###\)\ ###\-####", [ZOE]),
        (2025550142.6, "0", []),
        (2079460958, '"+44 "0', ["+442079460958"]),
        (919877000000, r"\+0", []),
    ],
)
def test_a_format_never_changes_a_phone_numbers_digits(value, code, numbers):
    assert read(formatted(["phone"], [(value, code)]), region="US").numbers == numbers


@pytest.mark.parametrize(
    "cell", ['<c s="1" r="B2">', "<c s='1'>", '<c r="B2" t="n" s="1">', '<c r="B2" s="1" cm="1">']
)
def test_formats_are_found_however_a_cell_is_written(cell):
    def text(words):
        return f'<c t="inlineStr"><is><t>{words}</t></is></c>'

    rows = f"<row>{text('phone')}{text('rate')}</row><row>{text(ZOE)}{cell}<v>0.15</v></c></row>"
    parts = {
        "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>",
        "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="9"/></cellXfs></styleSheet>',
    }
    assert read(with_parts(parts)).contacts[0].variables == {"rate": "15%"}


@pytest.mark.parametrize(
    "code", sorted({code for _, code, _ in SHOWN} | {"#.00", "0.0#", '"{"0"}"', "0;0.0"})
)
def test_a_mould_gives_what_the_library_would(code):
    chance, number_format = random.Random(code), NumberFormat(code)
    for _ in range(150):
        number = round(chance.uniform(-1, 1) * 10 ** chance.randint(-3, 13), chance.randint(0, 4))
        assert number_format.show(number) == ask_library(number, code.replace("[$-en-US]", ""))


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#NAME?", "#REF!", "#WERT!", "#¡VALOR!", "#######"])
def test_an_error_is_blank_in_a_csv(error):
    result = read(f"phone,name,timezone,amount,unit\n{ZOE},{error},{error},{error},#12\n{error},Al,,1,#A\n")
    assert result.people == [(ZOE, None, {"amount": "", "unit": "#12"})]
    assert list(result.reasons) == [3]


@pytest.mark.parametrize(
    ("headings", "cells", "name"),
    [
        ("Patient", "Mira Rao", "Mira Rao"),
        ("CUSTOMER", "Mira Rao", "Mira Rao"),
        ("Customer", "C-10023", None),
        ("Patient,Client", "Rex,Mira Rao", None),
        ("Patient,First name", "Rex,Mira", "Mira"),
    ],
)
def test_a_lone_column_for_the_person_gives_the_name_and_stays_a_variable(headings, cells, name):
    (contact,) = read(f"phone,{headings}\n{JOSE},{cells}\n").contacts
    assert contact.name == name
    assert list(contact.variables.values()) == cells.split(",")
