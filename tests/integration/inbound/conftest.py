import pytest

from tests.integration.inbound.callers import PERSON
from tests.simulation.desk import ESCALATION
from tests.simulation.wire_carriers import WireCarriers


@pytest.fixture
def wire(desk):
    return WireCarriers(desk)


@pytest.fixture
def missed(world, desk, wire):
    """Starts a campaign whose first dial goes unanswered."""

    def missed(carrier="twilio", people=None, agent=None, connection=None, **config):
        wire.script({PERSON: ["no_answer"]})
        if agent:
            desk.post("agents", agent_id="a", **agent)
        settings = wire.connect(carrier, **connection or {}) | ({"agent_id": "a"} if agent else {})
        usual = {"return_calls": True, "retry": {"intervals_minutes": [10]}, "escalation": ESCALATION}
        campaign = desk.start(people or [PERSON], settings, **usual | config)
        world.run(90)
        return campaign

    return missed


@pytest.fixture
def ring_in(world, wire):
    def ring_in(carrier="twilio", caller=PERSON, **does):
        call = wire.ring_in(carrier, caller, **does)
        world.run(150)
        assert call.problems == []
        return " ".join(call.said)

    return ring_in
