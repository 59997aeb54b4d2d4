"""Follows the table's stream: figures, wake-ups and per-attempt webhooks."""

from ringback.adapters.lambda_events import stream_changes
from ringback.adapters.wiring import Event, lambda_handler
from ringback.services.basics.runtime import Runtime
from ringback.services.follow_changes import follow_changes


def serve(rt: Runtime, event: Event) -> Event:
    # An error fails the whole batch. That is safe to repeat, and Lambda bisects it to find a poison record.
    follow_changes(rt, stream_changes(event))
    return {"batchItemFailures": []}


handle = lambda_handler(serve)
