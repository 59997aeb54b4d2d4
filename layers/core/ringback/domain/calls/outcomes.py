"""The states of a contact and the ways that an attempt can end."""

from enum import StrEnum


class ContactStatus(StrEnum):
    PENDING = "pending"
    DIALLING = "dialling"
    IN_PROGRESS = "in_progress"
    RETRY_SCHEDULED = "retry_scheduled"
    CALLBACK_SCHEDULED = "callback_scheduled"
    COMPLETED = "completed"
    FAILED = "failed"
    SUPPRESSED = "suppressed"
    MANUAL_STOPPED = "manual_stopped"
    EXPIRED = "expired"


WAITING = frozenset({ContactStatus.PENDING, ContactStatus.RETRY_SCHEDULED, ContactStatus.CALLBACK_SCHEDULED})
LIVE = frozenset({ContactStatus.DIALLING, ContactStatus.IN_PROGRESS})


class Outcome(StrEnum):
    ANSWERED = "answered"
    SHORT_DURATION = "short_duration"
    NO_INPUT = "no_input"
    NO_ANSWER = "no_answer"
    BUSY = "busy"
    VOICEMAIL = "voicemail"
    FAILED = "failed"
    CANCELED = "canceled"
    PROVIDER_ERROR = "provider_error"
    INTERNAL_ERROR = "internal_error"
    INVALID_NUMBER = "invalid_number"
    UNDELIVERED = "undelivered"


PICKED_UP = frozenset({Outcome.ANSWERED, Outcome.SHORT_DURATION})
PERMANENT = frozenset({Outcome.INVALID_NUMBER, Outcome.UNDELIVERED})


class AttemptKind(StrEnum):
    FIRST = "first"
    RETRY = "retry"
    CALLBACK = "callback"
    RETURN_CALL = "return_call"


class NextStep(StrEnum):
    """What was decided when an attempt finished."""

    RETRY = "retry"
    CALLBACK = "callback"
    COMPLETED = "completed"
    FAILED = "failed"
    SUPPRESSED = "suppressed"
    STOPPED = "stopped"
