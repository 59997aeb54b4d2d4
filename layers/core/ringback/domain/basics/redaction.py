"""Takes out of free text whatever could give a number away."""

import re

BLANK = "…"

# A carrier's words may quote the number, or a callback URL with a contact's id in it.
_TELLING = re.compile(r"\b[0-9a-f]{20}\b|(?<![\w.])(?:\+|%2B)?\(?\d(?:[ ()-]{0,2}\d){6,14}(?!\w)")


def without_numbers(text: str) -> str:
    return _TELLING.sub(BLANK, text)
