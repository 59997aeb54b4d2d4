"""The commands that look at a stack's campaigns, and steer them."""

import json
import sys
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

import typer

from ringback_cli.commands.connecting import connected
from ringback_cli.commands.options import AsJson, CampaignId, Url
from ringback_cli.terminal import say


def list_campaigns(
    status: Annotated[str | None, typer.Option(help="Only those that are running, say.")] = None,
    limit: Annotated[int, typer.Option(min=1, help="How many to show at most.")] = 50,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """List campaigns, newest first."""
    from ringback_cli.views.results import show_campaigns

    with connected(url) as api:
        campaigns = list(islice(api.each("campaigns", status=status, limit=min(limit, 100)), limit))
    if as_json:
        typer.echo(json.dumps({"items": campaigns}))
    else:
        show_campaigns(campaigns)


def watch(campaign: CampaignId, url: Url = None, as_json: AsJson = False) -> None:
    """Show a campaign's progress until it completes or pauses, then its results."""
    from ringback_cli.follow import conclude, follow

    with connected(url) as api:
        follow(api, campaign)
        conclude(api, campaign, as_json=as_json)


def pause(campaign: CampaignId, url: Url = None, as_json: AsJson = False) -> None:
    """Pause a running campaign. Live calls finish."""
    _steer(campaign, "pause", url, as_json)


def resume(campaign: CampaignId, url: Url = None, as_json: AsJson = False) -> None:
    """Resume a paused campaign, or start a draft."""
    _steer(campaign, "resume", url, as_json)


def stop(
    campaign: CampaignId,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """End a campaign's run for good. Live calls finish."""
    # A script that wants the ringing to end must not be held up by a question.
    if not yes and sys.stdin.isatty():
        typer.confirm("Those who still wait will not be rung in this run. Stop it?", abort=True, err=True)
    _steer(campaign, "stop", url, as_json)


def report(
    campaign: CampaignId,
    out: Annotated[
        Path | None,
        typer.Argument(metavar="[OUT]", help="CAMPAIGN.csv, by default. End it in .xlsx for a workbook."),
    ] = None,
    contacts: Annotated[
        bool, typer.Option("--contacts", help="A row for each person, not for each dial.")
    ] = False,
    run: Annotated[int | None, typer.Option(min=1, help="An earlier run's number.")] = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask before replacing a file.")] = False,
    url: Url = None,
) -> None:
    """Save a report of every dial, or of every person."""
    from ringback_cli.transfers import check_writable, save_report

    out, rows = out or Path(f"{quote(campaign, safe='')}.csv"), "contact" if contacts else "attempt"
    with connected(url) as api:
        check_writable(out)
        if out.is_file() and not yes and sys.stdin.isatty():  # A script is told, and not held up.
            typer.confirm(f"{out} exists. Replace it?", abort=True, err=True)
        save_report(api, campaign, out, run, rows)
    say(f"The report of every {rows} is in {out}.", err=True)


COMMANDS: dict[str, Callable[..., None]] = {
    "list": list_campaigns,
    "watch": watch,
    "pause": pause,
    "resume": resume,
    "stop": stop,
    "report": report,
}


def _steer(campaign_id: str, action: str, url: str | None, as_json: bool) -> None:
    from ringback_cli.api import campaign_path
    from ringback_cli.views.results import state_of

    with connected(url) as api:
        campaign = api.post(f"{campaign_path(campaign_id)}/{action}")
    if as_json:
        typer.echo(json.dumps(campaign))
    else:
        say(f"{campaign['name']} is {state_of(campaign)}.")
