"""What a carrier is told to do on a call, step by step, in no carrier's markup."""

from collections.abc import Mapping
from dataclasses import dataclass, field

ACCEPT_KEY = "1"


@dataclass(frozen=True, slots=True)
class Say:
    text: str = field(repr=False)
    language: str | None = None
    voice: str | None = None


@dataclass(frozen=True, slots=True)
class Play:
    url: str


@dataclass(frozen=True, slots=True)
class Wait:
    seconds: int


@dataclass(frozen=True, slots=True)
class DialExtension:
    """Skipped by a carrier that takes the extension with the dial."""

    digits: str


@dataclass(frozen=True, slots=True)
class AskForKey:
    """A key goes to `url`, whose reply replaces the steps that are left. With no key, they go on."""

    prompt: tuple[Say | Play, ...]
    url: str = field(repr=False)


@dataclass(frozen=True, slots=True)
class PutThrough:
    """With `hooks_url`, whoever answers must accept it, and the reply at its end replaces what is left."""

    to: str
    caller: str
    ring_seconds: int
    hooks_url: str | None = field(default=None, repr=False)


@dataclass(frozen=True, slots=True)
class AskToAccept:
    """The whisper, for whoever answers a transfer. Unless they press `ACCEPT_KEY`, they are not joined."""

    prompt: tuple[Say, ...]
    url: str = field(repr=False)


class Join:
    """Ends a whisper without hanging up, which joins the two calls."""


@dataclass(frozen=True, slots=True)
class Stream:
    """Connects the call to the user's bot, until the bot lets go."""

    url: str = field(repr=False)
    credentials: Mapping[str, str] = field(repr=False)
    hooks_url: str = field(repr=False)


@dataclass(frozen=True, slots=True)
class HandOver:
    """Lets the user's own markup run the call."""

    url: str = field(repr=False)
    credentials: Mapping[str, str] = field(repr=False)


Step = Say | Play | Wait | DialExtension | AskForKey | PutThrough | AskToAccept | Join | Stream | HandOver
# The call is hung up after the last step, so no steps just hang up.
Speech = tuple[Step, ...]
