"""The attempt report's rows and columns. Its header is known only once every row has been seen."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from io import TextIOWrapper
from typing import Any, BinaryIO
from zoneinfo import ZoneInfo

from pydantic_core import from_json, to_json

from ringback.domain.basics.records import Part
from ringback.domain.basics.spreadsheet import as_text
from ringback.domain.calls.attempt import Attempt
from ringback.domain.campaigns.run import Run
from ringback.domain.contacts.contact import Contact

FIXED_COLUMNS = (
    "campaign_id", "run_number", "cohort_id", "row", "contact_id", "phone_number", "name", "contact_status",
    "attempt_id", "attempt_number", "kind", "attempted_at", "ended_at", "timezone", "outcome", "duration",
    "disposition", "disconnected_by", "opt_out", "next_step", "next_attempt_at", "connection_id",
    "caller_phone", "call_id", "agent_version", "detail", "recording_url",
)  # fmt: skip
OVERFLOW_COLUMN = "other_fields"
MOST_COLUMNS_OF_A_KIND = 250
_LONGEST_HEADING = 200

# A row as one line of JSON. Lines sort in the order that contacts were uploaded, then by attempt.
Line = bytes


class Columns(Part):
    """The columns that the rows so far call for, in the order that they were met."""

    variables: dict[str, None] = {}
    analysis: dict[str, None] = {}
    overflows: bool = False

    @property
    def names(self) -> list[str]:
        return [*self.variables, *sorted(self.analysis)]

    def admit(self, variables: Iterable[str], analysis: Iterable[str]) -> None:
        for known, names in ((self.variables, variables), (self.analysis, analysis)):
            for name in names:
                if len(known) < MOST_COLUMNS_OF_A_KIND and len(name.encode()) <= _LONGEST_HEADING:
                    known[name] = None
                self.overflows |= name not in known


def line_of(
    contact: Contact, attempt: Attempt, run: Run, zone: str, recording_link: str | None, columns: Columns
) -> Line:
    """Adds to `columns` whatever the row needs."""
    fields = vars(attempt) | {
        "campaign_id": contact.run.campaign_id,
        "run_number": run.number,
        "cohort_id": contact.cohort_id,
        "row": contact.row,
        "contact_id": contact.contact_id,
        "phone_number": contact.phone_number,
        "name": contact.name,
        "contact_status": contact.status,
        "attempt_id": contact.attempt_ref(attempt).attempt_id,
        "attempt_number": attempt.number,
        "attempted_at": _local(attempt.attempted_at, zone),
        "ended_at": _local(attempt.ended_at, zone),
        "next_attempt_at": _local(attempt.next_attempt_at, zone),
        "timezone": zone,
        "caller_phone": attempt.caller,
        "recording_url": recording_link,
    }
    variables = {f"var_{name}": value for name, value in contact.variables.items()}
    analysis: dict[str, str] = {}
    for name, value in _flattened("analysis", attempt.analysis or {}):
        while name in analysis:  # As with {"a_b": 1, "a": {"b": 2}}.
            name += "_"
        analysis[name] = _cell(value)
    columns.admit(variables, analysis)
    place = f"{contact.position}{attempt.number:03d}"
    return to_json([place, [_cell(fields[name]) for name in FIXED_COLUMNS], variables | analysis]) + b"\n"


def write_report(file: BinaryIO, columns: Columns, lines: Iterable[Line], last_words: str | None) -> None:
    # Excel needs the byte order mark to read UTF-8.
    text = TextIOWrapper(file, encoding="utf-8-sig", newline="")
    writer, names = csv.writer(text), columns.names
    header = [*FIXED_COLUMNS, *names, *([OVERFLOW_COLUMN] if columns.overflows else [])]
    writer.writerow(map(as_text, header))
    for line in lines:
        _, cells, others = from_json(line)
        cells += [others.pop(name, "") for name in names]
        if columns.overflows:
            cells.append(_cell(others or None))
        writer.writerow(map(as_text, cells))
    if last_words:
        writer.writerow([last_words, *[""] * (len(header) - 1)])
    text.detach()


def _local(at: float | None, zone: str) -> str | None:
    """With no offset, since a spreadsheet would then take it for text."""
    return None if at is None else datetime.fromtimestamp(at, ZoneInfo(zone)).strftime("%Y-%m-%d %H:%M:%S")


def _flattened(prefix: str, fields: Mapping[str, Any]) -> Iterator[tuple[str, object]]:
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _flattened(f"{prefix}_{name}", value)
        else:
            yield f"{prefix}_{name}", value


def _cell(value: object) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else to_json(value).decode()
