"""Takes a turn for each tick, from the pacer itself, a schedule, the stream or the sweeper."""

from ringback.adapters.lambda_events import serve_queue
from ringback.adapters.wiring import Event, lambda_handler
from ringback.domain.messages import Tick
from ringback.services.basics.runtime import Runtime
from ringback.services.pacing.pace_run import pace_run


def serve(rt: Runtime, event: Event) -> Event:
    return serve_queue(rt, event, {Tick: pace_run})


handle = lambda_handler(serve)
