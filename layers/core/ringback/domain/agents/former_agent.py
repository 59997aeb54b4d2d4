"""An agent's scheduled events are filed under its id, and outlast it."""

from typing import ClassVar

from ringback.domain.basics.records import Key, Record


class FormerAgent(Record):
    """Lets a walk through a workspace still come to the events of an agent that was deleted."""

    kind: ClassVar[str] = "former_agent"

    workspace: str
    agent_id: str

    @staticmethod
    def partition(workspace: str) -> str:
        return f"former-agents#{workspace}"

    @property
    def key(self) -> Key["FormerAgent"]:
        return Key(FormerAgent, self.partition(self.workspace), self.agent_id)
