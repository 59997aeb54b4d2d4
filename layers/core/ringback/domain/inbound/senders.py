"""The number that a call or a text came from, as far as a carrier's field gives it."""

from contextlib import suppress

from ringback.domain.connections.connection import Connection
from ringback.domain.numbers.addresses import listed_as
from ringback.domain.numbers.other_spellings import spellings_of
from ringback.domain.numbers.phone_numbers import BadNumber, region_of, spelling_to_e164, to_e164

LONGEST_SENDER = 100


def readings(sender: str, connection: Connection) -> list[str]:
    """Without a +, it may be international, or national where the connection's own numbers are."""
    with suppress(BadNumber):
        return [spelling_to_e164(listed_as(sender), None)]
    regions = sorted({region for it in connection.phone_numbers if (region := region_of(it))})
    for read in (to_e164, spelling_to_e164):
        found = set()
        for spelling, region in [(f"+{sender}", None), *((sender, it) for it in regions)]:
            with suppress(BadNumber):
                found.add(read(spelling, region))
        if found:
            return sorted(found)
    return []


def number_of(sender: str, connection: Connection) -> str | None:
    """`None` if it is in doubt, or withheld: carriers then give a word, or one spelt on a keypad."""
    found = readings(sender.strip()[:LONGEST_SENDER], connection)
    for spelling in spellings_of(found[0]) if len(found) == 1 else ():
        with suppress(BadNumber):
            to_e164(spelling, None)
            return found[0]
    return None
