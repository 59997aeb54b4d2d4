"""How a command fails: one line for the user, and an exit status."""

from collections.abc import Iterator
from contextlib import contextmanager

import typer

from ringback.domain.basics.errors import RingbackError
from ringback_cli.local.errors import LocalStackError
from ringback_cli.terminal import BAD_INPUT, fail


class CommandFailed(Exception):
    status = 1


class BadInput(CommandFailed):
    status = BAD_INPUT


class Unreachable(CommandFailed):
    """Trouble that may pass."""


@contextmanager
def explained() -> Iterator[None]:
    try:
        yield
    except CommandFailed as error:
        fail(str(error), error.status)
    except RingbackError as error:
        fail(error.message)
    except LocalStackError as error:
        typer.echo(str(error), err=True)  # It may end with lines of the log.
        raise typer.Exit(1) from error
