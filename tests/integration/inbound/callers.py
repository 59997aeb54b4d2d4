"""Who rings in these tests, and what they may hear."""

from tests.simulation.desk import numbers

PERSON, STRANGER, DESK = numbers(3)
WORDS = "Hello Person 0, 0.50 is due."
MESSAGE = "This number makes automated calls, and no one can answer it."
OFFER = f"{MESSAGE} To stop calls to your number, press 9."
WEBHOOK = "https://desk.example/attempts"
NO_RETRY = {"retry": {"intervals_minutes": []}}


def dials(wire):
    return [call for call in wire.calls() if call["direction"] == "outbound"]
