"""Spares a cold start the garbage collector, which finds next to nothing among modules and classes."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """For a handler's imports. What they make lives as long as the instance, so it is never searched."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        if was_on:
            gc.enable()
