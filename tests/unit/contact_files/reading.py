"""Short ways to build a file and to read it."""

import io
from typing import NamedTuple

import openpyxl
import pytest

from ringback.domain.basics.errors import Invalid
from ringback.domain.contact_files import ContactFile, ContactRow, ReadOptions, RejectedRow

ZOE, JOSE, ANN = "+12025550143", "+13035550178", "+16025550112"


class Result(NamedTuple):
    file: ContactFile
    contacts: list[ContactRow]
    reasons: dict[int, str]

    @property
    def numbers(self):
        return [contact.phone_number for contact in self.contacts]

    @property
    def people(self):
        return [(contact.phone_number, contact.name, contact.variables) for contact in self.contacts]


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    file = ContactFile(io.BytesIO(data), ReadOptions(**options))
    rows = list(file)
    reasons = {row.row: row.reason for row in rows if isinstance(row, RejectedRow)}
    return Result(file, [row for row in rows if isinstance(row, ContactRow)], reasons)


def refusal(content, **options):
    """The setting that the error names, and its message."""
    with pytest.raises(Invalid) as raised:
        read(content, **options)
    return raised.value.fields[0]


def workbook(hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
