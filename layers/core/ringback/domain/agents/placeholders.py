"""The places in a message that a contact's own values fill."""

import re
from collections.abc import Iterable, Mapping

_VARIABLE = re.compile(r"\{\{\s*(\w+)\s*\}\}|\{(\w+)\}")


def variables_in(templates: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(it[1] or it[2] for text in templates for it in _VARIABLE.finditer(text)))


def fill(
    template: str, variables: Mapping[str, str], language: str | None, *, keep_unknown: bool = False
) -> str:
    return _VARIABLE.sub(lambda it: variables.get(it[1] or it[2], it[0] if keep_unknown else ""), template)
