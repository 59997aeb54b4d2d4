"""`ringback login`: find a deployed stack's URL and first key, and keep them."""

from typing import Annotated

import typer

from ringback_cli.commands.aws_options import AwsProfile, AwsRegion
from ringback_cli.errors import explained
from ringback_cli.logins import save_login
from ringback_cli.terminal import columns, say


def login(
    stack: Annotated[str, typer.Option(metavar="NAME", help="The CloudFormation stack.")],
    region: AwsRegion = None,
    profile: AwsProfile = None,
    show_key: Annotated[bool, typer.Option("--show-key", help="Print the key, for the console.")] = False,
) -> None:
    """Find a deployed stack's URL and first key, with your AWS credentials, and save them."""
    from ringback_cli.deployed_stack import look_up_login

    with explained():
        found = look_up_login(stack, region, profile)
        path = save_login(found)
    say(f"Logged in to {stack}.", bold=True)
    columns(
        [
            ("API", found.url),
            ("Console", f"{found.url}/console"),
            ("Key", found.api_key if show_key else "(--show-key prints it)"),
            ("Saved in", str(path)),
        ]
    )
    say(f"`ringback run FILE` still rehearses. For real calls, add --url {found.url}")
