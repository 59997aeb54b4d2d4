"""An attempt's token opens its contact's details, and lives on in carriers' logs, so it does not last."""

from ringback.domain.basics.refs import digest
from ringback.domain.basics.times import DAY
from ringback.domain.calls.attempt import Attempt

TOKEN_SECONDS = 7 * DAY


def token_has_lapsed(attempt: Attempt, now: float) -> bool:
    return attempt.ended_at is not None and attempt.ended_at + TOKEN_SECONDS <= now


def recording_copy_path(attempt: Attempt) -> str:
    """Where a recording that is too long for a reply waits in the bucket. Only the token gives it."""
    return f"recordings/{digest('copy', attempt.token, length=32)}.mp3"
