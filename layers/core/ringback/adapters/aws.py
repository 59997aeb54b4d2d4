"""AWS clients: made on first use, shared by threads, and quicker to give up than any function."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock
from typing import Any

from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from ringback.services.basics.aws_ports import Unavailable

POOL_SIZE = 64

_making_a_client = Lock()


class LazyClient:
    def __init__(self, service: str, *, tries: int = 3, **config: Any) -> None:
        self._service = service
        self._config = Config(
            connect_timeout=2,
            read_timeout=5,
            retries={"mode": "standard", "total_max_attempts": tries},
            max_pool_connections=POOL_SIZE,
            **config,
        )
        self._client: Any = None

    @contextmanager
    def __call__(self) -> Iterator[Any]:
        """Any error that the block lets out becomes `Unavailable`."""
        with _making_a_client:
            if self._client is None:
                import boto3  # The table does not need it.

                self._client = boto3.client(self._service, config=self._config)
        try:
            yield self._client
        except (BotoCoreError, ClientError) as error:
            raise Unavailable(f"{self._service}: {error_code(error)}") from error


def error_code(error: Exception) -> str:
    return (
        str(error.response["Error"].get("Code")) if isinstance(error, ClientError) else type(error).__name__
    )
