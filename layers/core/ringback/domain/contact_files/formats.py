"""Tells a file's format from its content, since names and media types are often wrong."""

import io
import re
from typing import BinaryIO

from ringback.domain.basics.errors import Invalid, TooLarge
from ringback.domain.contact_files.delimited import DelimitedText
from ringback.domain.contact_files.limits import MAX_FILE_BYTES, MEGABYTE
from ringback.domain.contact_files.options import ReadOptions
from ringback.domain.contact_files.rows import Table

_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old .xls workbook, or one that is locked with a password",
    rb"%PDF-": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a": "a compressed archive",
    rb"\{\\rtf": "a rich text document",
    rb"(?i:BEGIN:VCARD)": "a vCard address book",
    rb"(?i:<(?:\?xml|!doctype|html|table|meta))": "a web page or XML",
    rb'(?:\[\s*)?\{\s*"': "JSON",
}


def open_table(stream: BinaryIO, options: ReadOptions) -> Table:
    size = stream.seek(0, io.SEEK_END)
    if size > MAX_FILE_BYTES:
        raise TooLarge(f"The file is larger than {MAX_FILE_BYTES // MEGABYTE} MB. Split it into several.")
    stream.seek(0)
    start = stream.read(256)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        from ringback.domain.contact_files.workbooks.sheets import open_sheet

        return open_sheet(stream, options)
    for signature, kind in _OTHER_FORMATS.items():
        if re.match(rb"(?:\xef\xbb\xbf)?\s*(?:" + signature + b")", start):
            raise Invalid.field("file", f"This is {kind}. Save the list as CSV or as a plain .xlsx.")
    return DelimitedText(stream, size, options)
