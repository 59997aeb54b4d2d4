"""The attempt report, and the links to recordings that it holds."""

import hmac
import string
from typing import Any, Literal
from urllib.parse import quote

from ringback.domain.basics.errors import NotFound
from ringback.domain.basics.refs import AttemptRef
from ringback.domain.basics.urls import split_url
from ringback.services.calls.record_result import find_call
from ringback.services.reports.request_report import request_report

from ...web.errors import RETRY_AFTER_SECONDS
from ...web.replies import CSV, MAX_REPLY_BYTES, Reply, Response, as_csv, as_json, redirect, respond
from ...web.request import Request
from ...web.routing import Access, Router
from ..campaigns.campaigns import PREFIX, campaign_of
from ..contacts.contacts import RunQuery

router = Router("", "Reports")


class ReportProgress(Reply):
    status: Literal["building"] = "building"
    rows: int


@router.get(PREFIX + "/{campaign_id}/attempt-report.csv", replies={200: CSV, 202: ReportProgress, 302: None})
def read_report(request: Request, campaign_id: str, query: RunQuery) -> Response[Any]:
    """Download a row for each attempt

    A large report is built in the background: ask again while the answer is 202, then follow the redirect.
    """
    campaign = campaign_of(request, campaign_id)
    run = query.run_of(campaign)
    filename = f"attempts-{campaign.campaign_id}-run-{run.number}.csv"
    report = request_report(request.rt, campaign, run, MAX_REPLY_BYTES)
    if isinstance(report, bytes):
        return as_csv(report, filename)
    if report.is_building:
        return as_json(ReportProgress(rows=report.rows), 202, {"retry-after": str(RETRY_AFTER_SECONDS)})
    location = request.rt.files.download_url(report.path, filename)
    return respond(302, headers={"location": location, "report-truncated": str(report.truncated).lower()})


@router.get("/recordings/{attempt_id}/{recording_key}", access=Access.PUBLIC, replies={302: None})
def open_recording(request: Request, attempt_id: str, recording_key: str) -> Response[Any]:
    """Go to an attempt's recording

    The link is in the report and in the attempt's record, and needs no key.
    """
    ref = AttemptRef.parse(attempt_id)
    call = find_call(request.rt, ref) if ref else None
    if call is None or not hmac.compare_digest(call.attempt.recording_key.encode(), recording_key.encode()):
        raise NotFound("There is no such recording.")
    url = quote(call.attempt.recording_url or "", safe=string.punctuation)
    try:
        split_url(url)
    except ValueError:
        raise NotFound("The attempt has no recording at a plain http or https address.") from None
    return redirect(url)
