"""Every action in every state, and both ends of every range."""

import pytest

from ringback.domain.basics.times import iso
from tests.simulation.desk import as_csv, numbers

STATES = ("draft", "scheduled", "running", "paused", "completed", "restarted")
# The status that each action leaves, in the order of `STATES`. A dash is a 409.
ACTIONS = {
    "PATCH": "          draft    scheduled  -          paused     -          draft",
    "DELETE": "         gone     -          -          -          -          -",
    "upload": "         draft    -          -          -          -          -",
    "cohorts": "        draft    scheduled  running    paused     -          draft",
    "start": "          running  -          -          running    -          running",
    "resume": "         running  -          -          running    -          running",
    "pause": "          -        -          paused     -          -          -",
    "stop": "           -        completed  completed  completed  -          -",
    "restart": "        -        -          -          -          draft      -",
    "cancel-restart": " -        -          -          -          -          completed",
    "clone": "          draft    scheduled  running    paused     completed  draft",
    "recompute-stats": "draft    scheduled  running    paused     completed  draft",
}
STEPS_TO = {
    "draft": (),
    "scheduled": ("start",),
    "running": ("start",),
    "paused": ("start", "pause"),
    "completed": ("start", "stop"),
    "restarted": ("start", "stop", "restart"),
}
BODIES = {
    "PATCH": {"json": {"name": "Renamed"}},
    "upload": {"body": as_csv(numbers(1, 50))},
    "cohorts": {"json": {"contacts": [{"phone_number": numbers(1, 50)[0], "name": "A", "amount": "1"}]}},
}


@pytest.mark.parametrize(
    ("action", "state", "expected"),
    [(action, *it) for action, row in ACTIONS.items() for it in zip(STATES, row.split(), strict=True)],
)
def test_every_action_in_every_state(desk, world, action, state, expected):
    campaign = desk.draft(numbers(2), {"start_at": iso(world.now + 3600)} if state == "scheduled" else None)
    for step in STEPS_TO[state]:
        campaign.do(step)
    url, before = f"/api/v1/{campaign.path}", campaign.get()
    method, path = (action, url) if action.isupper() else ("POST", f"{url}/{action}")

    reply, after = world.api(method, path, **BODIES.get(action, {})), world.api("GET", url)

    if expected == "-":
        assert (reply.status, reply.json["error"]["code"]) == (409, "wrong_state")
        assert after.json == before
    elif expected == "gone":
        assert (reply.status, after.status) == (204, 404)
    else:
        assert reply.status == (201 if action in ("clone", "cohorts") else 200)
        assert after.json["status"] == expected


def nested(field, value):
    for name in reversed(field.split(".")):
        value = [value] if name == "0" else {name: value}
    return value


@pytest.mark.parametrize(
    ("field", "accepted", "refused"),
    [
        ("config.attempts_per_second", (0.1, 500), (0.09, 500.01, "2", None)),
        ("config.concurrency_limit", (0, 1_000_000, None), (-1, 1_000_001, 1.5, True)),
        ("config.retry.intervals_minutes", ([], [1] * 10), ([1] * 11,)),
        ("config.retry.intervals_minutes.0", (1, 43_200), (0, 43_201)),
        ("config.retry.maxAttempts", (0, 10), (-1, 11)),
        ("config.retry.intervalMinutes", (1, 43_200), (0, 43_201)),
        ("config.retry.short_duration_seconds", (1, 1200), (0, 1201)),
        ("config.redial_rules.max_attempts", (1, 11), (0, 12)),
        ("config.redial_rules.retry_delay_minutes", (1, 43_200), (0, 43_201)),
        ("config.retry_config.max_retries", (0, 20), (-1, 21)),
        ("config.escalation.webhook_retries", (0, 10), (-1, 11)),
        ("config.callback_detection.max_callbacks", (0, 10), (-1, 11)),
        ("config.callback_detection.default_delay_minutes", (1, 43_200), (0, 43_201)),
        ("config.time_window.start", ("00:00", "23:59"), ("24:00", "9:00")),
        ("config.time_window.end", ("00:00", "24:00"), ("24:01", "09:00")),
        ("connections.0.weight", (1, 100), (0, 101)),
        ("config.compliance.frequency_caps.0.max_attempts", (1, 100), (0, 101)),
        ("config.compliance.frequency_caps.0.per_hours", (1, 744), (0, 745)),
        ("agent_version", (1,), (0,)),
        ("name", ("x", "x" * 200), ("", " ", "x" * 201)),
    ],
)
@pytest.mark.parametrize("method", ["POST", "PATCH"])
def test_both_ends_of_every_range(world, method, field, accepted, refused):
    def send(value):
        body = {"name": "x"} | nested(field, value)
        for share in body.get("connections", ()):
            share["connection_id"] = "main"
        for cap in body.get("config", {}).get("compliance", {}).get("frequency_caps", ()):
            cap |= {"max_attempts": 1, "per_hours": 1} | cap
        return world.api(method, path, json=body)

    path = "/api/v1/campaigns"
    if method == "PATCH":
        path += "/" + world.api("POST", path, json={"name": "x"}).json["campaign_id"]
    assert [send(value).status < 300 for value in accepted] == [True] * len(accepted)
    for reply in map(send, refused):
        assert (reply.status, reply.json["error"]["fields"][0]["field"]) == (400, field)


@pytest.mark.parametrize(
    ("method", "path", "others", "field", "accepted", "refused"),
    [
        ("PATCH", "connections/main", {}, "max_calls_per_second", (0.1, 10_000), (0.09, 10_001)),
        ("PUT", "wallet", {"balance": 1}, "price_per_attempt", (0, 10**15), (-1, 10**15 + 1, 0.5)),
        ("PUT", "wallet", {"price_per_attempt": 1}, "balance", (0, 10**15), (-1, 10**15 + 1, 0.5)),
        ("POST", "wallet/top-up", {}, "amount", (1, 10**15), (0, 10**15 + 1)),
    ],
)
def test_both_ends_of_the_ranges_outside_campaigns(
    desk, world, method, path, others, field, accepted, refused
):
    desk.call("PUT", "wallet", json={"balance": 0, "price_per_attempt": 0})
    statuses = [
        world.api(method, f"/api/v1/{path}", json=others | {field: it}).status for it in accepted + refused
    ]
    assert statuses == [200] * len(accepted) + [400] * len(refused)
