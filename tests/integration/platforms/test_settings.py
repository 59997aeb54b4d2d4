"""Agents and connections for a voice platform, and what else rings through one."""

import pytest

from ringback.domain.basics.times import iso
from tests.integration.platforms.hosted import TO, Hosted
from tests.simulation.desk import CALLER

on_one = pytest.mark.parametrize("name", ["vapi"])


def refusal(desk, method, path, **body):
    reply = desk.world.api(method, f"/api/v1/{path}", json=body)
    assert 400 <= reply.status < 500, reply
    return reply.body.decode()


@on_one
@pytest.mark.parametrize(
    ("agent", "connections", "config", "words"),
    [
        ("reminder", ["vapi"], {}, "give reminder a platform_agent_id"),
        ("hosted", ["vapi", "main"], {}, "the connection main (twilio) is not one"),
        ("hosted", ["vapi", "retell"], {}, "belongs to one platform"),
        ("hosted", ["vapi"], {"follow_up_text": {"text": "Ring us."}}, "cannot send a text"),
    ],
)
def test_a_wrong_pairing_is_refused_at_the_start(hosted, desk, agent, connections, config, words):
    hosted.wire.connect("retell")
    settings = {"agent_id": agent, "connections": [{"connection_id": it} for it in connections]}

    assert words in refusal(desk, "POST", f"{desk.draft([TO], settings, **config).path}/start")


def test_settings_that_cannot_work_name_their_field(desk):
    account = {"carrier": "elevenlabs", "credentials": {"api_key": "key"}}

    assert "result_fields" in refusal(desk, "POST", "agents", say="Hi", result_fields={"opt_out": "stop"})
    assert "exactly one" in refusal(desk, "POST", "agents", say="Hi", platform_agent_id="agent_1")
    assert "results_by" in refusal(desk, "PATCH", "connections/main", results_by="polling")
    assert "credentials.webhook_secret" in refusal(desk, "POST", "connections", **account)


def test_elevenlabs_is_polled_until_its_webhook_has_a_secret(desk):
    hosted = Hosted(desk, "retell")
    account = {"carrier": "elevenlabs", "base_url": "https://carriers.example", "results_by": "polling"}
    key = {"api_key": "sk_simulated_elevenlabs"}
    url = desk.post("connections", connection_id="el", credentials=key, **account)["results_webhook_url"]
    assert "webhook_secret" in refusal(desk, "PATCH", "connections/el", results_by="webhook")

    desk.call(
        "PATCH", "connections/el", json={"results_by": "webhook", "credentials": {"webhook_secret": "s"}}
    )

    assert url in desk.post("connections/el/check")["checks"][-1]["message"]
    assert not desk.post("connections/el/check")["ok"]
    hosted.wire.ask("elevenlabs", "/v1/workspace/webhooks", {"settings": {"webhook_url": url}})
    assert desk.post("connections/el/check")["ok"]
    assert desk.call("GET", "connections/retell")["results_webhook_url"] is None


def test_a_platforms_connection_takes_no_calls_or_texts_in(hosted, desk, name):
    connection = desk.call("GET", f"connections/{name}")

    for url in (connection["inbound_voice_url"], connection["inbound_sms_url"]):
        assert desk.world.request("POST", url, b"From=%2B12025550143&Body=STOP", {}).status in (403, 404)


def test_a_test_call_rings_the_platforms_agent(hosted, desk):
    hosted.wire.default_script([{"result": {"outcome": "confirmed"}}])
    campaign = desk.draft([TO], hosted.settings)

    trial = campaign.do("test-call", to="+12025550143")
    desk.world.run(60)

    assert [call["to"] for call in hosted.wire.calls()] == ["+12025550143"]
    assert '"confirmed"' in desk.world.api("GET", trial["url"]).body.decode()


@pytest.mark.parametrize("results_by", ["webhook", "polling"])
def test_a_scheduled_event_rings_and_a_text_is_refused(desk, name, results_by):
    desk.call("DELETE", "connections/main")
    hosted, world = Hosted(desk, name, results_by=results_by), desk.world
    hosted.wire.default_script(["busy" if results_by == "webhook" else "answered"])
    path = "/v2/ai/assistants/hosted/scheduled_events"
    event = {
        "scheduled_at_fixed_datetime": iso(world.now + 30),
        "telnyx_agent_target": CALLER,
        "telnyx_end_user_target": TO,
        "dynamic_variables": {"clinic": "Elm Street"},
    }

    made = world.api("POST", path, json=event | {"telnyx_conversation_channel": "phone_call"})
    text = world.api("POST", path, json=event | {"telnyx_conversation_channel": "sms_chat", "text": "Hi"})
    world.run(120)

    assert "cannot send a text" in text.body.decode()
    (call,) = hosted.wire.calls()
    assert "Elm Street" in str(call["request"])
    status = world.api("GET", f"{path}/{made.json['scheduled_event_id']}").json["status"]
    assert status == ("failed" if results_by == "webhook" else "completed")
