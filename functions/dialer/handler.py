"""Dials the batches that pacers release."""

from ringback.adapters.cold_start import collector_paused

with collector_paused():
    import ringback.adapters.http  # noqa: F401  A dial cannot wait for it to load.
    from ringback.adapters.lambda_events import serve_queue
    from ringback.adapters.wiring import Event, lambda_handler
    from ringback.domain.messages import DialBatch
    from ringback.services.basics.runtime import Runtime
    from ringback.services.calls.dial_batch import dial_batch


def serve(rt: Runtime, event: Event) -> Event:
    return serve_queue(rt, event, {DialBatch: dial_batch})


handle = lambda_handler(serve)
