"""Contacts given as JSON objects."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence

from ringback.domain.contact_files.contact_list import ContactList, why_too_large
from ringback.domain.contact_files.limits import MAX_VARIABLES
from ringback.domain.contact_files.options import ReadOptions
from ringback.domain.contact_files.rows import ContactRow, RejectedRow
from ringback.domain.numbers.phone_numbers import BadNumber

_OWN_FIELDS = ("phone_number", "name", "timezone")
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")


def read_records(records: Sequence[Mapping[str, object]], options: ReadOptions) -> ContactList:
    return _Records(records, options)


class _Records(ContactList):
    def __init__(self, records: Sequence[Mapping[str, object]], options: ReadOptions) -> None:
        super().__init__(options)
        self._records = records
        self._columns = options.columns
        self._rows_read = 0
        names = dict.fromkeys(name for record in records for name in _variables(record))
        self._variable_names = list(names)[:MAX_VARIABLES]
        self.header = [*_OWN_FIELDS, *self._variable_names]
        if records:
            self._find_own_columns(options)

    @property
    def fraction_read(self) -> float:
        return self._rows_read / len(self._records) if self._records else 1.0

    def _read_rows(self) -> Iterator[ContactRow | RejectedRow]:
        for row, record in enumerate(self._records, start=1):
            self._rows_read = row
            yield self._read(row, record)

    def _read(self, row: int, record: Mapping[str, object]) -> ContactRow | RejectedRow:
        phone, name, timezone = (_text(record.get(field)).strip() for field in _OWN_FIELDS)
        variables = _variables(record)
        cells = [phone, name, timezone, *(variables.get(key, "") for key in self._variable_names)]
        try:
            number = self._to_e164(phone, self._region)
        except BadNumber as error:
            return self._refuse_number(row, error, cells)
        if self._numbers_only:
            return ContactRow(row, number, None, None, {}, cells)
        if self._columns is not None:
            variables = {variable: variables.get(key, "") for variable, key in self._columns.items()}
        if reason := _why_malformed(record, name, variables) or why_too_large(name, variables):
            return RejectedRow(row, reason, cells)
        return self._checked(ContactRow(row, number, name or None, timezone or None, variables, cells))


def _variables(record: Mapping[str, object]) -> dict[str, str]:
    loose = {key: value for key, value in record.items() if key not in (*_OWN_FIELDS, "variables")}
    nested = record.get("variables")
    merged = {**loose, **nested} if isinstance(nested, Mapping) else loose
    return {str(key): _text(value) for key, value in merged.items()}


def _why_malformed(record: Mapping[str, object], name: str, variables: dict[str, str]) -> str | None:
    if not isinstance(record.get("variables"), Mapping | None):
        return "variables must be an object of names and values."
    if "" in variables:
        return "A variable has no name."
    if _HALF_CHARACTER.search("".join([name, *variables, *variables.values()])):
        return "The text holds half of a Unicode character. Was it cut short?"
    return None


def _text(value: object) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
