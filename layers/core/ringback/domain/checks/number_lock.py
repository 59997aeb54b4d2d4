"""Keeps contacts that share a number from being on a call at the same time."""

from collections.abc import Iterable
from typing import ClassVar

from ringback.domain.basics.records import Key, Record
from ringback.domain.basics.refs import ContactRef
from ringback.domain.basics.times import DAY
from ringback.domain.contacts.contact import Contact

# Shorter than any step of a ladder, so whoever waits for a number gets it before its holder's next retry.
LOOK_AGAIN_SECONDS = 20


class NumberLock(Record):
    """Names the last contact to take a number. It holds only while their call is on, so it cannot leak."""

    kind: ClassVar[str] = "number_lock"

    number_hash: str
    holder: ContactRef
    token: str  # Of the attempt that took it.
    taken_at: float
    # The last to ring back. No one can make them wait, so they hold the number beside its holder.
    rang_in: ContactRef | None = None

    @staticmethod
    def key_for(workspace: str, number_hash: str) -> Key["NumberLock"]:
        return Key(NumberLock, f"history#{workspace}#{number_hash}", "lock")

    @property
    def key(self) -> Key["NumberLock"]:
        return self.key_for(self.holder.run.workspace, self.number_hash)

    @property
    def expires_at(self) -> float:
        return self.taken_at + 2 * DAY  # A carrier may hold a call in its queue for one.

    @property
    def holders(self) -> set[ContactRef]:
        return {self.holder, self.rang_in or self.holder}

    def is_held_by(self, holders: Iterable[Contact | None]) -> bool:
        return any(self._is_on_the_line(it) for it in holders if it)

    def _is_on_the_line(self, contact: Contact) -> bool:
        if contact.ref == self.rang_in and any(it.ended_at is None for it in contact.return_calls):
            return True
        attempt = contact.attempt_on_the_line
        return attempt is not None and attempt.token == self.token
