"""The forecast follows the rules on keys and voicemail that the campaign will follow."""

import pytest

from tests.simulation.desk import numbers
from tests.simulation.wire_carriers import WireCarriers

ALL_ANSWER = {"outcome_rates": {"answered": 1}, "no_input_share": 0.5}
HALF_SILENT = {"outcome_rates": {"answered": 0.5, "no_input": 0.5}}
HALF_MACHINES = {"outcome_rates": {"voicemail": 0.5, "answered": 0.5}}
KEYS, MESSAGE = {"keys": {"1": "yes"}}, {"voicemail_message": "Please ring us."}
NEEDS_INPUT = {"retry": {"on": ["no_input"]}}


def counts(leave):
    return {"voicemail": {"leave": leave, "counts_as_reached": True}}


@pytest.mark.parametrize(
    ("carrier", "agent", "config", "assumptions", "dials", "reached"),
    [
        ("twilio", KEYS, NEEDS_INPUT, ALL_ANSWER, 30, 15),
        ("twilio", KEYS, NEEDS_INPUT, HALF_SILENT, 30, 15),
        ("twilio", {}, NEEDS_INPUT, ALL_ANSWER, 20, 20),
        ("twilio", KEYS, {}, HALF_SILENT, 20, 20),
        ("twilio", MESSAGE, {}, HALF_MACHINES, 30, 15),
        ("twilio", MESSAGE, counts("first"), HALF_MACHINES, 20, 20),
        ("twilio", MESSAGE, counts("last"), HALF_MACHINES, 30, 20),
        ("twilio", {}, counts("every"), HALF_MACHINES, 30, 15),
        ("plivo", MESSAGE, counts("every"), HALF_MACHINES, 30, 15),
    ],
)
def test_twenty_people_with_one_retry(desk, carrier, agent, config, assumptions, dials, reached):
    desk.post("agents", agent_id="a", say="Hello.", **agent)
    retry = {"intervals_minutes": [5]} | config.get("retry", {})
    settings = WireCarriers(desk).connect(carrier) | {"agent_id": "a"}

    forecast = desk.draft(numbers(20), settings, **config | {"retry": retry}).do(
        "forecast", assumptions=assumptions
    )

    assert (forecast["expected_attempts"], forecast["expected_reached"]) == (dials, reached)
    assert forecast["expected_failed"] == 20 - reached
