"""An agent: what happens once someone picks up."""

from typing import Annotated, ClassVar

from pydantic import Field

from ringback.domain.agents.placeholders import variables_in
from ringback.domain.basics.errors import Invalid
from ringback.domain.basics.inputs import Input, Label, Url, form, normalised
from ringback.domain.basics.records import Key, Record

CALLBACK = "callback"
OPT_OUT = "opt_out"
# The reply to a request for a callback that the campaign will not make.
NO_CALLBACK = "callback_not_granted"

Spoken = Annotated[str, Field(min_length=1, max_length=3000)]
Digit = Annotated[str, form(r"^[0-9*]$", "a digit or *")]  # Carriers take # as the end of input.


class AgentSettings(Input):
    name: Label | None = None
    say: Spoken | None = None
    play: Url | None = Field(default=None, description="A recording, played before `say` or in place of it.")
    language: Label | None = None
    voice: Label | None = None
    voicemail_message: Spoken | None = None
    keys: dict[Digit, Label] | None = None
    repeats: int = Field(
        default=1, ge=0, le=3, description="How often the message is played again after a wrong key, or none."
    )
    replies: Annotated[dict[Label, Spoken], Field(max_length=12)] | None = Field(
        default=None,
        description="What is said after a key, by its disposition. English agents have defaults.",
    )
    url: Url | None = None
    telnyx_assistant_id: Label | None = None
    reports_results: bool = False
    allow_callbacks: bool = True
    webhook_url: Url | None = None

    @property
    def speaks(self) -> bool:
        """Whether Ringback itself runs its calls."""
        return bool(self.say or self.play)

    @property
    def spoken(self) -> dict[str, str]:
        """Everything that it may say, by the field that holds it. Placeholders are filled in each."""
        fields = {"say": self.say, "voicemail_message": self.voicemail_message}
        fields |= {f"replies.{disposition}": words for disposition, words in (self.replies or {}).items()}
        return {field: words for field, words in fields.items() if words}

    @property
    def variables(self) -> list[str]:
        """The contact variables that its words need."""
        return variables_in(self.spoken.values())

    def check(self) -> None:
        kinds = ("say" if self.say else "play", "url", "telnyx_assistant_id")
        given = [name for name in kinds if getattr(self, name)]
        if len(given) != 1:
            field = given[-1] if given else "say"
            raise Invalid.field(
                field, "an agent has exactly one of say (or play), url and telnyx_assistant_id"
            )
        for name in ("language", "voice", "voicemail_message", "keys", "replies"):
            if getattr(self, name) and not self.speaks:
                raise Invalid.field(name, "goes only with say or play")
        known = {CALLBACK, NO_CALLBACK, OPT_OUT, *map(normalised, (self.keys or {}).values())}
        for disposition in self.replies or {}:
            if normalised(disposition) not in known:
                raise Invalid.field(f"replies.{disposition}", "is not the disposition of any of the keys")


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
