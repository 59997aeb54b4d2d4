"""Follows the table's stream: figures, wake-ups and per-attempt webhooks."""

from ringback.adapters.lambda_events import stream_changes
from ringback.adapters.wiring import Event, lambda_handler
from ringback.domain.doctor.probe import Leg
from ringback.services.basics.runtime import Runtime
from ringback.services.doctor.receive_probe import receive_from_stream
from ringback.services.follow_changes import follow_changes


def serve(rt: Runtime, event: Event) -> Event:
    # An error fails the whole batch. That is safe to repeat, and Lambda bisects it to find a poison record.
    changes = list(stream_changes(event))
    follow_changes(rt, changes)
    receive_from_stream(rt, Leg.STREAM_TO_CHANGES, (new for _, new in changes))
    return {"batchItemFailures": []}


handle = lambda_handler(serve)
