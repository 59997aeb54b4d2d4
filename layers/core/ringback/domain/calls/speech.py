"""What a carrier is told to do on a call, step by step, in no carrier's markup."""

from dataclasses import dataclass, field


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


Step = Say | Play | Wait | DialExtension | AskForKey
# The call is hung up after the last step, so no steps just hang up.
Speech = tuple[Step, ...]
