"""Contacts as Sarvam's clients send them. An identifier or an override is a variable of that name."""

from typing import Annotated, Any, Literal

from pydantic import Field

from ringback.domain.basics.inputs import Input, Label
from ringback.domain.campaigns.campaign_settings import Region
from ringback.domain.contact_files import ReadOptions
from ringback.domain.contact_files.limits import MAX_VARIABLES

CohortName = Annotated[str, Field(min_length=1, max_length=50)]
Override = Literal["initial_language_name", "initial_state_name", "initial_bot_message"]


class Column(Input):
    column_name: str = Field(min_length=1, max_length=200)
    required: bool = False


class PhoneColumn(Column):
    country_code: Region | None = None


class Transformation(Input):
    phone_number: PhoneColumn
    user_identifier: Column | None = None
    app_variables: Annotated[dict[Label, Column], Field(max_length=MAX_VARIABLES)] | None = None
    app_overrides: dict[Override, Column | None] | None = None

    def for_reader(self) -> ReadOptions:
        columns = _as_variables(self.app_variables, self.app_overrides, self.user_identifier)
        return ReadOptions(
            region=self.phone_number.country_code,
            phone_column=self.phone_number.column_name,
            columns={name: column.column_name for name, column in columns.items()},
            required=tuple(name for name, column in columns.items() if column.required),
        )


class CohortForm(Input):
    name: CohortName
    cohort_file: bytes = Field(json_schema_extra={"format": "binary"})
    cohort_transformation_file: bytes | None = Field(
        default=None, json_schema_extra={"format": "binary"}, description="JSON: which column is what."
    )


class User(Input):
    user_phone_number: str
    user_identifier: str | None = None
    app_variables: dict[str, Any] | None = None
    app_overrides: dict[Override, str | None] | None = None

    def as_contact(self) -> dict[str, Any]:
        variables = _as_variables(self.app_variables, self.app_overrides, self.user_identifier)
        return {"phone_number": self.user_phone_number, "name": variables.get("name"), "variables": variables}


class StreamedCohort(Input):
    name: CohortName
    users: list[User] = Field(min_length=1, max_length=1000)


def _as_variables(
    variables: dict[str, Any] | None, overrides: dict[Override, Any] | None, identifier: object
) -> dict[str, Any]:
    extras = [*(overrides or {}).items(), ("user_identifier", identifier)]
    return (variables or {}) | {name: value for name, value in extras if value is not None}
