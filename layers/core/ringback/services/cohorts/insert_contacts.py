"""Adds contacts to a list without ever touching one that is already there."""

from collections.abc import Callable, Sequence

from ringback.domain.contacts.contact import Contact
from ringback.services.basics.aws_ports import MAX_BATCH_KEYS, Conflict, Unavailable
from ringback.services.basics.runtime import Runtime
from ringback.services.basics.store import batches

DUPLICATE = "is a duplicate: the number is already in the campaign."

_PAUSES_SECONDS = (0.1, 0.2, 0.5, 1, 2, 4)


def insert_contacts(
    rt: Runtime, contacts: Sequence[Contact], objection: Callable[[Contact], str | None]
) -> dict[str, str]:
    """Gives the reason for each contact id that was left out.

    A contact that an earlier try at the same rows inserted counts as inserted, whatever has become of it.
    """
    refusals = rt.system.parallel(
        lambda batch: _insert_batch(rt, batch, objection), batches(contacts, MAX_BATCH_KEYS)
    )
    return {contact_id: reason for refused in refusals for contact_id, reason in refused.items()}


def _insert_batch(
    rt: Runtime, contacts: Sequence[Contact], objection: Callable[[Contact], str | None]
) -> dict[str, str]:
    for pause in _PAUSES_SECONDS:
        try:
            return _try_batch(rt, contacts, objection)
        except (Conflict, Unavailable):  # Another cohort got there first, or the table is throttling.
            rt.system.sleep(pause)
    raise Unavailable("the table will not take contacts just now")


def _try_batch(
    rt: Runtime, contacts: Sequence[Contact], objection: Callable[[Contact], str | None]
) -> dict[str, str]:
    found = rt.store.get_many(contact.key for contact in contacts)
    new, refused = [], {}
    for contact in contacts:
        if existing := found.get(contact.key):
            if existing.position != contact.position:
                refused[contact.contact_id] = f"{contact.phone_number} {DUPLICATE}"
        elif reason := objection(contact):
            refused[contact.contact_id] = reason
        else:
            new.append(contact)
    if new:
        rt.store.insert_all(new)
    return refused
