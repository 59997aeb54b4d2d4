"""A file's headings and a few of its cells, for someone who has yet to say which column is which."""

from contextlib import suppress
from typing import BinaryIO, NamedTuple

from ringback.domain.basics.errors import Invalid
from ringback.domain.contact_files.formats import open_table
from ringback.domain.contact_files.header import Header, SampleRow, find_header, sample_of, with_placeholders
from ringback.domain.contact_files.options import ReadOptions

_EXAMPLES = 3
_LONGEST_EXAMPLE = 100
_FIRST_COLUMN = "1"


class Glance(NamedTuple):
    columns: list[tuple[str, list[str]]]
    phone_column: str | None


def _likeliest_header(sample: list[SampleRow], phone_column: str | None) -> tuple[Header, bool]:
    """Also says whether the phone's column is known, and not just the first."""
    for wanted in (phone_column, None):
        with suppress(Invalid):
            return find_header(sample, wanted), True
    return find_header(sample, _FIRST_COLUMN), False


def glance_at(stream: BinaryIO, options: ReadOptions) -> Glance:
    sample = sample_of(open_table(stream, options))
    found, is_plain = _likeliest_header(sample, options.phone_column)
    header = with_placeholders(found.headings)
    rows = [it.cells for it in sample if it.row > found.row]

    def examples(column: int) -> list[str]:
        return [cell[:_LONGEST_EXAMPLE] for row in rows for cell in row[column:][:1] if cell][:_EXAMPLES]

    columns = [(heading, examples(column)) for column, heading in enumerate(header)]
    return Glance(columns, header[found.phone] if is_plain else None)
