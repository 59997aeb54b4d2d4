"""A request that came with an idempotency key: under way, or done and its result kept."""

from typing import ClassVar

from ringback.domain.basics.records import Key, Record
from ringback.domain.basics.refs import sortable_id
from ringback.domain.basics.times import DAY

# Longer than the API's function lives, so a request that is still under way is never run again.
_LEASE_SECONDS = 35


class KeyedRequest(Record):
    kind: ClassVar[str] = "keyed_request"

    request_id: str
    runner: str | None = None
    began_at: float = 0
    # Kept through a failure, so that a request which failed after its write finds what it made.
    creation_id: str = ""
    status: int | None = None
    sealed_body: str | None = None

    @property
    def key(self) -> Key["KeyedRequest"]:
        return Key(KeyedRequest, f"request#{self.request_id}", "request")

    @property
    def expires_at(self) -> float:
        return self.began_at + DAY

    def claim(self, runner: str, now: float) -> None:
        free_at = self.began_at + _LEASE_SECONDS if self.status is None else self.expires_at
        if self.runner is None or free_at <= now:
            if self.expires_at <= now:
                self.creation_id = sortable_id(now, runner)
            self.runner, self.began_at, self.status, self.sealed_body = runner, now, None, None
