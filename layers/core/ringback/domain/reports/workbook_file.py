"""Writes a table as a workbook of one sheet, in which every cell is text or a count and none is a formula.

It streams straight into the archive. The usual libraries first spool the sheet's XML to disk, which for a
full report is a gigabyte, and take most of the time that the importer has.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

_COUNTS = frozenset({"run_number", "row", "attempt_number", "duration", "agent_version", "dials"})
_LONGEST_CELL = 32_767
_ROWS_PER_WRITE = 500
# What XML cannot carry is written as _x0001_, and so is the start of any text that already looks like that.
_SPECIAL = re.compile(r"[&<>\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}

_PROLOG = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPES = "application/vnd.openxmlformats-officedocument.spreadsheetml"
MEDIA_TYPE = f"{_TYPES}.sheet"


def _relations(*targets: tuple[str, str]) -> str:
    entries = "".join(
        f'<Relationship Id="{kind}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for kind, target in targets
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{entries}</Relationships>'


_FIXED_PARTS = {
    "[Content_Types].xml": (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Override PartName="/xl/workbook.xml" ContentType="{_TYPES}.sheet.main+xml"/>'
        f'<Override PartName="/xl/worksheets/sheet1.xml" ContentType="{_TYPES}.worksheet+xml"/>'
        f'<Override PartName="/xl/styles.xml" ContentType="{_TYPES}.styles+xml"/></Types>'
    ),
    "_rels/.rels": _relations(("officeDocument", "xl/workbook.xml")),
    "xl/_rels/workbook.xml.rels": _relations(
        ("worksheet", "worksheets/sheet1.xml"), ("styles", "styles.xml")
    ),
    "xl/workbook.xml": (
        f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}">'
        '<sheets><sheet name="Report" sheetId="1" r:id="worksheet"/></sheets></workbook>'
    ),
    # Style 1 is the Text format, so that a cell stays text even when someone edits it. Style 2 is bold too.
    "xl/styles.xml": (
        f'<styleSheet xmlns="{_MAIN}"><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
        '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2">'
        '<fill><patternFill patternType="none"/></fill>'
        '<fill><patternFill patternType="gray125"/></fill></fills>'
        '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
        '<cellXfs count="3"><xf xfId="0"/><xf xfId="0" numFmtId="49" applyNumberFormat="1"/>'
        '<xf xfId="0" numFmtId="49" fontId="1" applyNumberFormat="1" applyFont="1"/></cellXfs>'
        '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
    ),
}
_SHEET_START = (
    f'<worksheet xmlns="{_MAIN}"><sheetViews><sheetView workbookViewId="0">'
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
    '<sheetFormatPr defaultColWidth="20" defaultRowHeight="15"/><sheetData>'
)


def write_workbook(file: BinaryIO, table: Iterator[list[str]]) -> None:
    header = next(table)
    columns = [(_letters(index), name in _COUNTS) for index, name in enumerate(header)]
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for path, content in _FIXED_PARTS.items():
            archive.writestr(path, _PROLOG + content)
        with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
            sheet.write((_PROLOG + _SHEET_START + _row(1, header, columns, style=2)).encode())
            rows, last = enumerate(table, start=2), 1
            while batch := list(islice(rows, _ROWS_PER_WRITE)):
                sheet.write("".join([_row(number, cells, columns) for number, cells in batch]).encode())
                last = batch[-1][0]
            cells = f"A1:{columns[-1][0]}{last}"
            sheet.write(
                f'</sheetData><autoFilter ref="{cells}"/><ignoredErrors>'
                f'<ignoredError sqref="{cells}" numberStoredAsText="1"/></ignoredErrors></worksheet>'.encode()
            )


def _row(number: int, cells: Sequence[str], columns: Sequence[tuple[str, bool]], style: int = 1) -> str:
    parts = [
        f'<c r="{letters}{number}"><v>{cell}</v></c>'
        if is_count and cell.isdecimal()
        else f'<c r="{letters}{number}" s="{style}" t="inlineStr"><is>{_text(cell)}</is></c>'
        for cell, (letters, is_count) in zip(cells, columns, strict=True)
        if cell
    ]
    return f'<row r="{number}">{"".join(parts)}</row>'


def _text(cell: str) -> str:
    text = _SPECIAL.sub(_escape, cell[:_LONGEST_CELL])
    return f"<t>{text}</t>" if text == text.strip() else f'<t xml:space="preserve">{text}</t>'


def _escape(match: re.Match[str]) -> str:
    return _ENTITIES.get(match[0]) or f"_x{ord(match[0]):04X}_"


def _letters(index: int) -> str:
    rest, letter = divmod(index, 26)
    return (_letters(rest - 1) if rest else "") + chr(ord("A") + letter)
