import pytest

from ringback.domain.basics.spreadsheet import as_text
from ringback.domain.contact_files import RejectedRow, rejected_csv_header, rejected_csv_rows


@pytest.mark.parametrize("value", ["=1+1", "+1+1", "-A1", "@SUM(A1)", "\t1", " =1", "\uff1d1", "+1 202"])
def test_a_formula_becomes_text(value):
    assert as_text(value) == f"'{value}"


@pytest.mark.parametrize("value", ["+12025550143", "-80.50", "Zoë", "a=b", ""])
def test_plain_values_are_unchanged(value):
    assert as_text(value) == value


def test_the_reason_stays_under_its_heading_whatever_the_row_holds():
    header = ["phone", "=name"]
    rows = [RejectedRow(2, "short", ["911"]), RejectedRow(5, "long", ["=A1", "Zoë", "more"])]
    lines = (rejected_csv_header(header) + rejected_csv_rows(header, rows)).decode().splitlines()
    assert lines == ["row,phone,'=name,rejected_reason", "2,911,,short", '5,\'=A1,"Zoë,more",long']
