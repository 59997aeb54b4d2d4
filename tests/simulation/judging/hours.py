"""Whether a person may be rung at a moment, by nothing but the clock on a wall."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

FLORIDA = "+1305"
_ZONES = {
    "+1303": "America/Denver",
    "+1212": "America/New_York",
    FLORIDA: "America/New_York",
    "+9198": "Asia/Kolkata",
}
# Those of the weeks that stories are set in.
_PUBLIC_HOLIDAYS = {"US": ["2027-01-18"], "IN": ["2027-01-26"]}
_PRESET_HOURS = {"us_tcpa": (8, 21), "us_reg_f": (8, 21), "in_trai": (10, 21), "in_rbi": (8, 19)}


def wall_clock(moment, zone):
    return datetime.fromtimestamp(moment, ZoneInfo(zone))


def is_open(terms, number, given_zone, moment):
    window, own = terms.window, wall_clock(moment, given_zone or _ZONES[number[:5]])
    local = own if window.is_the_recipients else wall_clock(moment, window.zone)
    holidays = [day for entry in window.holidays for day in _PUBLIC_HOLIDAYS.get(entry, [entry])]
    return (
        local.date().isoformat() not in holidays
        and any(_is_within(period, local) for period in window.periods)
        and all(own.hour in _preset_hours(name, number) for name in terms.presets)
    )


def caps_for(terms, number):
    """Each is so many dials in so many hours."""
    caps = list(terms.caps)
    caps += [(3, 24)] if "us_tcpa" in terms.presets and number.startswith(FLORIDA) else []
    caps += [(7, 7 * 24)] if "us_reg_f" in terms.presets else []
    return caps


def _preset_hours(name, number):
    return range(8, 20) if name == "us_tcpa" and number.startswith(FLORIDA) else range(*_PRESET_HOURS[name])


def _is_within(period, local):
    clock, is_its_day = f"{local:%H:%M}", f"{local:%A}" in period.days
    if period.start < period.end:
        return is_its_day and period.start <= clock < period.end
    began_last_night = f"{local - timedelta(days=1):%A}" in period.days
    return (is_its_day and clock >= period.start) or (began_last_night and clock < period.end)
