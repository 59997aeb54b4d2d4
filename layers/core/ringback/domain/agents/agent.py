"""An agent: what happens once someone picks up."""

from typing import Annotated, ClassVar

from pydantic import Field

from ringback.domain.agents.placeholders import variables_in
from ringback.domain.basics.errors import Invalid
from ringback.domain.basics.inputs import Input, Label, Url, form
from ringback.domain.basics.records import Key, Record

CALLBACK = "callback"
OPT_OUT = "opt_out"

Spoken = Annotated[str, Field(min_length=1, max_length=3000)]
Digit = Annotated[str, form(r"^[0-9*]$", "a digit or *")]  # Carriers take # as the end of input.


class AgentSettings(Input):
    name: Label | None = None
    say: Spoken | None = None
    language: Label | None = None
    voice: Label | None = None
    voicemail_message: Spoken | None = None
    keys: dict[Digit, Label] | None = None
    url: Url | None = None
    telnyx_assistant_id: Label | None = None
    reports_results: bool = False
    allow_callbacks: bool = True
    webhook_url: Url | None = None

    @property
    def spoken(self) -> dict[str, str]:
        """Everything that it may say, by the field that holds it. Placeholders are filled in each."""
        fields = {"say": self.say, "voicemail_message": self.voicemail_message}
        return {field: words for field, words in fields.items() if words}

    @property
    def variables(self) -> list[str]:
        """The contact variables that its words need."""
        return variables_in(self.spoken.values())

    def check(self) -> None:
        given = [name for name in ("say", "url", "telnyx_assistant_id") if getattr(self, name)]
        if len(given) != 1:
            field = given[-1] if given else "say"
            raise Invalid.field(field, "an agent has exactly one of say, url and telnyx_assistant_id")
        for name in ("language", "voice", "voicemail_message", "keys"):
            if getattr(self, name) and not self.say:
                raise Invalid.field(name, "goes only with say")


class Agent(Record):
    kind: ClassVar[str] = "agent"

    workspace: str
    agent_id: str
    version: int
    settings: AgentSettings
    created_at: float
    updated_at: float
    # A copy of an earlier version, saved just before it is changed, for campaigns that pin it.
    superseded: bool = False

    @staticmethod
    def key_for(workspace: str, agent_id: str, superseded_version: int | None = None) -> Key["Agent"]:
        if superseded_version is None:
            return Key(Agent, f"workspace#{workspace}", f"agent#{agent_id}")
        return Key(Agent, f"workspace#{workspace}", f"agent-version#{agent_id}#{superseded_version}")

    @property
    def key(self) -> Key["Agent"]:
        return self.key_for(self.workspace, self.agent_id, self.version if self.superseded else None)
