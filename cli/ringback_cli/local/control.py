"""The control server: what a rehearsal offers beyond the product's own API."""

import json
import socket
import threading
from collections.abc import Callable
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, Protocol
from urllib.parse import urlsplit

from ringback_cli.local.incoming import Incoming
from ringback_cli.simulator import CarrierSimulator

_LARGEST_BODY = 8 * 1024 * 1024

Json = dict[str, Any]


class Rehearsal(Protocol):
    @property
    def url(self) -> str: ...
    @property
    def simulator(self) -> CarrierSimulator: ...
    def now(self) -> datetime: ...
    def advance(self, seconds: float) -> datetime: ...
    def emails(self) -> list[Json]: ...
    def simulated_connection(self) -> Json: ...
    def inbound_hooks(self) -> str: ...


class Refusal(Exception):
    def __init__(self, status: int, code: str, message: str, field: str | None = None) -> None:
        self.status = status
        fields = [{"field": field, "message": message}] if field else []
        self.body = {
            "error": {"code": code, "message": f"{field} {message}" if field else message, "fields": fields}
        }


def _invalid(message: str, field: str | None = None) -> Refusal:
    return Refusal(400, "invalid", message, field)


def _clock(now: datetime) -> Json:
    return {"now": now.isoformat(timespec="milliseconds").replace("+00:00", "Z")}


def _advance(rehearsal: Rehearsal, body: Json) -> Json:
    if unknown := body.keys() - {"advance_seconds"}:
        raise _invalid("is not a known field; send advance_seconds", min(unknown))
    seconds = body.get("advance_seconds")
    if isinstance(seconds, bool) or not isinstance(seconds, int | float):
        raise _invalid("must be a number", "advance_seconds")
    try:
        return _clock(rehearsal.advance(seconds))
    except ValueError as error:
        raise _invalid(str(error), "advance_seconds") from error


def _script(rehearsal: Rehearsal, body: Json) -> Json:
    try:
        rehearsal.simulator.script(body)
    except ValueError as error:
        raise _invalid(str(error)) from error
    return body


def _incoming(rehearsal: Rehearsal, body: Json, hook: str) -> Incoming:
    connection = rehearsal.simulated_connection()
    usual = {"carrier": connection["carrier"], "to": connection["phone_numbers"][0]}
    return Incoming.of(body, rehearsal.url, usual | {"url": f"{rehearsal.inbound_hooks()}/{hook}"})


def _ring_in(rehearsal: Rehearsal, body: Json) -> Json:
    try:
        call = _incoming(rehearsal, body, "calls")
        return rehearsal.simulator.ring_in(call.carrier, call.url, call.sender, call.to, call.rest)
    except ValueError as error:
        raise _invalid(str(error)) from error


def _text_in(rehearsal: Rehearsal, body: Json) -> Json:
    try:
        text = _incoming(rehearsal, body, "texts")
        return {
            "status": rehearsal.simulator.receive_text(
                text.carrier, text.url, text.sender, text.to, text.text()
            )
        }
    except ValueError as error:
        raise _invalid(str(error)) from error


_ROUTES: dict[str, dict[str, Callable[[Rehearsal, Json], Json]]] = {
    "/clock": {"GET": lambda rehearsal, _: _clock(rehearsal.now()), "POST": _advance},
    "/calls": {"GET": lambda rehearsal, _: {"items": rehearsal.simulator.calls()}},
    "/emails": {"GET": lambda rehearsal, _: {"items": rehearsal.emails()}},
    "/connection": {"GET": lambda rehearsal, _: rehearsal.simulated_connection()},
    "/incoming-calls": {"POST": _ring_in},
    "/incoming-texts": {"POST": _text_in},
    "/script": {"PUT": _script},
}


class ControlServer(ThreadingHTTPServer):
    def __init__(self, listener: socket.socket, rehearsal: Rehearsal) -> None:
        super().__init__(listener.getsockname(), _Handler, bind_and_activate=False)
        self.socket.close()
        self.socket = listener
        self.rehearsal = rehearsal

    def start(self) -> None:
        threading.Thread(target=self.serve_forever, args=(0.05,), name="control", daemon=True).start()


class _Handler(BaseHTTPRequestHandler):
    server: ControlServer
    timeout = 30

    def _serve(self) -> None:
        try:
            self._reply(200, self._answer())
        except Refusal as refusal:
            self._reply(refusal.status, refusal.body)

    do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = do_OPTIONS = _serve  # noqa: N815

    def _answer(self) -> Json:
        content = self._read_content()
        rehearsal = self.server.rehearsal
        # CORS alone would hide the reply from another site's page, but still let it move the clock.
        if self.headers.get("Origin", rehearsal.url) != rehearsal.url:
            raise Refusal(403, "forbidden", f"Only pages at {rehearsal.url} may use the control server.")
        path = urlsplit(self.path).path.rstrip("/")
        if path not in _ROUTES:
            raise Refusal(404, "not_found", f"No such route. There are {', '.join(_ROUTES)}.")
        if self.command == "OPTIONS":
            return {}
        if self.command not in _ROUTES[path]:
            raise Refusal(405, "method_not_allowed", f"{path} takes {' and '.join(_ROUTES[path])}.")
        return _ROUTES[path][self.command](rehearsal, {} if self.command == "GET" else _parse(content))

    def _read_content(self) -> bytes:
        length = self.headers.get("Content-Length", "0")
        if not length.isdecimal():
            raise _invalid("Content-Length must be a number.")
        if int(length) > _LARGEST_BODY:
            raise Refusal(413, "too_large", f"The body may be {_LARGEST_BODY} bytes at most.")
        return self.rfile.read(int(length))

    def _reply(self, status: int, body: Json) -> None:
        content = json.dumps(body).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(content)))
        self.send_header("Cache-Control", "no-store")
        self.send_header("Access-Control-Allow-Origin", self.server.rehearsal.url)
        self.send_header("Access-Control-Allow-Methods", "GET, POST, PUT")
        self.send_header("Access-Control-Allow-Headers", "Content-Type")
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_: Any) -> None:
        """Stays off the terminal, which belongs to the command."""


def _parse(content: bytes) -> Json:
    try:
        body = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise _invalid(f"The body is not JSON: {error}") from error
    if not isinstance(body, dict):
        raise _invalid("The body must be a JSON object.")
    return body
