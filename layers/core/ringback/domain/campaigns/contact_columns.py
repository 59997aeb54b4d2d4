"""Which columns of a campaign's lists give each contact its number, an id and a time of its own."""

from typing import Annotated

from pydantic import Field

from ringback.domain.basics.errors import Invalid
from ringback.domain.basics.inputs import Input
from ringback.domain.basics.times import DateOrder

_YEAR_MINUTES = 366 * 24 * 60

Heading = Annotated[str, Field(min_length=1, max_length=200)]
MinutesBefore = Annotated[int, Field(ge=-_YEAR_MINUTES, le=_YEAR_MINUTES)]


class ContactColumns(Input):
    phone_column: Heading | None = Field(
        default=None, description="The column to dial, in a file that has it and whose upload names none."
    )
    id_column: Heading | None = Field(
        default=None, description="The column, or JSON variable, that is each contact's `external_id`."
    )
    time_column: Heading | Annotated[list[Heading], Field(min_length=1, max_length=2)] | None = Field(
        default=None, description="The column with each contact's time, or a date's column and a time's."
    )
    call_from_minutes_before: MinutesBefore | None = Field(
        default=None, description="No dial comes sooner than this before their time."
    )
    call_until_minutes_before: MinutesBefore = Field(
        default=0, description="No dial comes later than this before their time. A negative one is after it."
    )
    date_order: DateOrder | None = Field(
        default=None, description="How to read 03/04/2027. Without it, the whole column must settle that."
    )

    @property
    def time_columns(self) -> list[str]:
        return [self.time_column] if isinstance(self.time_column, str) else self.time_column or []

    def check(self) -> None:
        soonest = self.call_from_minutes_before
        if soonest is not None and soonest <= self.call_until_minutes_before:
            message = "must be more than call_until_minutes_before"
            raise Invalid.field("config.contacts.call_from_minutes_before", message)
