"""Gets a connection's carrier ready before a batch's first moment, so that each dial is one request."""

from ringback.domain.calls.telephony import Refused
from ringback.domain.connections.connection import Connection
from ringback.services.basics.outbound_ports import Carrier
from ringback.services.basics.platform_port import Directory, platform_of
from ringback.services.basics.runtime import Runtime

_WHOLE_SECONDS = 300
# A list that failed, or lacks a number, is soon asked for again, and at once after a resume.
_WANTING_SECONDS = 15


def ready_carrier(rt: Runtime, connection: Connection, epoch: int) -> Carrier:
    platform = platform_of(rt, connection)
    if platform is None:
        return rt.carrier(connection)
    key = ("numbers", connection.key, connection.updated_at, epoch)

    def latest() -> Directory | None:
        return rt.remember((*key, "latest"), _WANTING_SECONDS, platform.list_numbers)

    def whole() -> Directory | None:
        found = latest()
        if found is None or isinstance(found, Refused):
            return None
        return found if found.keys() >= set(connection.phone_numbers) else None

    platform.directory = rt.remember(key, _WHOLE_SECONDS, whole) or latest()
    return platform
