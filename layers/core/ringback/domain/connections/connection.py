"""A connection: a carrier account and the numbers that it may call from."""

from typing import ClassVar, Literal

from pydantic import Field

from ringback.domain.basics.findings import Finding
from ringback.domain.basics.inputs import E164, Input, Label, Url
from ringback.domain.basics.records import Key, Part, Record

ResultsBy = Literal["webhook", "polling"]


class Inbound(Input):
    forward_to: E164 | None = Field(default=None, description="Where other callers are put through to.")
    say: str | None = Field(
        default=None, min_length=1, max_length=3000, description="What other callers hear, word for word."
    )
    language: Label | None = Field(default=None, description="The language of `say`.")
    voice: Label | None = Field(default=None, description="The carrier's voice for `say`.")
    webhook_url: Url | None = Field(default=None, description="Is sent each text that comes in.")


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
    inbound: Inbound | None = None
    results_by: ResultsBy = "webhook"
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
