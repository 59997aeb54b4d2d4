"""Whatever any release stored or queued opens whole, and the work that it left goes on."""

import json

import pytest

from ringback.adapters.dynamo_items import from_item
from ringback.domain.basics.records import Record
from ringback.domain.messages import Message
from ringback.services.basics.store import FORMAT, decode
from tests.simulation.deployment import deployment
from tests.simulation.desk import numbers
from tests.stored_formats.people_at_work import NOT_YET_RUNG
from tests.stored_formats.snapshot import EVENTS, FOLDER, restore

SNAPSHOTS = {path.stem: json.loads(path.read_text()) for path in sorted(FOLDER.glob("format-*.json"))}
each_snapshot = pytest.mark.parametrize("snapshot", SNAPSHOTS.values(), ids=SNAPSHOTS)


@pytest.fixture(autouse=True)
def _every_kind_is_loaded():
    assert all(function.serve for function in deployment().functions.values())


def holds(now, then):
    """Fields may have been added since, but none lost or changed."""
    if isinstance(then, dict):
        return all(name in now and holds(now[name], value) for name, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def test_the_current_formats_snapshot_has_every_kind_of_record_and_message():
    snapshot = SNAPSHOTS[f"format-{FORMAT}"]
    assert {item["kind"]["S"] for item in snapshot["items"]} == set(Record.by_kind)
    assert {json.loads(body)["type"] for body in snapshot["messages"]} == set(Message.by_type)


@each_snapshot
def test_every_record_opens_whole_and_keeps_its_place(snapshot):
    for row in map(from_item, snapshot["items"]):
        record = decode(row)
        assert holds(json.loads(record.to_json()), json.loads(row.body)), row.key
        assert (record.key.partition, record.key.sort, record.lane, record.tag) == (
            *row.key,
            row.lane,
            row.tag,
        )


@each_snapshot
def test_every_message_opens_whole(snapshot):
    for body in snapshot["messages"]:
        assert holds(json.loads(Message.decode(body).encode()), json.loads(body) | {"format": FORMAT})


@pytest.mark.parametrize(
    ("name", "more_dials", "digests"), [("format-1", [], 0), ("format-2", [NOT_YET_RUNG], 1)]
)
def test_unfinished_work_goes_on(name, more_dials, digests):
    snapshot = SNAPSHOTS[name]
    world = restore(snapshot)
    for body in snapshot["messages"]:
        world.queues.put(Message.decode(body).queue, body)

    world.run(3 * 3600)

    campaign = world.api("GET", f"/api/v1/campaigns/{snapshot['campaign_id']}").json
    counts = [campaign["stats"][name] for name in ("completed", "failed", "suppressed", "escalated_count")]
    assert (campaign["status"], counts) == ("completed", [7, 1, 1, 1])
    waiting = [numbers(7)[index] for index in (0, 2, 5, 6)] + numbers(1, 80) + numbers(2, 90)
    assert sorted(call.to for call in world.carrier.ledger) == waiting + more_dials
    assert len(world.mail.sent) == 2 + digests  # The escalation and the pause notice that SES had throttled.


def test_a_record_from_a_later_release_is_refused_rather_than_misread():
    item = SNAPSHOTS[f"format-{FORMAT}"]["items"][0] | {"format": {"N": str(FORMAT + 1)}}
    with pytest.raises(ValueError, match="newer than this release"):
        decode(from_item(item))


@pytest.mark.parametrize("function", sorted(deployment().functions))
def test_each_function_serves_its_sample_event(function):
    world, event = (
        restore(SNAPSHOTS[f"format-{FORMAT}"]),
        json.loads((EVENTS / f"{function}.json").read_text()),
    )

    reply = world.lambdas.invoke(function, event)

    assert reply.get("statusCode", 200) == 200
    assert reply.get("batchItemFailures", []) == []
    assert world.weather.requests or world.metrics["DialsMissed"]
