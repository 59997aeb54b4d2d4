"""Reads batches from queues and the stream, and reports what failed."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ringback.adapters.dynamo_items import from_item
from ringback.domain.basics.records import Record
from ringback.domain.doctor.probe import ProbeMessage
from ringback.domain.messages import Message
from ringback.services.basics.logs import logger
from ringback.services.basics.runtime import Runtime
from ringback.services.basics.store import decode
from ringback.services.doctor.receive_probe import receive_probe

UseCases = Mapping[type[Message], Callable[[Runtime, Any], object]]


def serve_queue(
    rt: Runtime,
    event: Mapping[str, Any],
    use_cases: UseCases,
    read: Callable[[str], list[Message]] | None = None,
) -> dict[str, Any]:
    """Handles the messages side by side, which Powertools' batch processor cannot."""
    use_cases = {**use_cases, ProbeMessage: receive_probe}  # Every queue takes the doctor's probe.

    def has_failed(record: Mapping[str, Any]) -> bool:
        try:
            for message in read(record["body"]) if read else [Message.decode(record["body"])]:
                use_cases[type(message)](rt, message)
        except Exception:
            logger.exception("message failed", extra={"message_id": record["messageId"]})
            return True
        return False

    results = zip(event["Records"], rt.system.parallel(has_failed, event["Records"]), strict=True)
    return {
        "batchItemFailures": [{"itemIdentifier": record["messageId"]} for record, failed in results if failed]
    }


def is_from_stream(event: Mapping[str, Any]) -> bool:
    return any(record["eventSource"] == "aws:dynamodb" for record in event["Records"])


def stream_changes(event: Mapping[str, Any]) -> Iterator[tuple[Record | None, Record]]:
    for record in event["Records"]:
        old, new = record["dynamodb"].get("OldImage"), record["dynamodb"].get("NewImage")
        if new:
            yield decode(from_item(old)) if old else None, decode(from_item(new))
