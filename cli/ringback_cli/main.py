"""The `ringback` command. Each subcommand lives in its own module under `commands`.

All of those modules load at every start, so each imports what is slow only when its command runs.
"""

from collections.abc import Callable
from typing import Annotated

import typer

from ringback_cli.commands import campaigns, people
from ringback_cli.commands.check import check
from ringback_cli.commands.doctor import doctor
from ringback_cli.commands.forecast import forecast
from ringback_cli.commands.local import local
from ringback_cli.commands.login import login
from ringback_cli.commands.restore import export_dnc, restore
from ringback_cli.commands.run import run

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"ringback {version('ringback')}")
        raise typer.Exit


@app.callback()
def ringback(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Ring a list of people at a set pace, retry, and escalate whoever cannot be reached."""


for command in (run, check, forecast, local):
    app.command()(command)

_ON_A_STACK: dict[str, Callable[..., None]] = {
    "login": login,
    "doctor": doctor,
    **campaigns.COMMANDS,
    **people.COMMANDS,
    "export-dnc": export_dnc,
    "restore": restore,
}
for name, on_a_stack in _ON_A_STACK.items():
    app.command(name, rich_help_panel="On a deployed stack")(on_a_stack)
