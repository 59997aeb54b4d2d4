"""What `requests` lacks: a say in which address is dialled, one deadline, and word of the first byte sent."""

import http.client
import io
import math
import socket
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Self

from requests.adapters import HTTPAdapter
from urllib3 import HTTPConnectionPool, HTTPSConnectionPool
from urllib3.connection import HTTPConnection, HTTPSConnection

from ringback.adapters.tls import tls_context
from ringback.services.basics.outbound_ports import TooLate

POOL_SIZE = 64
# A request on a connection that the server is just closing cannot be told from one that it acted on.
# Common servers keep an idle connection for five seconds or more.
MAX_IDLE_SECONDS = 4

_current: ContextVar["Exchange"] = ContextVar("exchange")
_send_by: ContextVar[float] = ContextVar("send_by", default=math.inf)


@contextmanager
def sending_within(seconds: float) -> Iterator[None]:
    token = _send_by.set(time.monotonic() + seconds)
    try:
        yield
    finally:
        _send_by.reset(token)


class Exchange:
    """One request and its reply. While entered, it governs whichever pooled connection this thread uses."""

    def __init__(self, timeout: float, addresses: Callable[[str, float], Sequence[str]]) -> None:
        self.sent = False
        self._deadline = time.monotonic() + timeout
        self._addresses = addresses

    def __enter__(self) -> Self:
        self._token = _current.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _current.reset(self._token)

    def seconds_left(self) -> float:
        left = self._deadline - time.monotonic()
        if left <= 0:
            raise TimeoutError
        return left

    def connect(self, host: str, port: int) -> socket.socket:
        *others, last = self._addresses(host, self.seconds_left())
        for address in others:
            try:
                # Half the time, so that one dead address leaves some for the next.
                return self._open(address, port, self.seconds_left() / 2)
            except OSError:
                continue
        return self._open(last, port, self.seconds_left())

    def _open(self, address: str, port: int, timeout: float) -> socket.socket:
        sock = socket.create_connection((address, port), timeout)
        try:
            sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            sock.settimeout(self.seconds_left())
        except OSError:
            sock.close()
            raise
        return sock


class _DeadlineReader(io.RawIOBase):
    """A socket's time-out starts again with every byte, so a dripping server would never meet it."""

    def __init__(self, sock: socket.socket, stream: io.RawIOBase) -> None:
        self._sock = sock
        self._stream = stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int | None:
        self._sock.settimeout(_current.get().seconds_left())
        return self._stream.readinto(buffer)

    def close(self) -> None:
        self._stream.close()
        super().close()


class _Response(http.client.HTTPResponse):
    def __init__(self, sock: socket.socket, *args: Any, **kwargs: Any) -> None:
        super().__init__(sock, *args, **kwargs)
        self.fp = io.BufferedReader(_DeadlineReader(sock, self.fp.detach()))


class _Connection(HTTPConnection):
    response_class = _Response
    _last_used = 0.0

    @property
    def is_connected(self) -> bool:
        return time.monotonic() - self._last_used < MAX_IDLE_SECONDS and super().is_connected

    def _new_conn(self) -> socket.socket:
        return _current.get().connect(self.host.strip("[]"), self.port)

    def send(self, data: Any) -> None:
        exchange = _current.get()
        if self.sock is None:
            self.connect()
        if not exchange.sent and time.monotonic() >= _send_by.get():
            raise TooLate
        unsent = memoryview(data)
        while unsent:
            self.sock.settimeout(exchange.seconds_left())
            exchange.sent = True
            unsent = unsent[self.sock.send(unsent) :]
        self._last_used = time.monotonic()


class _SecureConnection(_Connection, HTTPSConnection):
    def connect(self) -> None:
        self.ssl_context = tls_context()
        super().connect()


class _Pool(HTTPConnectionPool):
    ConnectionCls = _Connection


class _SecurePool(HTTPSConnectionPool):
    ConnectionCls = _SecureConnection


class Transport(HTTPAdapter):
    """Used without a session, so there are no cookies, redirects, or proxies from the environment."""

    def __init__(self) -> None:
        super().__init__(pool_connections=POOL_SIZE, pool_maxsize=POOL_SIZE, max_retries=0)
        tls_context()  # Or every thread of a cold dialer would load the roots at once.
        self.poolmanager.pool_classes_by_scheme = {"http": _Pool, "https": _SecurePool}

    def cert_verify(self, *_: Any, **__: Any) -> None:
        """The shared context verifies. Left alone, `requests` would reload the roots for each connection."""
