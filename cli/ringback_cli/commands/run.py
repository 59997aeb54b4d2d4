"""`ringback run`: ring a list, as a rehearsal or for real."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ringback.domain.contact_files import ReadOptions
from ringback_cli.commands import options
from ringback_cli.errors import BadInput, explained
from ringback_cli.logins import URL_VARIABLE, Login, find_login
from ringback_cli.terminal import INTERRUPTED, heading, paragraph, say

if TYPE_CHECKING:
    from ringback.domain.forecast import Assumptions
    from ringback_cli.job import Job


def run(
    file: options.ListFile,
    config: options.Config = None,
    agent: options.Agent = None,
    report: Annotated[Path | None, typer.Option(metavar="OUT", help="Save a CSV of every attempt.")] = None,
    as_json: options.AsJson = False,
    url: Annotated[
        str | None, typer.Option(metavar="U", envvar=URL_VARIABLE, help="Place real calls through this API.")
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Place real calls without asking first.")] = False,
    assume: options.Assume = None,
    region: options.Region = None,
    phone_column: options.PhoneColumn = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    separator: options.Separator = None,
) -> None:
    """Ring a list, retry and escalate. Without a URL it is a rehearsal, and no one is rung."""
    from ringback_cli.job import Job, read_assumptions
    from ringback_cli.transfers import check_writable

    reading = ReadOptions(
        region=region, phone_column=phone_column, encoding=encoding, sheet=sheet, separator=separator
    )
    with explained():
        assumptions, job = read_assumptions(assume), Job.read(file, config, reading, agent)
        if report:
            check_writable(report, inputs=(file, config, agent))
        job.check_words()
        job.describe(err=True)
        # A saved login may supply the key, but never the URL: real calls must be asked for each time.
        if url:
            _ring(find_login(url), job, assumptions, asks=not yes, as_json=as_json, report=report)
        else:
            _rehearse(job, as_json=as_json, report=report)


def _ring(
    login: Login, job: "Job", assumptions: "Assumptions", *, asks: bool, as_json: bool, report: Path | None
) -> None:
    from ringback_cli.api import Api
    from ringback_cli.follow import conclude, follow
    from ringback_cli.launch import launch

    if asks and not sys.stdin.isatty():
        raise BadInput(
            "These calls would be real, and there is no terminal to ask at. Add --yes to place them."
        )
    with Api(*login) as api:
        campaign_id = launch(api, job, assumptions, asks=asks)
        say(f"Started {campaign_id} on {api.url}", bold=True, err=True)
        follow(api, campaign_id)
        conclude(api, campaign_id, as_json=as_json, report=report)


def _rehearse(job: "Job", *, as_json: bool, report: Path | None) -> None:
    from ringback_cli.api import Api
    from ringback_cli.follow import conclude
    from ringback_cli.local import LocalStack
    from ringback_cli.rehearsal.rehearse import rehearse
    from ringback_cli.views.heard import show_what_was_heard

    heading("This is a rehearsal: no real call or email goes out", err=True)
    paragraph(
        "The carrier is simulated and the waits are skipped. Starting the local stack...",
        indent="  ",
        err=True,
    )
    try:
        with (
            LocalStack(parameters={"DefaultTimezone": job.commonest_zone}) as stack,
            Api(stack.url, stack.api_key) as api,
        ):
            campaign_id = rehearse(stack, api, job)
            if job.agent:
                show_what_was_heard(stack.simulator.calls())
            conclude(api, campaign_id, as_json=as_json, report=report, emails=stack.emails())
    except KeyboardInterrupt:
        say(err=True)
        say("The rehearsal was stopped.", err=True)
        raise typer.Exit(INTERRUPTED) from None
