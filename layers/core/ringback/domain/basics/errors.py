"""Every error that a user can cause. The API maps them to HTTP statuses in one place."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple


class FieldError(NamedTuple):
    field: str
    message: str


class RingbackError(Exception):
    code: ClassVar[str]

    def __init__(self, message: str, fields: Sequence[FieldError] = ()) -> None:
        super().__init__(message)
        self.message = message
        self.fields = tuple(fields)


class Invalid(RingbackError):
    code = "invalid"

    @classmethod
    def field(cls, field: str, message: str) -> "Invalid":
        return cls(f"{field}: {message}", [FieldError(field, message)])


class Unauthorized(RingbackError):
    code = "unauthorized"


class Forbidden(RingbackError):
    code = "forbidden"


class NotFound(RingbackError):
    code = "not_found"


class WrongState(RingbackError):
    code = "wrong_state"


class TooLarge(RingbackError):
    code = "too_large"
