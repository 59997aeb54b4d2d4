"""Refuses a number that a call may not be put through to, and names its field."""

from ringback.domain.basics.errors import Invalid
from ringback.domain.numbers.phone_numbers import BadNumber, to_e164


def accept_number(field: str, number: str) -> None:
    try:
        dialled = to_e164(number, None)
    except BadNumber as error:
        raise Invalid.field(field, str(error)) from None
    if dialled != number:
        raise Invalid.field(field, f"must be written as {dialled}")
