"""A contact that is rung again leaves each finished ladder in a record of its own, so that it stays small."""

from collections.abc import Iterator

from ringback.domain.contacts.contact import Contact, past_ladder_ref
from ringback.services.basics.runtime import Runtime

_PAGE = 50


def with_past_ladders(rt: Runtime, contact: Contact) -> Iterator[Contact]:
    """The contact, then as it was at the end of each earlier ladder, the latest first."""
    yield contact
    for last in range(contact.ladder, 0, -_PAGE):
        ladders = range(last - 1, max(last - _PAGE, 0) - 1, -1)
        keys = [Contact.key_for(past_ladder_ref(contact.ref, ladder)) for ladder in ladders]
        yield from filter(None, map(rt.store.get_many(keys).get, keys))


def ladder_with(rt: Runtime, contact: Contact, attempt_number: int) -> Contact | None:
    """The record that holds an attempt: the contact itself, or one of its past ladders."""
    if attempt_number > contact.earlier_attempts:
        return contact
    low, high = 0, contact.ladder - 1
    ladder = high  # Most that is asked about is recent.
    while low <= high and (past := rt.store.get(Contact.key_for(past_ladder_ref(contact.ref, ladder)))):
        if past.attempt(attempt_number):
            return past
        low, high = (low, ladder - 1) if attempt_number <= past.earlier_attempts else (ladder + 1, high)
        ladder = (low + high) // 2
    return None
