"""A campaign's settings in the judge's own words, and the requests that ask for them."""

import math
from dataclasses import dataclass

from ringback.domain.basics.times import iso

WEEK = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
USUALLY_RETRIED = ("no_answer", "busy", "voicemail", "provider_error", "internal_error")
ATTEMPTS_URL = "https://desk.example/attempts"
CALLBACK_MINUTES = 5


@dataclass(frozen=True)
class Period:
    start: str = "00:00"
    end: str = "24:00"
    days: tuple = WEEK


@dataclass(frozen=True)
class Window:
    periods: tuple = (Period(),)
    zone: str = "UTC"
    is_the_recipients: bool = False
    holidays: tuple = ()

    def as_setting(self):
        """Whole, since an edit keeps whatever it does not name."""
        periods = [{"start": it.start, "end": it.end, "days": it.days} for it in self.periods]
        return periods[0] | {
            "periods": periods if periods[1:] else None,
            "timezone": self.zone,
            "recipient_local": self.is_the_recipients,
            "holidays": self.holidays,
        }


@dataclass(frozen=True)
class Terms:
    rate: float
    limit: int | None = None
    window: Window = Window()
    ladder: tuple = ()  # Minutes.
    retried: tuple = USUALLY_RETRIED
    max_callbacks: int = 0
    presets: tuple = ()
    caps: tuple = ()  # Each is so many dials in so many hours.
    start_at: float = 0
    end_at: float = math.inf
    is_single_day: bool = False
    escalation: dict | None = None
    posts_attempts: bool = False

    def as_settings(self):
        callbacks = {"max_callbacks": self.max_callbacks or 1, "default_delay_minutes": CALLBACK_MINUTES}
        caps = [{"max_attempts": dials, "per_hours": hours} for dials, hours in self.caps]
        return {
            "start_at": iso(self.start_at) if self.start_at else None,
            "end_at": iso(self.end_at) if self.end_at < math.inf else None,
            "config": {
                "attempts_per_second": self.rate,
                "concurrency_limit": self.limit,
                "campaign_mode": "single_day" if self.is_single_day else "multi_day",
                "time_window": self.window.as_setting(),
                "retry": {"intervals_minutes": self.ladder, "on": self.retried},
                "callback_detection": {"enabled": bool(self.max_callbacks), **callbacks},
                "compliance": {"presets": self.presets, "frequency_caps": caps},
                "escalation": self.escalation or {"enabled": False},
                "webhook": {"url": ATTEMPTS_URL} if self.posts_attempts else None,
            },
        }
