"""A scheduled event's line in its agent's listing: by channel and age, and in the index by its time."""

from typing import ClassVar

from ringback.domain.basics.records import Key, Record
from ringback.domain.calls.telephony import Channel
from ringback.domain.campaigns.scheduled_event import events_partition


class EventEntry(Record):
    kind: ClassVar[str] = "event_entry"

    workspace: str
    event_id: str
    channel: Channel
    scheduled_at: float  # Moves to the time of each retry.

    @staticmethod
    def key_for(workspace: str, event_id_or_prefix: str, channel: Channel) -> Key["EventEntry"]:
        partition = f"entries#{events_partition(workspace, event_id_or_prefix)}"
        return Key(EventEntry, partition, f"{channel}#{event_id_or_prefix}")

    @staticmethod
    def listing_of(workspace: str, event_id_or_prefix: str, channel: Channel) -> str:
        return f"{events_partition(workspace, event_id_or_prefix)}#{channel}"

    @staticmethod
    def place(channel: Channel, at: float) -> str:
        # Users see times to the millisecond, and send them back as bounds.
        return f"{channel}#{round(max(at, 0) * 1000):015d}#"

    @property
    def key(self) -> Key["EventEntry"]:
        return self.key_for(self.workspace, self.event_id, self.channel)

    @property
    def lane(self) -> str:
        return self.place(self.channel, self.scheduled_at) + self.event_id
