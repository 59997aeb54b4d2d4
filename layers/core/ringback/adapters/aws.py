"""AWS clients: made on first use, shared by threads, and quicker to give up than any function."""

from collections.abc import Container, Iterator
from contextlib import contextmanager
from functools import cache
from threading import Lock
from typing import Any
from weakref import WeakSet

import botocore.session
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from ringback.adapters.tls import share_roots
from ringback.services.basics.aws_ports import Unavailable

POOL_SIZE = 64

_making_a_client = Lock()
_clients: "WeakSet[LazyClient]" = WeakSet()


@cache
def aws_session() -> Any:
    """One for all clients, so that the SDK's list of endpoints is read once."""
    return botocore.session.get_session()


def make_clients(services: Container[str]) -> None:
    for client in list(_clients):
        if client.service in services:
            client.make()


class LazyClient:
    def __init__(self, service: str, *, tries: int = 3, **config: Any) -> None:
        self.service = service
        self._config = Config(
            connect_timeout=2,
            read_timeout=5,
            retries={"mode": "standard", "total_max_attempts": tries},
            max_pool_connections=POOL_SIZE,
            **config,
        )
        self._client: Any = None
        _clients.add(self)

    def make(self) -> Any:
        with _making_a_client:
            if self._client is None:
                self._client = aws_session().create_client(self.service, config=self._config)
                share_roots(self._client)
        return self._client

    @contextmanager
    def __call__(self) -> Iterator[Any]:
        """Any error that the block lets out becomes `Unavailable`."""
        client = self.make()
        try:
            yield client
        except (BotoCoreError, ClientError) as error:
            raise Unavailable(f"{self.service}: {error_code(error)}") from error


def error_code(error: Exception) -> str:
    return (
        str(error.response["Error"].get("Code")) if isinstance(error, ClientError) else type(error).__name__
    )
