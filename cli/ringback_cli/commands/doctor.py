"""`ringback doctor`: prove a deployed stack without ringing anyone."""

import json
from typing import Annotated

import typer

from ringback_cli.commands.aws_options import AwsProfile, AwsRegion
from ringback_cli.commands.options import AsJson, Url
from ringback_cli.errors import explained
from ringback_cli.logins import find_login
from ringback_cli.terminal import count, paragraph, say


def doctor(
    context: typer.Context,
    stack: Annotated[
        str | None, typer.Option(metavar="NAME", help="Find the URL and key with your AWS credentials.")
    ] = None,
    url: Url = None,
    as_json: AsJson = False,
    wait: Annotated[
        int, typer.Option(min=1, max=900, help="Seconds that each leg of the probe may take.")
    ] = 30,
    region: AwsRegion = None,
    profile: AwsProfile = None,
) -> None:
    """Prove that a stack and its connections work, without ringing anyone."""
    from ringback_cli.api import Api
    from ringback_cli.examination import examine

    checks = []
    with explained():
        if stack:
            from ringback_cli.deployed_stack import look_up_login

            login = look_up_login(stack, region, profile)
            # A URL from the environment may be another stack's, and must not be sent this one's key.
            source = context.get_parameter_source("url")
            if url and source and source.name == "COMMANDLINE":
                login = login._replace(url=url)
        else:
            login = find_login(url)
        with Api(*login) as api:
            for check in examine(api, wait):
                checks.append(check)
                if not as_json:
                    verdict, colour = ("ok  ", "green") if check["ok"] else ("FAIL", "red")
                    say(f"{verdict}  {check['name']}", colour=colour)
                    paragraph(check["message"], indent=" " * 6)
    failed = sum(not check["ok"] for check in checks)
    if as_json:
        typer.echo(json.dumps({"ok": not failed, "checks": checks}))
    else:
        say(f"{count(len(checks), 'check')}: {failed or 'none'} failed.", bold=True)
    raise typer.Exit(1 if failed else 0)
