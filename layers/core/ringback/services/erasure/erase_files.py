"""Takes people out of the bucket: uploaded lists, rejected rows and built reports."""

import csv
import re
from collections.abc import Callable, Iterator
from io import BytesIO, StringIO, TextIOWrapper
from typing import BinaryIO
from zipfile import is_zipfile

from ringback.domain.basics.errors import RingbackError
from ringback.domain.basics.redaction import BLANK, without_numbers
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.cohorts.cohort import STALL_SECONDS, Cohort
from ringback.domain.contact_files import MAX_FILE_BYTES, ContactRow
from ringback.domain.erasure.traces import Traces
from ringback.domain.reports.report import Report, ReportName, reports_folder
from ringback.services.basics.aws_ports import Unavailable
from ringback.services.basics.runtime import Runtime
from ringback.services.cohorts.read_cohort import open_list

_SEARCH_SECONDS = 120
_QUOTED_CELLS = re.compile(r"""(?<!\w)['"].*['"]""", re.DOTALL)

_Rows = list[list[str]]


def empty_cohort(rt: Runtime, cohort: Cohort) -> None:
    """Takes everyone out of a finished cohort. Its counts stay."""
    if cohort.is_emptied:
        return
    _delete_copies(rt, cohort)
    _delete_source(rt, cohort)
    _rewrite_rejected(rt, cohort, lambda rows: [list(map(without_numbers, rows[0]))])
    _redact(rt, cohort, without_numbers)

    def note(cohort: Cohort) -> None:
        cohort.error, cohort.is_emptied = cohort.error and _QUOTED_CELLS.sub(BLANK, cohort.error), True

    rt.store.change(cohort, note)


def erase_from_cohort(rt: Runtime, cohort: Cohort, traces: Traces) -> None:
    """An uploaded file that holds them goes whole. Of the rejected rows, only theirs go."""
    _delete_copies(rt, cohort)
    if _source_may_hold(rt, cohort, traces):
        _delete_source(rt, cohort)
    _rewrite_rejected(rt, cohort, lambda rows: _without(traces, rows))
    _redact(rt, cohort, traces.redact)


def delete_reports(rt: Runtime, workspace: str, campaign_id: str) -> None:
    """Each is built afresh when it is next asked for."""
    campaign = rt.store.get(Campaign.key_for(workspace, campaign_id))
    runs = [campaign.ref(run) for run in campaign.runs] if campaign else []
    keys = [Report.key_for(run, name) for run in runs for name in ReportName]
    rt.store.erase(keys)  # First, so that no build goes on.
    rt.files.delete_folder(reports_folder(workspace, campaign_id))
    rt.store.erase(keys)  # One that began meanwhile may have lost its files.


def _delete_copies(rt: Runtime, cohort: Cohort) -> None:
    """A finished import has no use for the form's upload, or for the parts of its rejected rows."""
    rt.files.delete_folder(cohort.upload_path)
    rt.files.delete_folder(cohort.rejected_parts_folder)


def _delete_source(rt: Runtime, cohort: Cohort) -> None:
    rt.files.delete_folder(cohort.sources_prefix)  # An importer that died may have left a second.


def _source_may_hold(rt: Runtime, cohort: Cohort, traces: Traces) -> bool:
    """A file that cannot be searched whole, or not within the function's life, is taken to."""
    if cohort.source_path is None or cohort.truncated:
        return True
    give_up_at = rt.now() + _SEARCH_SECONDS
    try:
        with rt.files.open(cohort.source_path) as file:
            return any(traces.are_in(text) or rt.now() > give_up_at for text in _texts_of(cohort, file))
    except (RingbackError, FileNotFoundError):
        return True


def _texts_of(cohort: Cohort, file: BinaryIO) -> Iterator[str]:
    """As it is stored, which shows what an import passes over, and then as it was read."""
    is_workbook = is_zipfile(file)
    file.seek(0)
    if is_workbook:
        from ringback.domain.contact_files.workbooks.whole_text import whole_text  # Slow to load.

        yield from whole_text(file)
    else:
        yield from (line.replace(b"\0", b"").decode(errors="replace") for line in file)
    file.seek(0)
    for row in open_list(cohort.source, file, cohort.options):
        yield ",".join([*row.cells, row.phone_number] if isinstance(row, ContactRow) else row.cells)


def _rewrite_rejected(rt: Runtime, cohort: Cohort, rewrite: Callable[[_Rows], _Rows]) -> None:
    """Under a lease, since of two erasures at once, the later would put back the other's rows."""
    if not rt.files.exists(cohort.rejected_path) or rewrite(rows := _rejected(rt, cohort)) == rows:
        return
    if cohort.leased_until > rt.now():
        raise Unavailable("another erasure is rewriting the rejected rows")
    cohort.leased_until = rt.now() + STALL_SECONDS
    rt.store.save(cohort)  # Refused if another has had the lease since the cohort was read.
    try:
        text = StringIO()
        csv.writer(text).writerows(rewrite(rows))
        rt.files.put(cohort.rejected_path, BytesIO(text.getvalue().encode()))
    finally:
        rt.store.change(cohort, lambda it: setattr(it, "leased_until", 0))


def _rejected(rt: Runtime, cohort: Cohort) -> _Rows:
    csv.field_size_limit(MAX_FILE_BYTES)
    with rt.files.open(cohort.rejected_path) as file:
        return list(csv.reader(TextIOWrapper(file, "utf-8", errors="replace", newline="")))


def _without(traces: Traces, rows: _Rows) -> _Rows:
    """A row's own number and its reason may hold a short external id by chance."""
    kept = [it for it in rows[1:] if not (traces.are_in(",".join(it[1:-1])) or traces.has_number(it[-1]))]
    return [[traces.redact(it) if traces.has_number(it) else it for it in rows[0]], *kept]


def _redact(rt: Runtime, cohort: Cohort, redact: Callable[[str], str]) -> None:
    def apply(cohort: Cohort) -> None:
        cohort.error = cohort.error and redact(cohort.error)
        cohort.header = list(map(redact, cohort.header))

    rt.store.change(cohort, apply)
