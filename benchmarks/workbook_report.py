"""Joins an attempt report of 500,000 rows into a workbook, as the importer does, and reads it back."""

import resource
import sys
import time
import zipfile
from tempfile import TemporaryFile

from ringback.domain.calls.outcomes import Outcome
from ringback.domain.reports.attempt_rows import attempt_line
from ringback.domain.reports.report import ReportName
from ringback.domain.reports.report_rows import Columns
from ringback.services.reports.write_report import write_report
from tests.simulation.deployment import deployment
from tests.unit.factories import a_campaign, a_contact, dial

ROWS = 500_000
_SMALLEST_IMPORTER_MB = 512


def lines(columns):
    contact, run = (
        a_contact(name="=1+1", variables={"amount": "1,250.50", "due": "2027-01-11"}),
        a_campaign().run,
    )
    attempt = dial(contact)
    attempt.outcome, attempt.duration = Outcome.ANSWERED, 45
    line = attempt_line(contact, attempt, run, "UTC", None, columns)
    number = contact.phone_number.encode()
    return (line.replace(number, b"+1303%07d" % row) for row in range(ROWS))


def main():
    columns, began = Columns(), time.process_time()
    with TemporaryFile() as file:
        write_report(file, ReportName.ATTEMPTS_XLSX, columns, lines(columns))
        seconds, size = time.process_time() - began, file.tell()
        rows = formulas = 0
        with zipfile.ZipFile(file).open("xl/worksheets/sheet1.xml") as sheet:
            tail = b""
            while block := sheet.read(1 << 20):
                whole, _, tail = (tail + block).rpartition(b"</row>")
                rows, formulas = rows + whole.count(b"<row "), formulas + whole.count(b"<f")
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{rows - 1:,} rows, {formulas} formulas, {size / 1e6:.0f} MB;",
        f"{seconds:.0f} s, {peak_mb:.0f} MB of memory",
    )
    timeout = deployment().functions["importer"].timeout
    if (rows - 1, formulas) != (ROWS, 0) or peak_mb > _SMALLEST_IMPORTER_MB or seconds > timeout:
        sys.exit("The workbook is not whole, holds a formula, or does not fit the importer.")
