"""A desk whose agent lives on a simulated voice platform."""

from datetime import datetime

from tests.simulation.desk import numbers
from tests.simulation.wire_carriers import WireCarriers

RESULT_FIELDS = {"disposition": "outcome", "callback_at": "call_back_time", "opt_out": "do_not_call"}
TO = numbers(1)[0]


def at(text):
    return datetime.fromisoformat(text).timestamp()


class Hosted:
    def __init__(self, desk, name, **connection):
        self.desk, self.world, self.name = desk, desk.world, name
        self.wire = WireCarriers(desk)
        self.settings = self.wire.connect(name, **connection) | {"agent_id": "hosted"}
        desk.post("agents", agent_id="hosted", platform_agent_id="agent_1", result_fields=RESULT_FIELDS)

    def start(self, *steps, listed=(TO,), **config):
        self.wire.default_script(list(steps))
        return self.desk.start(listed, self.settings, **config)

    def ring(self, *steps, within=600, **config):
        """The record of one contact, once the campaign has completed."""
        campaign = self.start(*steps, **config)
        campaign.wait_for("completed", within=within)
        return campaign.calls()[TO]

    def placed(self):
        return [call["placed"] for call in self.wire.calls()]
