"""What the control server is told of a person who rings or texts in."""

from typing import Any, NamedTuple


class Incoming(NamedTuple):
    carrier: str
    url: str
    sender: str
    to: str
    rest: dict[str, Any]

    @classmethod
    def of(cls, body: dict[str, Any], stack_url: str, usual: dict[str, str]) -> "Incoming":
        """`usual` fills in what is left out. Raises `ValueError` with the cause."""
        rest = usual | body
        carrier, url, sender, to = (_take(rest, name) for name in ("carrier", "url", "from", "to"))
        if not url.startswith(f"{stack_url}/hooks/"):
            raise ValueError("url must be a connection's inbound_voice_url or inbound_sms_url on this stack")
        return cls(carrier, url, sender, to, rest)

    def text(self) -> str:
        if unknown := self.rest.keys() - {"text"}:
            raise ValueError(f"{min(unknown)} is not a known field")
        return _take(dict(self.rest), "text")


def _take(fields: dict[str, Any], name: str) -> str:
    if not isinstance(value := fields.pop(name, None), str):
        raise ValueError(f"{name} must be given, as text")
    return value
