"""Fits the engine to a clock that jumps: its users' servers keep real time, and its sleeps must not."""

import time

from ringback.adapters.system import RealSystem
from ringback.domain.basics import signing
from ringback_cli.local.emulation.time_travel import in_real_time

_LOOK_SECONDS = 0.05


def fit_the_engine() -> None:
    real_time, is_recent = in_real_time(lambda: time.time()), signing.is_recent
    signing.timestamp_at = lambda now: str(int(real_time()))
    signing.is_recent = lambda timestamp, now: is_recent(timestamp, now) or is_recent(timestamp, real_time())

    def sleep(self: RealSystem, seconds: float) -> None:
        until = time.time() + seconds
        while (left := until - time.time()) > 0:
            time.sleep(min(left, _LOOK_SECONDS))

    RealSystem.sleep = sleep  # type: ignore[method-assign]
