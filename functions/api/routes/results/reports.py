"""The reports, and the links to recordings that they hold."""

import hmac
import string
from typing import Any, Literal
from urllib.parse import quote

from ringback.domain.basics.errors import NotFound
from ringback.domain.basics.refs import AttemptRef
from ringback.domain.basics.urls import split_url
from ringback.domain.reports.report import ReportName
from ringback.domain.reports.workbook_file import MEDIA_TYPE as XLSX
from ringback.services.calls.find_recording import find_recording
from ringback.services.calls.record_result import find_call
from ringback.services.reports.request_report import request_report

from ...web.errors import RETRY_AFTER_SECONDS
from ...web.replies import CSV, MAX_REPLY_BYTES, Reply, Response, as_csv, as_file, as_json, redirect, respond
from ...web.request import Request
from ...web.routing import Access, Content, Router
from ..campaigns.campaigns import PREFIX, campaign_of
from ..contacts.contacts import RunQuery

router = Router("", "Reports")

MP3 = "audio/mpeg"


class ReportProgress(Reply):
    status: Literal["building"] = "building"
    rows: int


_LATER: dict[int, Content] = {202: ReportProgress, 302: None}


@router.get(PREFIX + "/{campaign_id}/attempt-report.csv", replies={200: CSV, **_LATER})
def download_attempts_csv(request: Request, campaign_id: str, query: RunQuery) -> Response[Any]:
    """Download a row for each attempt

    A large report is built in the background: ask again while the answer is 202, then follow the redirect.
    """
    return _download(request, campaign_id, query, ReportName.ATTEMPTS_CSV)


@router.get(PREFIX + "/{campaign_id}/attempt-report.xlsx", replies={200: XLSX, **_LATER})
def download_attempts_workbook(request: Request, campaign_id: str, query: RunQuery) -> Response[Any]:
    """Download a row for each attempt, as a workbook

    A large report answers 202 until it is built, and then redirects to the file.
    """
    return _download(request, campaign_id, query, ReportName.ATTEMPTS_XLSX)


@router.get(PREFIX + "/{campaign_id}/contact-report.csv", replies={200: CSV, **_LATER})
def download_contacts_csv(request: Request, campaign_id: str, query: RunQuery) -> Response[Any]:
    """Download a row for each contact, dialled or not

    It shows who gave which answer. A large report answers 202 until it is built, and then redirects.
    """
    return _download(request, campaign_id, query, ReportName.CONTACTS_CSV)


@router.get(PREFIX + "/{campaign_id}/contact-report.xlsx", replies={200: XLSX, **_LATER})
def download_contacts_workbook(request: Request, campaign_id: str, query: RunQuery) -> Response[Any]:
    """Download a row for each contact, as a workbook

    Phone numbers and your own columns are text. A large report answers 202, and then redirects.
    """
    return _download(request, campaign_id, query, ReportName.CONTACTS_XLSX)


def _download(request: Request, campaign_id: str, query: RunQuery, name: ReportName) -> Response[Any]:
    campaign = campaign_of(request, campaign_id)
    run = query.run_of(campaign)
    rows = "contacts" if name.is_of_contacts else "attempts"
    filename = f"{rows}-{campaign.campaign_id}-run-{run.number}.{name.suffix}"
    report = request_report(request.rt, campaign, run, name, MAX_REPLY_BYTES)
    if isinstance(report, bytes):
        return as_csv(report, filename) if name.suffix == "csv" else as_file(report, filename, XLSX)
    if report.is_building:
        return as_json(ReportProgress(rows=report.rows), 202, {"retry-after": str(RETRY_AFTER_SECONDS)})
    location = request.rt.files.download_url(report.path, filename)
    return respond(302, headers={"location": location, "report-truncated": str(report.truncated).lower()})


@router.get("/recordings/{attempt_id}/{recording_key}", access=Access.PUBLIC, replies={200: MP3, 302: None})
def open_recording(request: Request, attempt_id: str, recording_key: str) -> Response[Any]:
    """Go to an attempt's recording

    The link is in the report and in the attempt's record, and needs no key.
    """
    ref = AttemptRef.parse(attempt_id)
    call = find_call(request.rt, ref) if ref else None
    if call is None or not hmac.compare_digest(call.attempt.recording_key.encode(), recording_key.encode()):
        raise NotFound("There is no such recording.")
    found = find_recording(request.rt, call, MAX_REPLY_BYTES)
    if isinstance(found, bytes):
        return respond(200, found, MP3)
    url = quote(found or "", safe=string.punctuation)
    try:
        split_url(url)
    except ValueError:
        raise NotFound("The attempt has no recording at a plain http or https address.") from None
    return redirect(url)
