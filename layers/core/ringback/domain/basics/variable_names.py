"""One spelling for a column's heading, a JSON variable's name and a placeholder, so that they meet."""

import re
import unicodedata
from functools import lru_cache


def snake_case(heading: str) -> str:
    """`Amount Due (€)` and `amountDue` are both `amount_due`. Letters of every script are kept."""
    text = unicodedata.normalize("NFC", heading[:200])
    text = re.sub(
        r"(?<=[a-z0-9])(?=[A-Z][a-z])|(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text
    )
    kept = (letter if unicodedata.category(letter)[0] in "LMN" else " " for letter in text.lower())
    return "_".join("".join(kept).split())


@lru_cache(maxsize=4096)
def variable_key(name: str) -> str:
    """What two names are compared by. A name that is all signs stands for itself."""
    return unicodedata.normalize("NFC", snake_case(name)) or name.strip()[:200]
