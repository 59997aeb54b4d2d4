"""A number that a workspace must never ring."""

import re
from typing import ClassVar, Literal

from ringback.domain.basics.records import Key, Record
from ringback.domain.numbers.phone_numbers import BadNumber, spelling_to_e164

Source = Literal["api", "file", "key_press", "agent", "sms_stop", "carrier"]

_STOP_WORDS = frozenset({"stop", "stopall", "unsubscribe", "cancel", "end", "quit", "revoke", "optout"})
_NUMBER_IN_ADDRESS = re.compile(r"(?:sips?:)?(\+[0-9]+)(?:[@;].*)?")


def means_stop(text: str) -> bool:
    """The keywords that carriers honour, however spaced, and any message that begins with STOP."""
    words = "".join(letter if letter.isalpha() else " " for letter in text.casefold()).split()
    return "".join(words) in _STOP_WORDS or words[:1] == ["stop"]


def listed_as(address: str) -> str:
    """How the list would hold a number, or a SIP URI, which stands for a number if that is its user."""
    if not (match := _NUMBER_IN_ADDRESS.fullmatch(address)):
        return address
    try:
        return spelling_to_e164(match[1], None)
    except BadNumber:
        return match[1]


class DoNotCall(Record):
    kind: ClassVar[str] = "do_not_call"

    workspace: str
    contact_id: str
    phone_number: str
    source: Source
    added_at: float

    @staticmethod
    def partition(workspace: str, shard: str) -> str:
        return f"dnc#{workspace}#{shard}"

    @staticmethod
    def key_for(workspace: str, contact_id: str) -> Key["DoNotCall"]:
        return Key(DoNotCall, DoNotCall.partition(workspace, contact_id[0]), contact_id)

    @property
    def key(self) -> Key["DoNotCall"]:
        return self.key_for(self.workspace, self.contact_id)
