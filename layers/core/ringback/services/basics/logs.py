"""The use cases' log. Entries are keyed by ids, and hold no secret and nothing that gives a number away."""

import logging

from ringback.domain.basics.redaction import without_numbers
from ringback.domain.basics.refs import AttemptRef, ContactRef, RunRef

logger = logging.getLogger("ringback")


def about(ref: RunRef | ContactRef | AttemptRef | None, **fields: object) -> dict[str, object]:
    """The ids in a list of stored format 1 are plain hashes of numbers, so they are left out."""
    said = {name: without_numbers(it) if isinstance(it, str) else it for name, it in fields.items()}
    return (_ids(ref) if ref else {}) | said


def _ids(ref: RunRef | ContactRef | AttemptRef) -> dict[str, object]:
    if isinstance(ref, AttemptRef):
        return _ids(ref.contact) | ({"attempt_id": ref.attempt_id} if ref.contact.run.hides_numbers else {})
    if isinstance(ref, ContactRef):
        return _ids(ref.run) | ({"contact_id": ref.contact_id} if ref.run.hides_numbers else {})
    return {"campaign_id": ref.campaign_id}
