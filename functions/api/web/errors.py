"""Errors become HTTP statuses here. Each family of routes chooses the shape of their body."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from ringback.domain.basics.errors import (
    FieldError,
    Forbidden,
    Invalid,
    NotFound,
    RingbackError,
    TooLarge,
    Unauthorized,
    WrongState,
)

from .replies import Reply, Response, as_json

RETRY_AFTER_SECONDS = 2
# A message may quote a field's name, which is as long as the sender made it.
_LONGEST_TEXT = 2000


class MethodNotAllowed(RingbackError):
    code = "method_not_allowed"


class TryAgain(RingbackError):
    code = "unavailable"


_STATUSES: dict[type[RingbackError], int] = {
    Unauthorized: 401,
    Forbidden: 403,
    NotFound: 404,
    MethodNotAllowed: 405,
    WrongState: 409,
    TooLarge: 413,
    TryAgain: 503,
}
_HEADERS = {401: {"www-authenticate": "Bearer"}, 503: {"retry-after": str(RETRY_AFTER_SECONDS)}}


@dataclass(frozen=True, slots=True)
class ErrorShape:
    model: type[BaseModel]
    render: Callable[[RingbackError, int], BaseModel]  # Given the error and its status.
    invalid_status: int = 400

    def respond(self, error: RingbackError, headers: Mapping[str, str] | None = None) -> Response[Any]:
        status = self.invalid_status if isinstance(error, Invalid) else _status_of(error)
        fields = [FieldError(name[:_LONGEST_TEXT], text[:_LONGEST_TEXT]) for name, text in error.fields]
        body = self.render(type(error)(error.message[:_LONGEST_TEXT], fields), status)
        return as_json(body, status, {**_HEADERS.get(status, {}), **(headers or {})})


def _status_of(error: RingbackError) -> int:
    return next(status for kind, status in _STATUSES.items() if isinstance(error, kind))


class FieldProblem(Reply):
    field: str
    message: str


class Problem(Reply):
    code: str
    message: str
    fields: list[FieldProblem]


class ErrorReply(Reply):
    error: Problem


def _render(error: RingbackError, _status: int) -> ErrorReply:
    fields = [FieldProblem(field=field, message=message) for field, message in error.fields]
    return ErrorReply(error=Problem(code=error.code, message=error.message, fields=fields))


NATIVE_ERRORS = ErrorShape(ErrorReply, _render)
