"""Telling which of a carrier's records is an attempt whose id was never learnt."""

from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

from ringback.adapters.carriers.api import Document
from ringback.domain.calls.telephony import CallQuery

# Records are dated to the whole second, by another clock.
EARLY_SECONDS = 2
# Long enough for a request that timed out to land, and shorter than the wait before a retry.
LATE_SECONDS = 45


def record_of(
    query: CallQuery, records: Iterable[Document], created: Callable[[Document], object]
) -> Document | None:
    """The record made nearest to the dial. An earlier or later call to the same number is not it."""
    candidates = []
    for record in records:
        at = _timestamp(created(record))
        if at is not None and -EARLY_SECONDS < at - query.dialled_at < LATE_SECONDS:
            candidates.append((abs(at - query.dialled_at), record))
    return min(candidates, key=lambda candidate: candidate[0])[1] if candidates else None


def _timestamp(value: object) -> float | None:
    for parse in (datetime.fromisoformat, parsedate_to_datetime):
        try:
            moment = parse(str(value))
        except ValueError:
            continue
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return None
