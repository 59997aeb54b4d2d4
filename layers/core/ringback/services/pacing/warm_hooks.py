"""On a new account, has the function for callbacks started before the first calls are answered.

Each callback that comes during a cold start begins another, and a few seconds of them take every invocation.
"""

from contextlib import suppress

from ringback.services.basics.outbound_ports import HttpFailure
from ringback.services.basics.runtime import Runtime

_TIMEOUT_SECONDS = 3


def warm_hooks(rt: Runtime) -> None:
    if rt.settings.is_new_account:
        with suppress(HttpFailure):  # The reply is a 404, and any failure only leaves it cold.
            rt.http.request(
                "GET", f"{rt.settings.public_url}/hooks/warm", headers={}, timeout=_TIMEOUT_SECONDS
            )
