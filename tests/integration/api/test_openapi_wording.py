"""What a client generator and a reader need of the document."""

import re

import pytest
from jsonschema import Draft202012Validator

from functions.api.web.field_meanings import MEANINGS
from functions.api.web.openapi import describe
from tests.integration.api.samples import ROUTES
from tests.simulation.desk import CALLER, numbers

URL = "https://example.com/hook"


@pytest.fixture(scope="module")
def document():
    return describe(ROUTES)


def operations(document):
    return [it for part in ("paths", "webhooks") for path in document[part].values() for it in path.values()]


def validator(document, schema):
    return Draft202012Validator({**schema, "components": document["components"]})


def assert_documented(document, name, payloads):
    schema = document["webhooks"][name]["post"]["requestBody"]["content"]["application/json"]["schema"]
    fields = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]["properties"]
    assert payloads, f"no {name} was posted"
    for payload in payloads:
        validator(document, schema).validate(payload)
        assert payload.keys() <= fields.keys()


def posted(world, event=None):
    return [it.json for it in world.internet.posts_to(URL) if it.json.get("event") == event]


def test_operation_ids_are_short_unique_names_for_functions(document):
    names = [it["operationId"] for it in operations(document)]
    assert sorted(names) == sorted(set(names))
    assert [it for it in names if not re.fullmatch(r"[a-z]+(_[a-z]+){0,4}", it) or len(it) > 36] == []


def test_every_operation_is_described(document):
    assert [
        it["operationId"] for it in operations(document) if not (it["summary"] and it["description"])
    ] == []


def test_every_meaning_is_that_of_some_field(document):
    schemas = document["components"]["schemas"].values()
    used = {field.get("description") for it in schemas for field in it.get("properties", {}).values()}
    assert [name for name, meaning in MEANINGS.items() if meaning not in used] == []


def test_a_cohorts_contacts_are_typed_and_a_bad_one_is_still_only_skipped(document, desk):
    contacts = [{"phone_number": 12025550143, "amount": 5}, {"name": "Ada"}, {"variables": "none"}]
    body = {"default_region": "US", "contacts": contacts}
    schemas = document["components"]["schemas"]

    cohort = desk.draft([]).do("cohorts", **body)

    assert (cohort["uploaded"], cohort["skipped"]) == (1, 2)
    assert {"phone_number", "name", "timezone", "variables"} == schemas["CohortContact"]["properties"].keys()
    validator(document, schemas["NewCohort"]).validate(body | {"contacts": contacts[:2]})


def test_what_a_campaign_posts_is_as_documented(document, desk, world):
    world.internet.serve("example.com", lambda request: {"allow": True})
    world.carrier.script({"+12025550143": ["busy"]})
    desk.call("PATCH", "connections/main", json={"inbound": {"webhook_url": URL}})
    desk.call("PUT", "wallet", json={"balance": 2, "price_per_attempt": 1})
    desk.start(
        "phone_number,name,amount,ref\n+12025550143,Ada,5,A-1\n+12025550144,,6,\n+12025550145,Cy,7,\n",
        attempts_per_second=0.5,
        contacts={"id_column": "ref"},
        retry={"enabled": False},
        webhook={"url": URL},
        escalation={"webhook_url": URL, "include_variables": ["amount"]},
        compliance={"scrub_url": URL},
    )
    world.run(120)
    texts = desk.call("GET", "connections/main")["inbound_sms_url"]
    world.carrier.call_back(texts, {"From": "+12025550143", "To": CALLER, "Body": "Who is this?"})
    world.run(10)

    for event in ("attempt_finished", "contact_escalated", "paused"):
        assert_documented(document, f"campaign.{event}", posted(world, f"campaign.{event}"))
    for event in ("contact.scrub", "text.received"):
        assert_documented(document, event, posted(world, event))


@pytest.mark.parametrize(
    ("shape", "name", "event"),
    [("ringback", *["campaign.contacts_never_rung"] * 2), ("slack", "slack.message", None)],
)
def test_what_is_posted_at_the_end_time_is_as_documented(document, desk, world, shape, name, event):
    world.carrier.script({it: ["busy"] for it in numbers(20)})
    escalation = {"webhook_url": URL, "on_expiry": True, "webhook_format": shape}
    desk.start(
        numbers(20), {"end_at": "2027-01-11T10:00:40Z"}, attempts_per_second=0.1, escalation=escalation
    )
    world.run(180)

    assert_documented(document, name, posted(world, event))
    if event:
        assert_documented(document, "campaign.contact_escalated", posted(world, "campaign.contact_escalated"))


def test_what_the_compatible_routes_post_is_as_documented(document, desk, world):
    variables = {"name": "Ada", "amount": "5"}
    desk.call("PATCH", "agents/reminder", json={"webhook_url": URL})
    event = {
        "scheduled_at_fixed_datetime": "2027-01-11T10:03:00Z",
        "telnyx_conversation_channel": "phone_call",
        "telnyx_agent_target": CALLER,
        "telnyx_end_user_target": "+12025550143",
        "dynamic_variables": variables,
    }
    world.api("POST", "/v2/ai/assistants/reminder/scheduled_events", json=event)
    sarvam = "/v1/orgs/default/workspaces/default/campaigns"
    app = {
        "app_id": "reminder",
        "app_type": "agent",
        "attempts_per_second": 1,
        "webhook_config": {"url": URL},
    }
    campaign = {
        "name": "April",
        "start_timestamp": "2027-01-11T10:03:00Z",
        "end_timestamp": "2027-01-12T10:00:00Z",
        "allowed_schedule": {
            "timezone": "UTC",
            "allowed_start_time": "09:00",
            "allowed_end_time": "18:00",
            "allowed_days": ["Monday"],
        },
        "app_config": app | {"connection_configs": [{"connection_id": "main", "phone_numbers": [CALLER]}]},
    }
    campaign_id = world.api("POST", sarvam, json=campaign).json["campaign_id"]
    users = [{"user_phone_number": "+12025550144", "app_variables": variables}]
    world.api("POST", f"{sarvam}/{campaign_id}/cohorts/stream", json={"name": "Monday", "users": users})
    world.run(360)

    name = "scheduled_event.attempt_finished"
    assert_documented(document, name, posted(world, name))
    assert_documented(document, "sarvam.attempt_finished", posted(world))
