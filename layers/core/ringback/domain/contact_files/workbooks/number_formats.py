"""A number as a cell's format shows it.

`xlfmt` knows the formats, but one cell costs it more than the rest of a row does. Most formats only put
fixed signs around and between the digits, so its answer for one number is a mould for others of that size.
"""

import re
from bisect import bisect_left, bisect_right
from contextlib import suppress
from functools import lru_cache

from xlfmt import format_value

_LONGEST_CODE = 255  # Excel's own limit.
_ONLY_A_LOCALE = re.compile(r"\[\$-[^\]]*\]")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_NOT_SHOWN = re.compile(r"\[[^$\]][^\]]*\]|-\w+\]")
_THRESHOLD = re.compile(r"\[[<>=]+\s*(-?[0-9]*\.?[0-9]+)\]")
_FIXED_POINT = re.compile(r"[^#0.,%A-Za-z/?]*[#0](?:[#0, ()-]*[#0])?(?:\.(0+))?[^#0.,%A-Za-z/?]*(%?)[ )]*")
_MOST_EXACT = 1e12


def as_typed(number: float) -> str:
    return f"{number:.15g}"  # The digits that a spreadsheet keeps, without the binary noise after them.


def changes_numbers(code: str) -> bool:
    return _ONLY_A_LOCALE.sub("", code).lower() not in ("", "general", "@") and len(code) <= _LONGEST_CODE


class NumberFormat:
    def __init__(self, code: str) -> None:
        self._code = _ONLY_A_LOCALE.sub("", code)
        self._scale = _scale_of(self._code)
        self._thresholds = sorted({0.0, *map(float, _THRESHOLD.findall(self._code))})
        self._moulds: dict[tuple[int, int], str | None] = {}

    def show(self, number: float) -> str:
        scaled = abs(number) * self._scale
        # Near a tie, binary and decimal rounding may differ.
        if not 0 < scaled < _MOST_EXACT or abs(scaled % 1 - 0.5) < 0.001:
            return ask_library(number, self._code)
        digits = str(round(scaled)).lstrip("0")
        shape = len(digits), bisect_left(self._thresholds, number) + bisect_right(self._thresholds, number)
        if shape not in self._moulds:
            self._moulds[shape] = _mould(ask_library(number, self._code), digits)
        mould = self._moulds[shape]
        return ask_library(number, self._code) if mould is None else mould.format(*digits)


@lru_cache(maxsize=4096)
def ask_library(number: float, code: str) -> str:
    """Without the spaces that only line a column up. A format that cannot be followed loses no value."""
    with suppress(ArithmeticError, LookupError, ValueError):
        shown = " ".join(format_value(float(as_typed(number)), code).split())
        if shown or ";" in code:
            return shown
    return as_typed(number)


def _scale_of(code: str) -> int:
    """What turns a number into the digits that are shown. 0 unless every section shows the same ones."""
    literals = _NOT_SHOWN.sub("", "".join(_LITERAL.findall(code)))
    sections = [it for it in _LITERAL.sub("", code).split(";") if re.search("[#0A-Za-z]", it)]
    fixed = [_FIXED_POINT.fullmatch(section) for section in sections]
    powers = {len(it[1] or "") + 2 * len(it[2]) for it in fixed if it}
    if not all(fixed) or len(powers) != 1 or re.search("[0-9]", literals):
        return 0
    return int(10 ** powers.pop())


def _mould(shown: str, digits: str) -> str | None:
    """`$1,250.50` as `${},{}{}{}.{}{}`. Zeros that only pad stay as they are."""
    parts = re.split("([0-9])", shown.replace("{", "{{").replace("}", "}}"))
    first = len(parts) - 2 * len(digits)
    if first < 1 or "".join(parts[first::2]) != digits:
        return None
    parts[first::2] = ["{}"] * len(digits)
    return "".join(parts)
