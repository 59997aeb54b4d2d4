"""The base of every reply's model, and the responses that are not plain JSON."""

from collections.abc import Mapping
from typing import Any

from aws_lambda_powertools.event_handler import Response
from pydantic import BaseModel, ConfigDict

from ringback.domain.contact_files.limits import MEGABYTE

__all__ = [
    "CSV",
    "JSON",
    "MAX_REPLY_BYTES",
    "Reply",
    "Response",
    "as_csv",
    "as_file",
    "as_json",
    "redirect",
    "respond",
]

JSON = "application/json"
CSV = "text/csv"
# Lambda returns 6 MB at most, and escaping or base64 adds up to a third.
MAX_REPLY_BYTES = 4 * MEGABYTE


class Reply(BaseModel):
    model_config = ConfigDict(defer_build=True, json_schema_serialization_defaults_required=True)


def respond(
    status: int,
    body: str | bytes = "",
    media_type: str | None = None,
    headers: Mapping[str, str] | None = None,
) -> Response[Any]:
    typed = {"content-type": media_type, "x-content-type-options": "nosniff"} if media_type else {}
    return Response(status, body=body, headers={"cache-control": "no-store", **typed, **(headers or {})})


def as_json(reply: BaseModel, status: int = 200, headers: Mapping[str, str] | None = None) -> Response[Any]:
    return respond(status, reply.model_dump_json(by_alias=True), JSON, headers)


def as_file(content: bytes, filename: str, media_type: str) -> Response[Any]:
    return respond(200, content, media_type, {"content-disposition": f'attachment; filename="{filename}"'})


def as_csv(content: bytes, filename: str) -> Response[Any]:
    return as_file(content, filename, f"{CSV}; charset=utf-8")


def redirect(url: str, status: int = 302) -> Response[Any]:
    return respond(status, headers={"location": url})
