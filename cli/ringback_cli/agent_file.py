"""The agent that `--agent` names: read, checked against the list, and put on a stack."""

from typing import Any, NamedTuple, Self

from ringback.domain.agents.agent import AgentSettings
from ringback.domain.basics.inputs import Id, parse
from ringback.domain.basics.refs import digest
from ringback_cli.api import Api
from ringback_cli.errors import BadInput


class _Body(AgentSettings):
    agent_id: Id | None = None


class AgentFile(NamedTuple):
    agent_id: str
    settings: AgentSettings

    @classmethod
    def of(cls, given: dict[str, Any]) -> Self:
        """Without an id it is named after its content, so that running it again adds no second agent."""
        body = parse(_Body, given)
        body.check()
        settings = parse(AgentSettings, body.model_dump(exclude={"agent_id"}))
        return cls(body.agent_id or f"run-{digest(settings.model_dump_json(), length=12)}", settings)

    def put_on(self, api: Api) -> None:
        """Never changes an agent that is there, since other campaigns may be speaking it."""
        body = self.settings.model_dump(mode="json")
        stored = next((it for it in api.each("agents") if it["agent_id"] == self.agent_id), None)
        if stored is None:
            api.create("agents", {"agent_id": self.agent_id, **body})
        elif any(stored.get(field) != value for field, value in body.items()):
            raise BadInput(
                f"The workspace has a different agent named {self.agent_id}. "
                "Give yours another agent_id, or none."
            )
