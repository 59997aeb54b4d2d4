"""A cohort's source, from its checkpoint on, as chunks that are the same every time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import BinaryIO

from pydantic_core import from_json

from ringback.domain.basics.refs import contact_id_of
from ringback.domain.cohorts.cohort import Cohort, ListCopy
from ringback.domain.contact_files import (
    ContactFile,
    ContactList,
    ContactRow,
    ReadOptions,
    RejectedRow,
    read_records,
)
from ringback.domain.contacts.contact import Contact
from ringback.services.basics.runtime import Runtime
from ringback.services.contacts.list_contacts import list_contacts

CHUNK_ROWS = 1000


@dataclass(slots=True)
class Chunk:
    # Each contact with the cells that it was read from, in case it is refused after all.
    contacts: list[tuple[Contact, Sequence[str]]]
    cursor: str | None  # `None` after the last.
    progress: float
    rejected: list[RejectedRow] = field(default_factory=list)
    header: list[str] = field(default_factory=list)
    truncated: bool = False
    why_empty: str | None = None


def open_list(source: str, content: BinaryIO, options: ReadOptions) -> ContactList:
    return (
        read_records(from_json(content.read()), options)
        if source == "json"
        else ContactFile(content, options)
    )


def read_file(rt: Runtime, cohort: Cohort, path: str) -> Iterator[Chunk]:
    with rt.files.open(path) as content:
        contact_list = open_list(cohort.source, content, cohort.options)
        done = int(cohort.cursor or 0)
        # The rows before the checkpoint are read again, since later ones may be their duplicates.
        rows = islice(contact_list, done, None)
        while True:
            batch = list(islice(rows, CHUNK_ROWS))
            done += len(batch)
            is_last = len(batch) < CHUNK_ROWS
            yield Chunk(
                contacts=[(_contact(cohort, row), row.cells) for row in batch if isinstance(row, ContactRow)],
                cursor=None if is_last else str(done),
                progress=contact_list.fraction_read,
                rejected=[row for row in batch if isinstance(row, RejectedRow)],
                header=contact_list.header,
                truncated=contact_list.truncated,
                why_empty=contact_list.why_empty() if is_last else None,
            )
            if is_last:
                return


def read_copy(rt: Runtime, cohort: Cohort, copy: ListCopy) -> Iterator[Chunk]:
    cursor = cohort.cursor
    while True:
        originals, cursor = list_contacts(rt, copy.run, cursor=cursor, limit=CHUNK_ROWS)
        wanted = [contact for contact in originals if copy.scope == "all" or not contact.picked_up]
        yield Chunk(
            contacts=[(contact.fresh_copy(cohort.run), [contact.phone_number]) for contact in wanted],
            cursor=cursor,
            progress=int(cursor[:4], 16) / 0x10000 if cursor else 1,
            header=["phone_number"],
        )
        if cursor is None:
            return


def _contact(cohort: Cohort, row: ContactRow) -> Contact:
    return Contact(
        run=cohort.run,
        contact_id=contact_id_of(cohort.run.workspace, row.phone_number),
        phone_number=row.phone_number,
        name=row.name,
        timezone=row.timezone,
        variables=row.variables,
        cohort_id=cohort.cohort_id,
        row=row.row,
    )
