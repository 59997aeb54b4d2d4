"""A connection: a carrier account and the numbers that it may call from."""

from typing import ClassVar

from ringback.domain.basics.findings import Finding
from ringback.domain.basics.records import Key, Part, Record


class LastCheck(Part):
    checked_at: float
    findings: list[Finding]


class Connection(Record):
    kind: ClassVar[str] = "connection"

    workspace: str
    connection_id: str
    carrier: str
    phone_numbers: list[str]
    max_calls_per_second: float
    base_url: str | None = None
    # New credentials go under a new name, so a cached secret is never stale.
    secret_name: str
    created_at: float
    updated_at: float
    last_check: LastCheck | None = None

    @staticmethod
    def key_for(workspace: str, connection_id: str) -> Key["Connection"]:
        return Key(Connection, f"workspace#{workspace}", f"connection#{connection_id}")

    @property
    def key(self) -> Key["Connection"]:
        return self.key_for(self.workspace, self.connection_id)
