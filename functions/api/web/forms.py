"""Files in a request: as parts of a multipart form, or as the whole body."""

import re
from typing import TypeVar

from ringback.domain.basics.errors import Invalid

from .request import Query, Request

Q = TypeVar("Q", bound=Query)

MULTIPART = "multipart/form-data"
_MOST_PARTS = 50
_LONGEST_FIELD = 10_000
# The standard library's parser of these headers raises on malformed ones.
_BOUNDARY = re.compile(r';\s*boundary=(?:"([^"]+)"|([^;\s]+))', re.IGNORECASE)
_NAME = re.compile(rb'^content-disposition:.*?;\s*name=(?:"([^"]*)"|([^;\s]+))', re.IGNORECASE | re.MULTILINE)


def read_form(request: Request) -> dict[str, bytes]:
    boundary = _BOUNDARY.search(request.headers.get("content-type", ""))
    if request.media_type != MULTIPART or not boundary:
        raise Invalid.field("body", f"must be {MULTIPART}, with its boundary in the Content-Type header")
    _, *parts = (b"\r\n" + request.body).split(b"\r\n--" + (boundary[1] or boundary[2]).encode())
    if not parts or not parts.pop().startswith(b"--") or len(parts) > _MOST_PARTS:
        raise Invalid.field("body", "is not a whole multipart form. Was it cut short?")
    form: dict[str, bytes] = {}
    for part in parts:
        head, blank_line, content = part.partition(b"\r\n\r\n")
        if not blank_line or not (match := _NAME.search(head[:_LONGEST_FIELD])):
            raise Invalid.field("body", "has a multipart part with no name")
        name = (match[1] or match[2] or b"").decode(errors="replace")
        if name in form:
            raise Invalid.field(name, "is given twice")
        form[name] = content
    return form


def read_upload(request: Request, options: type[Q]) -> tuple[bytes, Q]:
    """The field `file` or else the body itself, whatever type it claims, with options from query and form."""
    if request.media_type != MULTIPART:
        return request.body, request.query(options)
    form = read_form(request)
    if (content := form.pop("file", None)) is None:
        raise Invalid.field("file", "is required: send the file in the form field named file")
    fields = {name: value[:_LONGEST_FIELD].decode(errors="replace") for name, value in form.items()}
    return content, request.query(options, fields)
