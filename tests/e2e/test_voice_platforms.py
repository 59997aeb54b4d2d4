"""The example of a hosted agent, on each platform and in a rehearsal."""

import csv
import json
import time
from datetime import datetime, timedelta
from itertools import product

from ringback_cli.api import Api
from ringback_cli.local.loopback import http_session
from tests.e2e.commanding import ANY_HOUR, EXAMPLES, Shell
from tests.integration.carriers.harness import PLATFORMS, add_elevenlabs_webhook
from tests.local_stack.harness import eventually

FOLDER = EXAMPLES / "hosted_agent"
AGENT, CAMPAIGN = (json.loads((FOLDER / name).read_text()) for name in ("agent.json", "campaign.json"))


def start(stack, api, platform, results_by, number):
    name, account = f"{platform}-{results_by}", {"credentials": stack.simulator.credentials(platform)}
    account |= {"connection_id": name, "carrier": platform, "results_by": results_by}
    url = api.post("connections", stack.simulated_connection() | account)["results_webhook_url"]
    if url and results_by == "webhook":
        add_elevenlabs_webhook(stack.simulator, url)
    assert api.post(f"connections/{name}/check")["ok"]
    own = {"agent_id": AGENT["agent_id"], "connections": [{"connection_id": name}]}
    campaign = api.post("campaigns", CAMPAIGN | own | {"config": CAMPAIGN["config"] | ANY_HOUR})
    path = f"campaigns/{campaign['campaign_id']}"
    api.post(f"{path}/cohorts", {"contacts": [{"phone_number": number, "name": "Asha"}]})
    api.post(f"{path}/start")
    return path


def await_attempt(stack, api, paths, number):
    """Skips the waits between polls, but never while a dial is on its way."""

    def is_decided():
        records = [record for path in paths for record in api.each(f"{path}/calls")]
        if len(records) < len(paths) or any(len(record["attempts"]) < number for record in records):
            return False
        if all(record["attempts"][-1]["outcome"] for record in records):
            return records
        if not stack.simulator.in_flight():
            stack.advance(16)
        time.sleep(0.5)
        return False

    return eventually(is_decided)


def test_no_answer_then_a_conversation_then_its_callback(stack):
    later = (stack.now() + timedelta(hours=3)).replace(microsecond=0)
    steps = [
        {"outcome": "no_answer"},
        {
            "result": {
                "summary": "Asha is driving.",
                "outcome": "busy_now",
                "call_back_time": later.isoformat(),
            }
        },
        {"result": {"outcome": "confirmed"}},
    ]
    with Api(stack.url, stack.api_key) as api:
        api.post("agents", AGENT)
        paths = []
        for line, (platform, results_by) in enumerate(product(PLATFORMS, ["webhook", "polling"])):
            number, alone = f"+1406555016{line}", {"callbacks": "lost"} if results_by == "polling" else {}
            stack.simulator.script({number: [step | alone for step in steps]})
            paths.append(start(stack, api, platform, results_by, number))

        for attempt in (1, 2):
            due = max(
                it["attempts"][-1]["next_attempt_at"] for it in await_attempt(stack, api, paths, attempt)
            )
            stack.advance((datetime.fromisoformat(due) - stack.now()).total_seconds())
        records = await_attempt(stack, api, paths, 3)

    with http_session() as http:
        for path, record in zip(paths, records, strict=True):
            url = f"{stack.url}/api/v1/{path}/attempt-report.csv"
            report = http.get(url, headers={"X-API-Key": stack.api_key}).content.decode("utf-8-sig")
            rows = list(csv.DictReader(report.splitlines()))
            talked = record["attempts"][1]
            assert [row["disposition"] for row in rows] == ["", "busy_now", "confirmed"]
            assert "Asha is driving." in "".join(rows[1].values())
            assert [it["outcome"] for it in record["attempts"]] == ["no_answer", "answered", "answered"]
            assert (talked["next_step"], datetime.fromisoformat(talked["next_attempt_at"])) == (
                "callback",
                later,
            )
            assert http.get(talked["recording_url"]).content.startswith(b"\xff\xfb")


def test_the_example_rehearses(tmp_path):
    shell = Shell(tmp_path)
    shell.write("list.csv", "phone,name\n" + "".join(f"+1212555010{at},Mira\n" for at in range(4)))

    done = shell.run(
        "run", "list.csv", "--agent", FOLDER / "agent.json", "--config", FOLDER / "campaign.json", "--json"
    )

    told = " ".join(done.stderr.split())
    assert "The connection simulated-platform stands in for hosted." in told
    assert "heard Hello, this is a simulated voice agent." in told
    assert json.loads(done.stdout)["status"] == "completed"
