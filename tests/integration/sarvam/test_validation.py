from functools import reduce

import pytest

from ringback.domain.basics.times import DAY, iso
from tests.integration.sarvam.client import BASE, SCHEDULE, faults
from tests.simulation.desk import numbers

RETRY = "app_config.retry_config"
THRESHOLD = f"{RETRY}.retry_on.short_duration.threshold_seconds"


def nested(path, value):
    return reduce(lambda inner, name: {name: inner}, reversed(path.split(".")), value)


def shares(**fields):
    return [{"connection_id": "main", **fields}]


@pytest.mark.parametrize(
    ("field", "taken", "refused"),
    [
        ("description", ["", "x" * 150], ["x" * 151]),
        ("app_config.attempts_per_second", [0.1, 500], [0.09, 500.1]),
        ("app_config.app_version", [1], [0, 2]),
        ("app_config.app_id", [], ["nobody", None]),
        ("app_config.app_type", ["agent"], ["bot"]),
        ("app_config.connection_configs", [shares(weight=1), shares(weight=100)], [[], shares() * 2]),
        (f"{RETRY}.max_retries", [0, 20], [-1, 21]),
        (f"{RETRY}.retry_interval_minutes", [5], [4, "5", []]),
        (THRESHOLD, [1, 1200], [0, 1201]),
        ("app_config.webhook_config.url", ["https://app.example"], ["http://app.example"]),
        ("allowed_schedule.allowed_end_time", ["23:59"], ["00:00", "24:01"]),
        ("allowed_schedule.allowed_days", [["Monday"]], [[]]),
        ("allowed_schedule.timezone", ["Asia/Kolkata"], ["IST+1"]),
        ("allowed_schedule", [], [None]),
        ("surprise", [], [1]),
    ],
)
def test_both_ends_of_each_rule(sarvam, field, taken, refused):
    for value in refused:
        assert faults(sarvam.send("POST", body=sarvam.body(**nested(field, value)))) == {f"body.{field}"}
    assert sarvam.call("GET")["total"] == 0
    for value in taken:
        sarvam.create(**nested(field, value))


@pytest.mark.parametrize(
    ("config", "field"),
    [
        ({"connection_configs": shares(weight=0)}, "connection_configs.0.weight"),
        ({"connection_configs": shares(weight=101)}, "connection_configs.0.weight"),
        ({"connection_configs": shares(connection_id="none")}, "connection_configs.0.connection_id"),
        (
            {"connection_configs": shares(phone_numbers=["+12025550199"])},
            "connection_configs.0.phone_numbers",
        ),
        ({"connection_configs": shares(phone_numbers=[])}, "connection_configs.0.phone_numbers"),
        ({"retry_config": {"retry_interval_minutes": [5, 4]}}, "retry_config.retry_interval_minutes.1"),
    ],
)
def test_a_fault_in_a_list_is_named_by_its_place(sarvam, config, field):
    for method, path, body in (
        ("POST", "", sarvam.body(app_config=config)),
        ("PATCH", sarvam.create(), {"app_config": config}),
    ):
        assert f"body.app_config.{field}" in faults(sarvam.send(method, path, body))


@pytest.mark.parametrize(
    ("times", "field"),
    [
        # The request itself takes a moment, which counts against the start.
        ({"starts_in": 119.9}, "start_timestamp"),
        ({"starts_in": 121}, None),
        ({"starts_in": 7 * DAY}, None),
        ({"starts_in": 7 * DAY + 1}, "start_timestamp"),
        ({"lasts": 119}, "end_timestamp"),
        ({"lasts": 120}, None),
        ({"lasts": 30 * DAY}, None),
        ({"lasts": 30 * DAY + 1}, "end_timestamp"),
    ],
)
def test_both_ends_of_the_start_and_the_end(sarvam, times, field):
    reply = sarvam.send("POST", body=sarvam.body(**times))
    assert faults(reply) == {f"body.{field}"} if field else reply.status == 200


def test_what_a_patch_refuses(sarvam, world):
    path, late = sarvam.create(), iso(world.now + 31 * DAY)
    before = sarvam.call("GET", path)
    for field, value in (
        ("name", "x" * 51),
        ("name", "50% off"),
        ("start_timestamp", late),
        ("end_timestamp", late),
        ("allowed_schedule.timezone", None),
    ):
        patch = {"allowed_schedule": SCHEDULE} | nested(field, value)
        assert f"body.{field}" in faults(sarvam.send("PATCH", path, patch))
    assert sarvam.call("GET", path) == before
    assert sarvam.call("PATCH", path, {"name": "x" * 50})["name"] == "x" * 50


def test_both_ends_of_a_page(sarvam):
    assert [sarvam.call("GET", f"?limit={it}&offset=0")["limit"] for it in (1, 100)] == [1, 100]
    for query in ("limit=0", "limit=101", "offset=-1", "campaign_status=running"):
        assert faults(sarvam.send("GET", f"?{query}")) == {f"query.{query.partition('=')[0]}"}


def test_both_ends_of_a_stream(sarvam):
    path = sarvam.create()

    def stream(count, name="x"):
        users = [{"user_phone_number": it} for it in numbers(count)]
        return sarvam.send("POST", f"{path}/cohorts/stream", {"name": name, "users": users})

    assert faults(stream(0)) == faults(stream(1001)) == {"body.users"}
    assert faults(stream(1, "")) == faults(stream(1, "x" * 51)) == {"body.name"}
    assert [stream(count, "x" * 50).json["result"]["total_records"] for count in (1, 1000)] == [1, 1000]


@pytest.mark.parametrize(("ours", "theirs"), [("orgs/default", "orgs/acme"), ("spaces/default", "spaces/x")])
def test_the_path_must_name_the_workspace_of_the_key(sarvam, world, ours, theirs):
    assert world.api("POST", BASE.replace(ours, theirs), json=sarvam.body()).status == 404
