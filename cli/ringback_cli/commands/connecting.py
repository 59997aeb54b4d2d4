"""Opens the API of the stack that a command is for."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ringback_cli.errors import explained
from ringback_cli.logins import find_login

if TYPE_CHECKING:
    from ringback_cli.api import Api


@contextmanager
def connected(url: str | None) -> Iterator["Api"]:
    from ringback_cli.api import Api

    with explained(), Api(*find_login(url)) as api:
        yield api
