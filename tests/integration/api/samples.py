"""A workspace with one of everything, so that a test can send a real request to any route.

A route with a new path parameter adds its value in `furnish`. One that refuses an empty body or query adds a
good one to `request_for`.
"""

import re
from urllib.parse import quote

from functions.api.handler import application
from functions.api.web.routing import Access
from tests.simulation.desk import CALLER, ESCALATION, numbers

ROUTES = application.routes
GUARDED = [route for route in ROUTES if route.access is not Access.PUBLIC]
EVENTS = "/v2/ai/assistants/{assistant_id}/scheduled_events"
EVENT = {
    "scheduled_at_fixed_datetime": "2028-01-01T00:00:00Z",
    "telnyx_conversation_channel": "sms_chat",
    "telnyx_agent_target": CALLER,
    "telnyx_end_user_target": "+12025550143",
    "text": "Hello",
}


def furnish(desk):
    """Gives a value for each path parameter, by name."""
    world, (answered, failed, listed) = desk.world, numbers(3)
    erasure = desk.post("people/erase", external_id="nobody")
    probe = desk.post("stack/probes")
    world.run(90)
    world.carrier.script({failed: ["invalid_number"]})
    campaign = desk.start([answered, failed], escalation=ESCALATION)
    campaign.wait_for("completed", within=200)
    attempt_id = world.carrier.calls_to(answered)[0].attempt_id
    result = desk.post("call-results", attempt_id=attempt_id, recording_url="https://media.example/1.mp3")
    test_call = campaign.do("test-call", to=EVENT["telnyx_end_user_target"])
    world.run(90)
    desk.post("dnc", phone_numbers=[listed])
    desk.call("PUT", "wallet", json={"balance": 987654, "price_per_attempt": 1})
    event = world.api("POST", EVENTS.format(assistant_id="reminder"), json=EVENT).json
    return {
        "assistant_id": "reminder",
        "event_id": event["scheduled_event_id"],
        "org_id": world.settings.org_id,
        "workspace_id": world.settings.workspace_id,
        "agent_id": "reminder",
        "connection_id": "main",
        "campaign_id": campaign.id,
        "cohort_id": campaign.get("/cohorts")["items"][0]["cohort_id"],
        "contact_id": campaign.calls()[failed]["contact_id"],
        "attempt_id": attempt_id,
        "recording_key": result["recording_url"].rpartition("/")[2],
        "key_id": desk.post("keys")["key_id"],
        "number": listed,
        "test_call_id": test_call["test_call_id"],
        "erasure_id": erasure["erasure_id"],
        "probe_id": probe["probe_id"],
    }


def request_for(route, values):
    """The arguments of `world.api`."""
    path = re.sub(r"\{(\w+)\}", lambda it: quote(values[it[1]]), route.path)
    queries = {"GET /api/v1/call-config": f"?attempt_id={values['attempt_id']}"}
    queries["GET /api/v1/people"] = f"?phone={quote(values['number'])}"
    bodies = {
        "POST /api/v1/campaigns/{campaign_id}/test-call": {"to": "+12025550144"},
        "POST /api/v1/campaigns/{campaign_id}/contacts": {"phone_number": values["number"]},
        "POST /api/v1/people/erase": {"phone_number": values["number"]},
        "POST /api/v1/people/cancel": {"phone_number": values["number"]},
        "POST /api/v1/call-results": {"attempt_id": values["attempt_id"], "opt_out": True},
        "POST /api/v1/drafting/words": {"text": "Hello {name}.", "variables": {"name": "Ada"}},
        "POST /api/v1/drafting/numbers": {"numbers": [values["number"]]},
        "POST /api/v1/wallet/top-up": {"amount": 1},
        f"POST {EVENTS}": EVENT,
    }
    return {
        "method": route.method,
        "path": path + queries.get(str(route), ""),
        "json": bodies.get(str(route)),
    }
