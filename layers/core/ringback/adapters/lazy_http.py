"""Spares a cold start the import of `requests`, which most functions seldom need."""

from contextlib import AbstractContextManager
from threading import Lock
from typing import Any

from ringback.services.basics.outbound_ports import Http, HttpReply


class LazyHttp:
    def __init__(self, rehearsal: bool) -> None:
        self._rehearsal = rehearsal
        self._making = Lock()
        self._http: Http | None = None

    def request(self, method: str, url: str, **options: Any) -> HttpReply:
        return self._made().request(method, url, **options)

    def sending_within(self, seconds: float) -> AbstractContextManager[None]:
        return self._made().sending_within(seconds)

    def _made(self) -> Http:
        from ringback.adapters.http import GuardedHttp

        with self._making:
            self._http = self._http or GuardedHttp(self._rehearsal)
        return self._http
