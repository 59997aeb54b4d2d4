"""What the carrier and the webhook's receiver saw, and how the event then reads."""

import pytest

from ringback.domain.basics.times import iso, parse_moment
from tests.integration.telnyx.client import HOOK, NUMBER, SMS, retries
from tests.simulation.carrier import Step
from tests.simulation.desk import numbers


def test_a_call_goes_out_on_time_at_any_hour_and_passes_through_each_status(events, world):
    at = world.now + 16 * 3600  # Two in the morning.
    event_id = events.create(scheduled_at_fixed_datetime=iso(at))

    def seen_at(seconds):
        world.run(at + seconds - world.now)
        event = events.read(event_id)
        return event["status"], event["call_status"], event["call_duration"]

    assert seen_at(-5) == ("pending", None, None)
    assert seen_at(3) == ("in_progress", "ringing", None)
    assert seen_at(20) == ("in_progress", "in-progress", None)
    assert seen_at(90) == ("completed", "completed", 45)
    (call,) = world.carrier.ledger
    assert (0 <= call.at - at < 3, call.said[0]) == (True, "Hello Asha.")


@pytest.mark.parametrize(
    ("outcome", "statuses", "status"),
    [
        ("busy", ["busy", "completed"], "completed"),
        ("no_answer", ["no-answer", "completed"], "completed"),
        ("failed", ["failed", "completed"], "completed"),
        ("canceled", ["canceled", "completed"], "completed"),
        ("voicemail", ["completed"], "completed"),
        ("invalid_number", ["failed"], "failed"),
    ],
)
def test_what_is_retried(events, world, outcome, statuses, status):
    world.carrier.script({NUMBER: [outcome, "answered"]})
    event_id = events.create(**retries(3))
    world.run(900)
    event = events.read(event_id)
    assert ([it["call_status"] for it in event["call_attempts"]], event["status"]) == (statuses, status)
    assert (len(world.carrier.ledger), bool(event["errors"])) == (len(statuses), status == "failed")


def test_a_retry_moves_the_time_to_an_interval_after_the_status_came(events, world):
    world.carrier.script({NUMBER: ["no_answer"]})
    event_id = events.create(**retries(1, 600))
    world.run(200)
    event = events.read(event_id)
    moved_to = parse_moment(event["scheduled_at_fixed_datetime"])
    assert (event["status"], event["errors"]) == ("pending", [])
    assert 600 <= moved_to - world.carrier.ledger[0].ended_at < 603
    assert events.ids(f"from_date={event['scheduled_at_fixed_datetime']}") == [event_id]
    world.run(900)
    assert 0 <= world.carrier.ledger[1].at - moved_to < 3


@pytest.mark.parametrize("budget", [0, 10])
def test_it_fails_when_the_budget_is_spent_and_each_attempt_is_posted_signed(events, world, budget):
    world.carrier.script({NUMBER: ["busy"]})
    event_id = events.create(conversation_metadata={"order": 7}, **retries(budget, 60 if budget else None))
    world.run(1800)

    event, posts = events.read(event_id), world.internet.posts_to(HOOK)
    assert (event["status"], event["call_status"], event["retry_count"]) == ("failed", "busy", budget)
    assert "busy" in event["errors"][0]
    sids = [call.sid for call in world.carrier.ledger]
    assert [it["telnyx_call_control_id"] for it in event["call_attempts"]] == sids
    assert [it.json["status"] for it in posts] == ["pending"] * budget + ["failed"]
    assert (posts[0].json["scheduled_event_id"], posts[0].json["metadata"]) == (event_id, {"order": 7})
    assert posts[0].headers["webhook-signature"].startswith("v1,")


@pytest.mark.parametrize(("receipt", "status"), [("answered", "completed"), ("undelivered", "failed")])
def test_a_text_ends_as_its_receipt_says(events, world, receipt, status):
    world.carrier.script({NUMBER: [receipt]})
    event_id = events.create(**SMS)
    world.run(900)
    assert ([it.text for it in world.carrier.ledger], events.read(event_id)["status"]) == (
        ["Hello Asha"],
        status,
    )


@pytest.mark.parametrize(("delete_after", "dials"), [(0, 0), (99, 0), (110, 1), (170, 1)])
def test_nothing_goes_out_after_a_delete(events, world, delete_after, dials):
    """Long before, with the dial already queued, while it rings, and between attempts."""
    world.carrier.script({NUMBER: ["no_answer"]})
    event_id = events.create(after=100, **retries(5))
    world.run(delete_after)
    posts = len(world.internet.received)

    assert events.delete(event_id) == 200
    world.run(1800)

    assert (len(world.carrier.ledger), len(world.internet.received)) == (dials, posts)
    assert (events.delete(event_id), events.ids()) == (404, [])


@pytest.mark.parametrize(
    ("listed", "fields"),
    [
        ("+1 (303) 555-0100", {}),
        (NUMBER, SMS),
        (NUMBER, {"to": f"sip:{NUMBER}@pbx.example"}),
        ("+442079460000", {"to": "+4402079460000"}),
    ],
)
def test_the_do_not_call_list_binds_an_event_that_was_made_before(events, desk, world, listed, fields):
    event_id = events.create(**fields)
    desk.post("dnc", phone_numbers=[listed])
    world.run(200)
    event = events.read(event_id)
    assert (world.carrier.ledger, event["status"]) == ([], "failed")
    assert "do-not-call" in event["errors"][0]


@pytest.mark.parametrize("uri", ["sip:desk@pbx.example", f"sip:{NUMBER}@pbx.example"])
def test_an_opt_out_at_a_sip_address_holds_for_the_next_event(events, world, uri):
    world.carrier.script({uri: [Step("answered", digits="9")]})
    first, second = events.create(uri), events.create(uri, after=400)
    world.run(600)
    assert [call.to for call in world.carrier.ledger] == [uri]
    assert [events.read(it)["status"] for it in (first, second)] == ["completed", "failed"]


def test_the_wallet_pays_for_what_it_can_and_the_rest_fail(events, desk, world):
    desk.call("PUT", "wallet", json={"balance": 5, "price_per_attempt": 3})
    paid, unpaid = events.create(), events.create(after=400)
    world.run(600)
    desk.post("wallet/top-up", amount=100)
    world.run(600)
    assert [events.read(it)["status"] for it in (paid, unpaid)] == ["completed", "failed"]
    assert "wallet" in events.read(unpaid)["errors"][0]
    assert (len(world.carrier.ledger), desk.call("GET", "wallet")["balance"]) == (1, 102)


@pytest.mark.slow
def test_two_hundred_at_one_moment_keep_to_the_rate_of_their_connection(events, desk, world):
    desk.add_connection("slow", ["+12025550150"], rate=1)
    at = world.now + 300
    fields = {"scheduled_at_fixed_datetime": iso(at), "telnyx_agent_target": "+12025550150"}
    world.carrier.default = lambda _: "busy"
    for number in numbers(200):
        events.create(number, **fields)

    world.run(at + 240 - world.now)

    times = sorted(call.at for call in world.carrier.ledger)
    assert sorted(call.to for call in world.carrier.ledger) == numbers(200)
    assert times[0] >= at - 0.001
    assert min(later - earlier for earlier, later in zip(times, times[11:], strict=False)) >= 10


def test_a_request_sent_again_after_dying_past_its_write_rings_once(world, events):
    headers = {"Idempotency-Key": "reminder-1"}
    world.weather.crash_when = lambda *call: call == ("api", "dynamodb", "insert_all", "after")
    assert events.post(headers=headers).status == 500
    world.weather.crash_when = None
    world.run(40)

    event_id = events.create(headers=headers)
    world.run(300)

    assert (events.ids(), len(world.carrier.ledger)) == ([event_id], 1)


def test_an_opt_out_on_the_call_of_a_deleted_event_holds_and_the_event_is_erased_later(world, desk, events):
    world.carrier.script({NUMBER: [Step("answered", ring=30, digits="9")]})
    event_id = events.create()
    world.run(110)

    assert events.delete(event_id) == 200
    world.run(3 * 3600)

    assert [entry["phone_number"] for entry in desk.call("GET", "dnc")["items"]] == [NUMBER]
    assert world.internet.received == []
    assert not [row for row in world.table.rows.values() if event_id in row.body and not row.expires_at]
