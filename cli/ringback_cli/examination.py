"""Gathers the doctor's findings through the API. A part that cannot be asked is a finding too."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from urllib.parse import quote

from ringback_cli.api import Api, Json
from ringback_cli.errors import CommandFailed, Unreachable

_POLL_SECONDS = 0.5
_CURES = {
    True: "See that the URL, and any PublicUrl parameter, leads to the stack, and that ApiFunctionRole has "
    "what template.yaml grants it. The stack's log has any error.",
    False: "It takes an admin's key, and a stack of this release.",
}


def examine(api: Api, wait_seconds: int) -> Iterator[Json]:
    try:
        began = time.monotonic()
        connections = [it["connection_id"] for it in api.each("connections")]
    except CommandFailed as error:
        yield _failure("api", error)
        return
    yield {"name": "api", "ok": True, "message": f"{api.url} answered in {time.monotonic() - began:.1f} s."}
    yield from _guarded("stack", lambda: iter(api.get("stack/checks")["checks"]))
    for connection_id in connections:
        yield from _guarded(f"connection.{connection_id}", partial(_connection, api, connection_id))
    yield from _guarded("probe", partial(_probe, api, wait_seconds))


def _connection(api: Api, connection_id: str) -> Iterator[Json]:
    for check in api.post(f"connections/{quote(connection_id, safe='')}/check")["checks"]:
        yield check | {"name": f"connection.{connection_id}.{check['name']}"}


def _probe(api: Api, wait_seconds: int) -> Iterator[Json]:
    probe, told = api.post("stack/probes", {"wait_seconds": wait_seconds}), set[str]()
    while True:
        yield from (check for check in probe["checks"] if check["name"] not in told)
        told.update(check["name"] for check in probe["checks"])
        if not probe["waiting_for"]:
            return
        time.sleep(_POLL_SECONDS)
        probe = api.get(f"stack/probes/{probe['probe_id']}")


def _guarded(name: str, checks: Callable[[], Iterator[Json]]) -> Iterator[Json]:
    try:
        yield from checks()
    except CommandFailed as error:
        yield _failure(name, error)


def _failure(name: str, error: CommandFailed) -> Json:
    return {"name": name, "ok": False, "message": f"{error} {_CURES[isinstance(error, Unreachable)]}"}
