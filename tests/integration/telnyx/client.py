"""A client of the Telnyx-compatible routes."""

from ringback.domain.basics.times import iso
from tests.simulation.desk import CALLER

BASE = "/v2/ai/assistants/assistant/scheduled_events"
HOOK = "https://app.example/events"
NUMBER = "+13035550100"
SMS = {"telnyx_conversation_channel": "sms_chat", "text": "Hello {{name}}"}


def retries(count, seconds=60):
    return {"max_retries_client_errors": count, "retry_interval_secs": seconds}


class Events:
    def __init__(self, desk):
        self.world = desk.world
        desk.post(
            "agents", agent_id="assistant", say="Hello {name}.", keys={"9": "opt_out"}, webhook_url=HOOK
        )

    def post(self, to=NUMBER, after=100, headers=None, **fields):
        usual = {
            "scheduled_at_fixed_datetime": iso(self.world.now + after),
            "telnyx_conversation_channel": "phone_call",
            "telnyx_agent_target": CALLER,
            "telnyx_end_user_target": to,
            "dynamic_variables": {"name": "Asha"},
        }
        return self.world.api("POST", BASE, json=usual | fields, headers=headers)

    def create(self, *args, **fields):
        reply = self.post(*args, **fields)
        assert reply.status == 201, reply
        return reply.json["scheduled_event_id"]

    def read(self, event_id):
        return self.world.api("GET", f"{BASE}/{event_id}").json

    def delete(self, event_id):
        return self.world.api("DELETE", f"{BASE}/{event_id}").status

    def ids(self, query=""):
        return [it["scheduled_event_id"] for it in self.world.api("GET", f"{BASE}?{query}").json["data"]]
