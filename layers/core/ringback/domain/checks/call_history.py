"""How often a number has been rung, across a workspace's campaigns."""

from typing import ClassVar

from ringback.domain.basics.records import Key, Part, Record
from ringback.domain.basics.times import HOUR
from ringback.domain.calls.telephony import MAX_CALL_SECONDS
from ringback.domain.hours.presets import MAX_CAP_ATTEMPTS, MAX_CAP_HOURS


class CapsInUse(Record):
    """Marks a workspace where some campaign caps calls. Until then, no dial pays to be counted."""

    kind: ClassVar[str] = "caps_in_use"

    workspace: str

    @staticmethod
    def key_for(workspace: str) -> Key["CapsInUse"]:
        return Key(CapsInUse, f"workspace#{workspace}", "caps-in-use")

    @property
    def key(self) -> Key["CapsInUse"]:
        return self.key_for(self.workspace)


class PastDial(Part):
    at: float
    is_over: bool = False


class CallHistory(Record):
    kind: ClassVar[str] = "call_history"

    workspace: str
    contact_id: str  # The number's plain hash, whatever its contacts' ids are.
    dials: dict[str, PastDial] = {}  # By the attempt's token.
    talked_at: float | None = None

    @staticmethod
    def key_for(workspace: str, contact_id: str) -> Key["CallHistory"]:
        return Key(CallHistory, f"history#{workspace}#{contact_id}", "history")

    @property
    def key(self) -> Key["CallHistory"]:
        return self.key_for(self.workspace, self.contact_id)

    @property
    def expires_at(self) -> float | None:
        latest = max((dial.at for dial in self.dials.values()), default=None)
        return None if latest is None else latest + MAX_CAP_HOURS * HOUR

    def free_at(self, max_attempts: int, per_hours: int, uncounted: list[float]) -> float:
        """The first moment when one more dial keeps within the cap."""
        times = sorted([*uncounted, *(dial.at for dial in self.dials.values())])
        return times[-max_attempts] + per_hours * HOUR if len(times) >= max_attempts else 0

    def finished(self) -> "CallHistory":
        """Without the dials that are still on, any of which may yet be taken back."""
        return self.model_copy(
            update={"dials": {token: it for token, it in self.dials.items() if it.is_over}}
        )

    def may_be_talking(self, now: float) -> bool:
        return any(not dial.is_over and now - dial.at < MAX_CALL_SECONDS for dial in self.dials.values())

    def add(self, token: str, at: float) -> None:
        self.dials = dict([*self.dials.items(), (token, PastDial(at=at))][-MAX_CAP_ATTEMPTS:])

    def close(self, token: str, talked_at: float | None) -> None:
        if token in self.dials:
            self.dials[token].is_over = True
        if talked_at is not None:
            self.talked_at = max(self.talked_at or 0, talked_at)
