"""The use cases' log. Entries are keyed by ids, and never hold a whole number or a secret."""

import logging

from ringback.domain.basics.refs import AttemptRef, ContactRef, RunRef

logger = logging.getLogger("ringback")


def about(ref: RunRef | ContactRef | AttemptRef, **fields: object) -> dict[str, object]:
    if isinstance(ref, AttemptRef):
        return about(ref.contact, attempt_id=ref.attempt_id, **fields)
    if isinstance(ref, ContactRef):
        return about(ref.run, contact_id=ref.contact_id, **fields)
    return {"campaign_id": ref.campaign_id, **fields}
