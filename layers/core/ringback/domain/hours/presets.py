"""Calling rules that a campaign can opt into. They only ever narrow its own settings."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from ringback.domain.basics.inputs import Input

PresetName = Literal["us_tcpa", "us_reg_f", "in_trai", "in_rbi"]

MAX_CAP_HOURS = 31 * 24
MAX_CAP_ATTEMPTS = 100


class FrequencyCap(Input):
    max_attempts: int = Field(ge=1, le=MAX_CAP_ATTEMPTS)
    per_hours: int = Field(ge=1, le=MAX_CAP_HOURS)


@dataclass(frozen=True, slots=True)
class Preset:
    first_hour: int
    last_hour: int
    cap: tuple[int, int] | None = None  # At most so many attempts in so many hours.
    quiet_days_after_conversation: int = 0


_PRESETS: dict[PresetName, Preset] = {
    "us_tcpa": Preset(8, 21),
    "us_reg_f": Preset(8, 21, cap=(7, 7 * 24), quiet_days_after_conversation=7),
    "in_trai": Preset(10, 21),
    "in_rbi": Preset(8, 19),
}
_STRICTER_STATES = Preset(8, 20, cap=(3, 24))

# Listed here because the geocoder that knows them takes seconds to load. A test holds the two together.
STRICTER_AREA_CODES = {
    "Florida": "239 305 321 324 352 386 407 448 561 645 656 689 727 728 754 772 786 813 850 863 904 941 954",
    "Oklahoma": "405 539 572 580 918",
    "Maryland": "227 240 301 410 443 667",
}
_STRICTER_PREFIXES = frozenset(
    f"+1{code}" for codes in STRICTER_AREA_CODES.values() for code in codes.split()
)


def preset_for(name: PresetName, phone_number: str) -> Preset:
    if name == "us_tcpa" and phone_number[:5] in _STRICTER_PREFIXES:
        return _STRICTER_STATES
    return _PRESETS[name]


def counts_calls(name: PresetName) -> bool:
    """Whether the preset needs to know, for some numbers at least, how often they were rung."""
    return name == "us_tcpa" or _PRESETS[name].cap is not None
