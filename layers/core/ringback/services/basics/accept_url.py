"""Refuses a URL that users may not point the stack at, and names its field."""

from ringback.domain.basics.errors import Invalid
from ringback.domain.basics.urls import check_url
from ringback.services.basics.runtime import Runtime


def accept_url(rt: Runtime, field: str, url: str) -> None:
    try:
        check_url(url, rehearsal=rt.settings.rehearsal)
    except ValueError as error:
        raise Invalid.field(field, str(error)) from None


def accept_stream_url(rt: Runtime, field: str, url: str) -> None:
    """A WebSocket's address is held to the rules of the web address that it is opened at."""
    scheme, _, rest = url.partition("://")
    try:
        check_url(
            {"wss": "https://", "ws": "http://"}.get(scheme, "") + rest, rehearsal=rt.settings.rehearsal
        )
    except ValueError as error:
        raise Invalid.field(field, str(error).replace("https://", "wss://")) from None
