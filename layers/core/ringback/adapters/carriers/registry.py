"""The carriers that Ringback speaks, by the name that a connection gives."""

from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from typing import Protocol
from urllib.parse import urlsplit

from ringback.domain.basics.errors import FieldError, Invalid
from ringback.domain.basics.urls import split_url
from ringback.domain.calls.telephony import Account
from ringback.services.basics.outbound_ports import Carrier, CarrierTraits, Http


class Adapter(Protocol):
    """The class of a carrier."""

    @property
    def traits(self) -> CarrierTraits: ...

    def check(self, account: Account) -> None:
        """Called once the credentials are known to be all there."""

    def __call__(self, account: Account, http: Http, now: Callable[[], float]) -> Carrier: ...


# Each module is loaded only if a connection uses it.
ADAPTERS = {
    "twilio": "carriers.twilio:Twilio",
    "telnyx": "carriers.telnyx:Telnyx",
    "plivo": "carriers.plivo:Plivo",
    "http": "carriers.http:HttpCarrier",
    "retell": "platforms.retell:Retell",
    "vapi": "platforms.vapi:Vapi",
    "elevenlabs": "platforms.elevenlabs:ElevenLabs",
}


@cache
def _load(name: str) -> Adapter:
    module, _, class_name = ADAPTERS[name].partition(":")
    adapter: Adapter = getattr(import_module(f"ringback.adapters.{module}"), class_name)
    return adapter


class CarrierRegistry:
    def __init__(self, http: Http, now: Callable[[], float]) -> None:
        self._http = http
        self._now = now

    @property
    def names(self) -> Sequence[str]:
        return list(ADAPTERS)

    def traits(self, name: str) -> CarrierTraits:
        return _load(name).traits

    def check(self, account: Account) -> None:
        adapter = _adapter(account)
        problems = _credential_problems(account, adapter.traits) + _base_url_problems(account.base_url)
        if problems:
            raise Invalid("; ".join(f"{field}: {message}" for field, message in problems), problems)
        adapter.check(account)

    def connect(self, account: Account) -> Carrier:
        return _adapter(account)(account, self._http, self._now)


def _adapter(account: Account) -> Adapter:
    if account.carrier not in ADAPTERS:
        raise Invalid.field("carrier", f"must be one of {', '.join(ADAPTERS)}")
    return _load(account.carrier)


def _credential_problems(account: Account, traits: CarrierTraits) -> list[FieldError]:
    known = traits.required_credentials + traits.optional_credentials
    problems = {
        name: f"is required for {account.carrier}"
        for name in traits.required_credentials
        if not account.credentials.get(name)
    }
    for name, value in account.credentials.items():
        if name not in known:
            problems[name] = f"is not a credential of {account.carrier}, which takes {', '.join(known)}"
        elif value != value.strip() or not value.isprintable():
            problems[name] = "has a stray space or line break"
    return [FieldError(f"credentials.{name}", message) for name, message in problems.items()]


def _base_url_problems(base_url: str | None) -> list[FieldError]:
    if base_url is None:
        return []
    try:
        split_url(base_url)
    except ValueError as error:
        return [FieldError("base_url", str(error))]
    if urlsplit(base_url).path.strip("/") or "?" in base_url or "#" in base_url:
        return [FieldError("base_url", "must be only a scheme, host and port, with no path")]
    return []
