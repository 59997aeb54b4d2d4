"""A list is dialled, retried and escalated on the real template, judged from the carrier's ledger."""

import json
import threading
import time
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise

import pytest
from standardwebhooks import Webhook

from ringback_cli.local import LocalStack, loopback

pytestmark = pytest.mark.xdist_group("main job")

NEVER, SECOND, INVALID = "+12025550143", "+13035550178", "+16025550112"
ALWAYS = {"start": "00:00", "end": "24:00"}


@pytest.fixture(scope="module")
def stack():
    """With no sweeper, only a schedule can bring a retry."""
    with LocalStack(parameters={"Sweeper": "disabled"}) as running:
        yield running


@pytest.fixture
def api(stack):
    with loopback.http_session() as http:

        def call(method, path, **request):
            headers = {"X-API-Key": stack.api_key}
            reply = http.request(method, f"{stack.url}/api/v1/{path}", headers=headers, timeout=60, **request)
            assert reply.ok, reply.text
            return reply.json()

        yield call


@pytest.fixture
def receiver():
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.posts.append((self.rfile.read(int(self.headers["content-length"])), dict(self.headers)))
            self.send_response(204)
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.posts, server.url = [], f"http://127.0.0.1:{server.server_port}/escalations"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def eventually(look):
    deadline = time.monotonic() + 120
    while not (seen := look()):
        assert time.monotonic() < deadline
        time.sleep(0.25)
    return seen


def start(api, phone_numbers, connections, agent="demo", **config):
    config = {"attempts_per_second": 10, "campaign_mode": "multi_day", "time_window": ALWAYS, **config}
    shares = [{"connection_id": name} for name in connections]
    body = {"name": "April reminders", "agent_id": agent, "connections": shares, "config": config}
    path = f"campaigns/{api('POST', 'campaigns', json=body)['campaign_id']}"
    api(
        "POST",
        f"{path}/upload",
        data=("phone_number,name\n" + "".join(f"{it},Zoë\n" for it in phone_numbers)).encode(),
    )
    api("POST", f"{path}/start")
    return path


def dials_to(stack, number):
    return [call for call in stack.simulator.calls() if call["to"] == number]


def seconds(text):
    return datetime.fromisoformat(text).timestamp()


def skip_to_the_next_schedule(stack, api, path):
    """Jumps to where the schedule fires, then to just short of the retry, which must find its own second."""
    scheduler = stack.client("scheduler")
    group = stack.resource("ScheduleGroup")
    (name,) = eventually(
        lambda: [
            it["Name"]
            for it in scheduler.list_schedules(GroupName=group)["Schedules"]
            if "weep" not in it["Name"]
        ]
    )
    fires_at = seconds(scheduler.get_schedule(Name=name, GroupName=group)["ScheduleExpression"][3:-1] + "Z")
    due_at = seconds(api("GET", f"{path}/calls?phone={NEVER}")["items"][0]["next_attempt_at"])
    assert 60 <= due_at - fires_at <= 240
    stack.advance(fires_at - stack.now().timestamp())
    eventually(
        lambda: name not in [it["Name"] for it in scheduler.list_schedules(GroupName=group)["Schedules"]]
    )
    time.sleep(1)
    stack.advance(max(due_at - 3 - stack.now().timestamp(), 0.1))


@pytest.mark.quick
def test_the_ladder_runs_by_its_schedules_and_escalates_whoever_it_cannot_reach(stack, api, receiver):
    stack.simulator.script({NEVER: ["no_answer"], SECOND: ["busy", "answered"], INVALID: ["invalid_number"]})
    escalation = {"email": "desk@example.com", "webhook_url": receiver.url}
    ladder = {"intervals_minutes": [60, 300, 1440]}
    path = start(api, [NEVER, SECOND, INVALID], ["simulator"], retry=ladder, escalation=escalation)

    for dials in (1, 2, 3):
        eventually(lambda dials=dials: len(dials_to(stack, NEVER)) == dials)
        skip_to_the_next_schedule(stack, api, path)
    eventually(lambda: api("GET", path)["status"] == "completed")

    assert [len(dials_to(stack, number)) for number in (NEVER, SECOND, INVALID)] == [4, 2, 1]
    gaps = [seconds(b["at"]) - seconds(a["ended_at"]) for a, b in pairwise(dials_to(stack, NEVER))]
    # The upper bound is loose because the clock may jump while a busy machine is in mid-turn.
    assert [0 <= gap - 60 * minutes < 300 for gap, minutes in zip(gaps, [60, 300, 1440], strict=True)] == [
        True
    ] * 3
    eventually(lambda: api("GET", f"{path}/results")["escalated"] == 2)
    results = api("GET", f"{path}/results")
    assert [results[name] for name in ("total_contacts", "sent", "delivered", "failed")] == [3, 3, 1, 2]
    assert [email["subject"] for email in stack.emails()] == [
        f"[April reminders] Contact escalated — ********{last}" for last in ("0112", "0143")
    ]
    judge = Webhook(api("GET", "webhook-secret")["secret"])
    for body, headers in receiver.posts:
        judge.verify(body, headers)
    posted = [json.loads(body) for body, _ in receiver.posts]
    assert [(it["contact_phone"], it["outcome"], it["attempt"]) for it in posted] == [
        (INVALID, "invalid_number", 1),
        (NEVER, "no_answer", 4),
    ]


def test_every_carrier_speaks_detects_machines_and_takes_keys(stack, api):
    carriers = ["twilio", "telnyx", "plivo", "http"]
    keys = {"1": "confirmed", "9": "opt_out"}
    api("POST", "agents", json={"agent_id": "keys", "say": "Hello {name} <&>", "keys": keys})
    steps = [{"digits": "1", "callbacks": "twice"}, {"digits": "9"}, "voicemail", "busy", "invalid_number"]
    lists = {name: [f"+1415555{110 + 10 * n + i:04d}" for i in range(5)] for n, name in enumerate(carriers)}
    paths = {}
    for name, listed in lists.items():
        account = {"credentials": stack.simulator.credentials(name), "base_url": stack.simulator.url}
        body = {"connection_id": name, "carrier": name, "phone_numbers": ["+12025550100"], **account}
        api("POST", "connections", json=body | {"max_calls_per_second": 10})
        stack.simulator.script({number: [step] for number, step in zip(listed, steps, strict=True)})
        paths[name] = start(api, listed, [name], "keys", retry={"enabled": False})

    for name, path in paths.items():
        eventually(lambda path=path: api("GET", path)["status"] == "completed")
        records = api("GET", f"{path}/calls")["items"]
        assert [
            (it["status"], *((a["outcome"], a["disposition"]) for a in it["attempts"])) for it in records
        ] == [
            ("completed", ("answered", "confirmed")),
            ("suppressed", ("answered", "opt_out")),
            ("failed", ("voicemail", None)),
            ("failed", ("busy", None)),
            ("failed", ("invalid_number", None)),
        ], name
        assert "Hello Zoë <&>" in dials_to(stack, lists[name][0])[0]["said"], name
    listed = {entry["phone_number"] for entry in api("GET", "dnc")["items"]}
    assert listed == {numbers[1] for numbers in lists.values()}


def test_dials_go_out_between_jumps_of_the_clock_that_never_stop(stack, api):
    number = "+14155550198"
    stack.simulator.script({number: ["answered"]})
    start(api, [number], ["simulator"])

    def jump_and_look():
        stack.advance(600)
        time.sleep(0.7)  # With the pause between looks, still less than a dial's usual second of notice.
        return dials_to(stack, number)

    assert len(eventually(jump_and_look)) == 1


def test_a_callback_with_a_wrong_signature_and_a_request_with_a_wrong_key_change_nothing(stack, api):
    number = "+14155550199"
    stack.simulator.script({number: [{"outcome": "no_answer", "hold_seconds": 3000}]})
    path = start(api, [number], ["simulator"])
    eventually(lambda: dials_to(stack, number))
    before = api("GET", f"{path}/calls")
    hook = f"{stack.url}/hooks/simulator/{before['items'][0]['attempts'][0]['attempt_id']}/{'0' * 32}/status"

    with loopback.http_session() as http:
        forged = http.post(
            hook, data={"CallStatus": "busy"}, headers={"X-Twilio-Signature": "AAAA"}, timeout=60
        )
        stopped = http.post(f"{stack.url}/api/v1/{path}/stop", headers={"X-API-Key": "wrong"}, timeout=60)

    assert (forged.status_code, stopped.status_code) == (403, 401)
    assert (api("GET", f"{path}/calls"), api("GET", path)["status"]) == (before, "running")
