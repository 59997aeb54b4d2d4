"""Every request to a user's URL or a carrier leaves through here."""

import socket
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager
from ipaddress import ip_address
from threading import Thread

from requests import Request, Response

from ringback.adapters.http_transport import Exchange, Transport, sending_within
from ringback.domain.basics.urls import check_url, is_loopback, is_public, literal_address, split_url
from ringback.services.basics.outbound_ports import (
    HttpFailure,
    HttpReply,
    NoReply,
    NotSent,
    TooLate,
    UrlRefused,
)

MAX_REPLY_BYTES = 1_000_000

Resolve = Callable[[str], Sequence[str]]


def resolve_with_dns(host: str) -> list[str]:
    return [str(found[4][0]) for found in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)]


class GuardedHttp:
    """Reaches only public HTTPS servers or, in a rehearsal, only this machine. Safe to share among threads.

    A reply longer than `max_bytes` is cut there, and keeps its status.
    """

    def __init__(self, rehearsal: bool, resolve: Resolve = resolve_with_dns) -> None:
        self._rehearsal = rehearsal
        self._resolve = resolve
        self._transport = Transport()

    def request(
        self,
        method: str,
        url: str,
        *,
        headers: Mapping[str, str],
        body: bytes | None = None,
        timeout: float,
        max_bytes: int = MAX_REPLY_BYTES,
    ) -> HttpReply:
        self._check(url)
        with Exchange(timeout, self.addresses) as exchange:
            try:
                request = Request(method, url, {"user-agent": "Ringback", **headers}, data=body).prepare()
                with self._transport.send(request, stream=True, timeout=exchange.seconds_left()) as reply:
                    return HttpReply(reply.status_code, _read_bounded(reply, max_bytes))
            except (HttpFailure, TooLate):
                raise
            # Whatever went wrong, what the caller must know is whether a byte had left. The library's
            # own message is dropped, because it quotes the URL and headers.
            except Exception as error:
                if exchange.sent:
                    raise NoReply(f"no reply: {_cause(error)}") from None
                raise NotSent(f"could not connect: {_cause(error)}") from None

    def sending_within(self, seconds: float) -> AbstractContextManager[None]:
        return sending_within(seconds)

    def addresses(self, host: str, timeout: float) -> Sequence[str]:
        """Where a new connection to `host` may go. It is made to one of these, with no second look-up."""
        if self._rehearsal:
            _require_loopback(host)
            return ("127.0.0.1", "::1") if host == "localhost" else (host,)
        found = [host] if literal_address(host) else self._resolve_within(host, timeout)
        if not all(is_public(ip_address(address)) for address in found):
            raise UrlRefused(f"{host} resolves to an address that is not public")
        return found

    def close(self) -> None:
        self._transport.close()

    def _check(self, url: str) -> None:
        try:
            if self._rehearsal:
                _require_loopback(split_url(url)[1])
            else:
                check_url(url, rehearsal=False)
        except ValueError as error:
            raise UrlRefused(f"the URL {error}") from None

    def _resolve_within(self, host: str, timeout: float) -> Sequence[str]:
        # The system's resolver takes no time limit, so it gets a thread that can be left behind.
        answer: Future[Sequence[str]] = Future()

        def ask() -> None:
            try:
                answer.set_result(self._resolve(host))
            except (OSError, UnicodeError):
                answer.set_result(())

        Thread(target=ask, daemon=True).start()
        try:
            found = answer.result(timeout)
        except TimeoutError:
            raise NotSent(f"looking up {host} timed out") from None
        if not found:
            raise NotSent(f"the name {host} could not be resolved")
        return found


def _require_loopback(host: str) -> None:
    if not is_loopback(host):
        raise UrlRefused(f"a rehearsal reaches only this machine, so nothing was sent to {host}")


def _read_bounded(reply: Response, max_bytes: int) -> bytes:
    content = bytearray()
    for chunk in reply.raw.stream(decode_content=False):
        content += chunk
        if len(content) >= max_bytes:
            break
    return bytes(content[:max_bytes])


def _cause(error: BaseException) -> str:
    if isinstance(error, TimeoutError):
        return "timed out"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    wrapped = error.__cause__ or error.__context__
    return _cause(wrapped) if wrapped else type(error).__name__
