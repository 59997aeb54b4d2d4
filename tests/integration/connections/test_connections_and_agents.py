import json

import pytest

from ringback.domain.access.keys import Creator
from ringback.domain.basics.refs import contact_id_of
from ringback.domain.calls.telephony import Channel
from ringback.domain.campaigns.scheduled_event import ScheduledEvent
from ringback.services.campaigns.schedule_event import schedule_event
from tests.simulation.carrier import CREDENTIALS
from tests.simulation.desk import CALLER, numbers

HTTP = {"url": "https://pbx.example/dial", "secret": "s" * 16}
[A] = numbers(1)


def credentials_in(world):
    prefix = world.settings.secret_prefix
    return {name: json.loads(it) for name, it in world.secrets.values.items() if name.startswith(prefix)}


def deletions(world):
    return [world.api("DELETE", f"/api/v1/{it}").status for it in ("connections/main", "agents/reminder")]


def test_changed_credentials_move_to_a_new_secret_and_leave_none_behind(desk, world):
    first = credentials_in(world)
    desk.call("PATCH", "connections/main", json={"phone_numbers": [A, A]})
    assert credentials_in(world) == first

    reply = desk.call("PATCH", "connections/main", json={"credentials": {"auth_token": "rotated"}})

    [(name, stored)] = credentials_in(world).items()
    assert (name in first, stored) == (False, CREDENTIALS | {"auth_token": "rotated"})
    assert (reply["phone_numbers"], reply["max_calls_per_second"]) == ([A], 500)
    assert "rotated" not in json.dumps([reply, desk.call("GET", "connections")])
    desk.call("DELETE", "connections/main")
    assert credentials_in(world) == {}


def test_a_new_carrier_brings_its_own_credentials_and_rate(desk, world):
    assert world.api("PATCH", "/api/v1/connections/main", json={"carrier": "http"}).status == 400
    reply = desk.call("PATCH", "connections/main", json={"carrier": "http", "credentials": HTTP})
    assert (reply["max_calls_per_second"], list(credentials_in(world).values())) == (10, [HTTP])


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"carrier": "pigeon"}, "carrier"),
        ({"credentials": {"account_sid": CREDENTIALS["account_sid"]}}, "credentials.auth_token"),
        ({"phone_numbers": ["555"]}, "phone_numbers.0"),
        ({"connection_id": "a/b"}, "connection_id"),
        ({"base_url": "http://carrier.example"}, "base_url"),
        ({"base_url": "https://carrier.example/v2"}, "base_url"),
        ({"carrier": "http", "credentials": HTTP | {"url": "http://127.0.0.1:1/dial"}}, "credentials.url"),
        (
            {"carrier": "http", "credentials": HTTP | {"lookup_url": "https://localhost"}},
            "credentials.lookup_url",
        ),
    ],
)
def test_a_connection_that_cannot_work_names_the_field(world, changes, field):
    reply = world.api(
        "POST", "/api/v1/connections", json={"carrier": "twilio", "credentials": CREDENTIALS} | changes
    )
    assert (reply.status, reply.json["error"]["fields"][0]["field"]) == (400, field)
    assert (credentials_in(world), world.table.rows) == ({}, {})


def test_a_taken_id_is_a_409_that_changes_nothing(desk, world):
    before = credentials_in(world), world.table.rows
    connection = {"connection_id": "main", "carrier": "http", "credentials": HTTP}
    assert world.api("POST", "/api/v1/connections", json=connection).status == 409
    assert world.api("POST", "/api/v1/agents", json={"agent_id": "reminder", "say": "Hi"}).status == 409
    assert (credentials_in(world), world.table.rows) == before


def test_they_are_in_use_until_the_last_call_of_a_stopped_campaign_ends(desk, world):
    campaign = desk.draft([A])
    assert deletions(world) == [409, 409]
    campaign.do("start")
    world.run(20)
    campaign.do("stop")
    assert deletions(world) == [409, 409]
    world.run(120)
    assert deletions(world) == [204, 204]
    assert deletions(world) == [404, 404]


def test_a_scheduled_event_uses_them_but_is_no_campaign(desk, world):
    contact_id = contact_id_of(world.workspace, A)
    event = ScheduledEvent(
        channel=Channel.TEXT, contact_id=contact_id, scheduled_at=world.now + 600, text="Hi"
    )
    through = {"agent_id": "reminder", "connection_id": "main", "caller": CALLER}
    record, _ = schedule_event(
        world.rt, Creator(world.workspace, "root"), event, recipient=A, variables={}, **through
    )

    assert deletions(world) == [409, 409]
    assert desk.call("GET", "campaigns")["items"] == []
    assert world.api("GET", f"/api/v1/campaigns/{record.campaign_id}").status == 404


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"url": "https://bot.example"}, "url"),
        ({"say": None}, "say"),
        ({"say": None, "keys": None, "url": "http://bot.example"}, "url"),
        ({"webhook_url": "ftp://bot.example"}, "webhook_url"),
        ({"agent_id": "other"}, "agent_id"),
    ],
)
def test_a_change_that_would_break_an_agent_names_the_field(desk, world, changes, field):
    reply = world.api("PATCH", "/api/v1/agents/reminder", json=changes)
    assert (reply.status, reply.json["error"]["fields"][0]["field"]) == (400, field)
    assert desk.call("GET", "agents/reminder")["version"] == 1


def test_a_pinned_campaign_goes_on_saying_its_version(desk, world):
    versions = [
        desk.call("PATCH", "agents/reminder", json={"say": it})["version"] for it in ("Two", "Two", "Three")
    ]
    assert versions == [2, 2, 3]
    assert [it["version"] for it in desk.call("GET", "agents")["items"]] == [3]

    desk.start([A], {"agent_version": 2}).wait_for("completed", within=200)

    assert world.carrier.calls_to(A)[0].said == ["Two", "Two"]


def test_an_agent_made_again_inherits_no_version(desk, world):
    desk.call("PATCH", "agents/reminder", json={"say": "Two"})
    desk.call("DELETE", "agents/reminder")
    desk.post("agents", agent_id="reminder", say="Afresh")
    desk.call("PATCH", "agents/reminder", json={"say": "Again"})
    assert desk.call("GET", "agents/reminder?version=1")["say"] == "Afresh"
    assert world.api("GET", "/api/v1/agents/reminder?version=3").status == 404
