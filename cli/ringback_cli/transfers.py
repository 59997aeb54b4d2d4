"""Files to and from a stack. What goes by way of S3 goes without the API key."""

import os
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

import requests

from ringback.domain.contact_files.limits import MAX_FILE_BYTES, MEGABYTE
from ringback_cli.api import TIMEOUT_SECONDS, Api, Json, campaign_path, session_for
from ringback_cli.errors import BadInput, CommandFailed
from ringback_cli.job import Job, read_bytes
from ringback_cli.terminal import say

# Lambda takes 6 MB, and a body grows by a third on its way there.
LARGEST_DIRECT_UPLOAD = 4_000_000
_POLL_SECONDS = 1
_CHUNK_BYTES = 1 << 16


def upload_list(api: Api, path: str, job: Job) -> Json:
    """Gives the cohort, once all of it is in."""
    options = job.options.model_dump(
        include={"phone_column", "encoding", "sheet", "separator"}, exclude_none=True
    )
    if len(job.content) <= LARGEST_DIRECT_UPLOAD:
        headers = {"Content-Type": "application/octet-stream"}
        cohort: Json = api.request(
            "POST", f"{path}/upload", data=job.content, params=options, headers=headers
        ).json()
    else:
        cohort = _send_by_form(api, path, job.content, {"replace": True, **options})
    return _once_imported(api, path, cohort, job.name)


def add_file(api: Api, path: str, file: Path, options: Json) -> Json:
    """Gives the cohort, once all of it is in."""
    if len(content := read_bytes(file)) > MAX_FILE_BYTES:
        raise BadInput(f"{file} is over {MAX_FILE_BYTES // MEGABYTE} MB. Split it into smaller files.")
    cohort = _send_by_form(api, path, content, {"name": file.name[:200], **options})
    return _once_imported(api, path, cohort, file.name)


def _send_by_form(api: Api, path: str, content: bytes, options: Json) -> Json:
    cohort = api.create(f"{path}/cohorts", options)
    form = cohort["upload"]
    with _without_key("POST", form["url"], data=form["fields"], files={"file": ("list", content)}):
        return cohort


def _once_imported(api: Api, path: str, cohort: Json, name: str) -> Json:
    while cohort["status"] == "processing":
        time.sleep(_POLL_SECONDS)
        cohort = api.get(f"{path}/cohorts/{cohort['cohort_id']}")
    if cohort["status"] == "failed":
        raise BadInput(f"{name}: {cohort['error']}")
    return cohort


def check_writable(out: Path, inputs: Iterable[Path | None] = ()) -> None:
    """For before the work, so that it is not done for nothing."""
    if any(given and out.exists() and out.samefile(given) for given in inputs):
        raise BadInput(f"The report would overwrite {out}. Name another file.")
    if out.is_dir() or not os.access(out if out.exists() else out.parent, os.W_OK):
        raise BadInput(f"Cannot write the report to {out}.")


def save_report(
    api: Api, campaign_id: str, out: Path, run_number: int | None = None, rows: str = "attempt"
) -> None:
    suffix = "xlsx" if out.suffix.lower() == ".xlsx" else "csv"
    path, query = f"{campaign_path(campaign_id)}/{rows}-report.{suffix}", {"run": run_number}
    while (reply := api.request("GET", path, params=query)).status_code == 202:
        time.sleep(_POLL_SECONDS)
    if not reply.is_redirect:
        _write(reply, out)
        return
    with _without_key("GET", urljoin(reply.url, reply.headers["location"])) as download:
        _write(download, out)
    if reply.headers.get("report-truncated") == "true":
        say("The run has more rows than a report holds, so some are left out.", err=True)


def _write(reply: requests.Response, out: Path) -> None:
    chunks = reply.iter_content(_CHUNK_BYTES)
    if out.is_file():
        say(f"Replacing {out}.", err=True)
    try:
        with out.open("wb") as file:
            file.writelines(chunks)
    except requests.RequestException:
        raise CommandFailed(f"The download broke off, so {out} is not whole. Ask for it again.") from None
    except OSError as error:
        raise CommandFailed(f"Cannot write {out}: {error.strerror}.") from None


@contextmanager
def _without_key(method: str, url: str, **options: Any) -> Iterator[requests.Response]:
    with session_for(url) as session:
        try:
            reply = session.request(method, url, timeout=TIMEOUT_SECONDS, stream=True, **options)
        except requests.RequestException as error:
            # The error's own words would show the URL, which opens the file to anyone.
            raise CommandFailed(f"No answer from the stack's bucket ({type(error).__name__}).") from None
        with reply:
            if not reply.ok:
                raise CommandFailed(f"The stack's bucket answered {reply.status_code}.")
            yield reply
