"""Writes a table as a CSV file that a spreadsheet opens safely."""

import csv
from collections.abc import Iterable
from io import TextIOWrapper
from typing import BinaryIO

from ringback.domain.basics.spreadsheet import as_text


def write_csv(file: BinaryIO, table: Iterable[list[str]]) -> None:
    # Excel needs the byte order mark to read UTF-8.
    text = TextIOWrapper(file, encoding="utf-8-sig", newline="")
    csv.writer(text).writerows(map(as_text, cells) for cells in table)
    text.detach()
