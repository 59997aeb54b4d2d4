"""A contact in a run. Every step in its life is one conditional write of this record."""

import hmac
from typing import ClassVar, Literal, NamedTuple

from ringback.domain.basics.records import Key, Record
from ringback.domain.basics.refs import AttemptRef, ContactRef, RunRef
from ringback.domain.calls.attempt import Attempt
from ringback.domain.calls.outcomes import LIVE, PICKED_UP, WAITING, AttemptKind, ContactStatus, NextStep
from ringback.domain.campaigns.notice import Notice
from ringback.domain.contacts.lanes import Lane

SORT_PREFIX = "contact#"
SILENCE_SECONDS = 300

_KIND_AFTER = {
    ContactStatus.PENDING: AttemptKind.FIRST,
    ContactStatus.RETRY_SCHEDULED: AttemptKind.RETRY,
    ContactStatus.CALLBACK_SCHEDULED: AttemptKind.CALLBACK,
}
_STATUS_BEFORE = {kind: status for status, kind in _KIND_AFTER.items()}


class RequestedCallback(NamedTuple):
    status: Literal["scheduled", "completed", "cancelled"]
    requested_at: float
    at: float


class Contact(Record):
    kind: ClassVar[str] = "contact"

    run: RunRef
    contact_id: str
    phone_number: str
    name: str | None = None
    timezone: str | None = None
    variables: dict[str, str] = {}
    cohort_id: str
    row: int
    status: ContactStatus = ContactStatus.PENDING
    # While it waits, when it may be dialled. While it is live, when to check on the call.
    due_at: float = 0
    reason: str | None = None
    scrubbed_until: float = 0
    attempts: list[Attempt] = []
    notice: Notice | None = None  # Its escalation.
    changed_at: float = 0

    @staticmethod
    def key_for(ref: ContactRef) -> Key["Contact"]:
        return Key(Contact, ref.run.partition(ref.contact_id[0]), SORT_PREFIX + ref.contact_id)

    @property
    def ref(self) -> ContactRef:
        return ContactRef(self.run, self.contact_id)

    @property
    def key(self) -> Key["Contact"]:
        return self.key_for(self.ref)

    @property
    def lane(self) -> str | None:
        if self.status is ContactStatus.PENDING:
            return Lane.FIRST.place(self.due_at, self.position)
        if self.status in WAITING:
            return Lane.RETRY.place(self.due_at)
        if self.status in LIVE:
            return (Lane.LIVE if self.attempts[-1].ended_at is None else Lane.OVER).place(self.due_at)
        return None

    @property
    def tag(self) -> str:
        return self.status

    @property
    def deadline(self) -> float | None:
        return self.notice.deadline if self.notice else None

    @property
    def has_new_notice(self) -> bool:
        return self.notice is not None and self.notice.is_new

    def before_save(self, now: float) -> None:
        self.changed_at = now

    def to_json(self) -> str:
        # Writes are billed by the kilobyte, so the defaults of this record are part of the stored format.
        return self.model_dump_json(exclude_defaults=True)

    @property
    def position(self) -> str:
        """Sorts in the order that contacts were uploaded."""
        return f"{self.cohort_id}{self.row:07d}"

    @property
    def all_variables(self) -> dict[str, str]:
        """What an agent can say."""
        own = {"phone_number": self.phone_number, "name": self.name, "timezone": self.timezone}
        return {name: value for name, value in own.items() if value} | self.variables

    def variable_names(self, list_has_names: bool) -> set[str]:
        """A blank cell is a variable that says nothing; only a missing column is a lack."""
        return {*self.all_variables, *(["name"] if list_has_names else [])}

    def fresh_copy(self, run: RunRef) -> "Contact":
        as_uploaded = {"contact_id", "phone_number", "name", "timezone", "variables", "cohort_id", "row"}
        return Contact(run=run, **self.model_dump(include=as_uploaded))

    @property
    def picked_up(self) -> bool:
        return any(attempt.outcome in PICKED_UP for attempt in self.attempts)

    @property
    def live_attempt(self) -> Attempt | None:
        return self.attempts[-1] if self.status in LIVE else None

    @property
    def next_kind(self) -> AttemptKind:
        return _KIND_AFTER[self.status]

    @property
    def callback(self) -> RequestedCallback | None:
        """The latest callback that was granted."""
        for attempt in reversed(self.attempts):
            if attempt.next_step is NextStep.CALLBACK and attempt.ended_at and attempt.next_attempt_at:
                times = attempt.ended_at, attempt.next_attempt_at
                if attempt is not self.attempts[-1]:
                    return RequestedCallback("completed", *times)
                return RequestedCallback("scheduled" if self.status in WAITING else "cancelled", *times)
        return None

    def count(self, kind: AttemptKind) -> int:
        return sum(attempt.kind is kind for attempt in self.attempts)

    def attempt_ref(self, attempt: Attempt) -> AttemptRef:
        return AttemptRef(self.ref, attempt.number)

    def attempt(self, number: int, token: str | None = None) -> Attempt | None:
        """With a token, only the attempt that it was issued for."""
        if not 1 <= number <= len(self.attempts):
            return None
        attempt = self.attempts[number - 1]
        return (
            attempt if token is None or hmac.compare_digest(attempt.token.encode(), token.encode()) else None
        )

    def begin(self, attempt: Attempt) -> None:
        self.attempts.append(attempt)
        self.status, self.reason, self.scrubbed_until = ContactStatus.DIALLING, None, 0
        self.due_at = attempt.attempted_at + SILENCE_SECONDS

    def withdraw(self, token: str, due_at: float, reason: str | None) -> None:
        """Takes back an attempt that surely rang no one."""
        attempt = self.live_attempt
        if attempt and attempt.token == token and attempt.ended_at is None:
            self.attempts.pop()
            self.status = _STATUS_BEFORE[attempt.kind]
            self.wait(due_at, reason)

    def doubt_dial(self, token: str, detail: str, check_at: float) -> None:
        """The carrier may or may not have placed it, unless a callback has already said that it did."""
        attempt = self.live_attempt
        if attempt and attempt.token == token and attempt.status is None:
            attempt.dial_failed, attempt.detail = True, detail
            self.wait(check_at, "dial_unconfirmed")

    def wait(self, due_at: float, reason: str | None) -> None:
        self.due_at, self.reason = due_at, reason

    def end(self, status: ContactStatus, reason: str | None = None) -> None:
        self.status, self.due_at, self.reason = status, 0, reason
