"""Asks before a person is erased, and stays with the erasure until it is done."""

import time

import typer

from ringback_cli.api import Api, Json
from ringback_cli.errors import Unreachable
from ringback_cli.terminal import INTERRUPTED, say
from ringback_cli.views.people import show_people

_POLL_SECONDS = 1
_WAITS = {
    "call": "Waiting for their calls to end and be settled...",
    "import": "Waiting for an import to finish...",
}


def confirm_erasure(found: list[Json], *, by_number: bool) -> None:
    """A number may be a whole family's, so they are shown first."""
    show_people(found, err=True)
    if by_number:
        say("Anyone who had this number before a correction is erased too.", err=True)
    typer.confirm("Erase them from every campaign and file? This cannot be undone.", abort=True, err=True)


def await_erasure(api: Api, erasure: Json) -> Json:
    path, told = f"erasures/{erasure['erasure_id']}", set[str]()
    try:
        while erasure["status"] != "completed":
            if (wait := _WAITS.get(erasure["waiting_for"])) and wait not in told:
                told.add(wait)
                say(wait, err=True)
            time.sleep(_POLL_SECONDS)
            erasure = api.get(path)
    except KeyboardInterrupt:
        say(f"No longer waiting. The erasure goes on: {erasure['url']}", err=True)
        raise typer.Exit(INTERRUPTED) from None
    except Unreachable as error:
        raise Unreachable(f"{error} The erasure goes on: {erasure['url']}") from error
    return erasure
