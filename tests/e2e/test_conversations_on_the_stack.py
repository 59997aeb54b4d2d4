"""A transfer, a return call and a reply on the real template, with its roles, through the control server."""

from ringback_cli.api import Api
from ringback_cli.local.loopback import http_session
from tests.e2e.test_main_job import ALWAYS, eventually

ASKS, RINGS, TEXTS, DESK = (f"+1202555018{it}" for it in range(1, 5))
AGENT = {
    "agent_id": "front-desk",
    "say": "Hello {name}.",
    "keys": {"1": "confirmed", "0": "transfer"},
    "transfer": {"to": DESK, "whisper": "It is {name}."},
    "text_replies": {"yes": "confirmed"},
}


def test_one_is_put_through_one_rings_back_and_one_answers_the_text(stack):
    script = {ASKS: [{"digits": "0"}], DESK: [{"digits": "1"}], RINGS: ["busy"], TEXTS: ["busy", "delivered"]}
    config = {
        "time_window": ALWAYS,
        "attempts_per_second": 5,
        "return_calls": True,
        "follow_up_text": {"text": "Reply YES, {name}."},
    }
    body = {
        "name": "Visits",
        "agent_id": "front-desk",
        "connections": [{"connection_id": "simulator"}],
        "config": config,
    }
    with Api(stack.url, stack.api_key) as api, http_session() as http:

        def control(route, **body):
            return http.post(f"{stack.control_url}/{route}", json=body, timeout=60)

        def ledger(**fields):
            return [it for it in stack.simulator.calls() if fields.items() <= it.items() and it["ended_at"]]

        stack.simulator.script(script)
        api.post("agents", AGENT)
        path = f"campaigns/{api.post('campaigns', body)['campaign_id']}"
        people = {ASKS: "Ann", RINGS: "Bo", TEXTS: "Cy"}
        api.post(f"{path}/cohorts", {"contacts": [{"phone_number": it, "name": people[it]} for it in people]})
        api.post(f"{path}/start")

        assert eventually(lambda: ledger(channel="text", to=TEXTS))[0]["text"] == "Reply YES, Cy."
        eventually(lambda: ledger(channel="text", to=RINGS))
        assert control("incoming-texts", **{"from": TEXTS}, text="yes").json() == {"status": 200}
        assert control("incoming-calls", **{"from": RINGS}, digits="1").ok
        eventually(lambda: api.get(path)["status"] == "completed" and ledger(**{"from": RINGS}))
        records = {it["phone_number"]: it for it in api.each(f"{path}/calls")}
        assert "from must be given" in control("incoming-calls", digits="1").json()["error"]["message"]

    assert [records[it]["disposition"] for it in people] == ["transferred", "confirmed", "confirmed"]
    assert ledger(to=DESK, bridged=True)[0]["said"] == "It is Ann. Press 1 to take the call."
    assert ledger(**{"from": RINGS})[0]["said"] == "Hello Bo. Thank you. Goodbye."
    assert [it["kind"] for it in records[RINGS]["attempts"]] == ["first", "return_call"]
