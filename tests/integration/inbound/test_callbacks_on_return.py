"""Someone rings back, and asks to be rung."""

from datetime import datetime

import pytest

from ringback.domain.basics.times import HOUR, iso
from tests.integration.inbound.callers import NO_RETRY, PERSON, WEBHOOK, WORDS, dials
from tests.integration.people.asking import add, correct, open_campaign
from tests.simulation.wire_carriers import on_carriers

CALLBACKS = {"callback_detection": {"enabled": True, "default_delay_minutes": 5}}
PROMISED = f"{WORDS} Thank you. We will call you back. Goodbye."
NOTED = f"{WORDS} Thank you. We have noted your request. Goodbye."
BOT = {"stream_url": "wss://bot.example/ws", "reports_results": True}


def kinds(campaign):
    return [it["kind"] for it in campaign.calls()[PERSON]["attempts"]]


def post_result(desk, campaign, **result):
    desk.post("call-results", attempt_id=campaign.calls()[PERSON]["attempts"][-1]["attempt_id"], **result)


@on_carriers()
def test_the_last_contact_of_a_run_is_promised_a_callback_and_gets_it(world, wire, missed, ring_in, carrier):
    campaign = missed(carrier, webhook={"url": WEBHOOK}, **CALLBACKS)
    wire.script({PERSON: {"digits": "1"}})

    assert ring_in(carrier, digits="2") == PROMISED
    waiting = campaign.calls()[PERSON]
    world.run(400)

    due_at = world.internet.posts_to(WEBHOOK)[1].json["next_attempt_at"]
    assert (waiting["status"], waiting["next_attempt_at"]) == ("callback_scheduled", due_at)
    late = datetime.fromisoformat(dials(wire)[1]["at"]) - datetime.fromisoformat(due_at)
    assert 0 <= late.total_seconds() < 3
    record, shown = campaign.calls()[PERSON], campaign.get()
    assert kinds(campaign) == ["first", "return_call", "callback"]
    assert (record["status"], record["disposition"], record["reason"]) == ("completed", "confirmed", None)
    assert (shown["status"], shown["stats"]["completed"]) == ("completed", 1)
    assert [(it["eligible"], it["connected"]) for it in campaign.get("/activity")["passes"]] == [
        (1, 0),
        (1, 1),
    ]


def test_a_callback_that_is_missed_is_retried_and_never_escalated(world, missed, ring_in):
    campaign = missed(**CALLBACKS)

    ring_in(digits="2")
    world.run(1200)

    record = campaign.calls()[PERSON]
    assert kinds(campaign) == ["first", "return_call", "callback", "retry"]
    assert (record["status"], record["escalation"]) == ("completed", None)


@pytest.mark.parametrize("why", ["off", "run_is_over", "no_time_left"])
def test_a_callback_that_cannot_be_made_is_not_promised_and_shows(world, wire, missed, ring_in, why):
    campaign = missed(**{"off": {}, "run_is_over": CALLBACKS | NO_RETRY}.get(why, CALLBACKS))
    if why == "no_time_left":
        correct(campaign, campaign.calls()[PERSON], call_until=iso(world.now + 200))

    assert ring_in(digits="2") == NOTED
    world.run(400)

    record = campaign.calls()[PERSON]
    assert (record["status"], record["reason"], len(dials(wire))) == ("completed", "callback_not_granted", 1)
    assert campaign.get()["status"] == "completed"


def test_a_run_that_no_one_asks_anything_of_completes_once_the_call_is_over(missed, ring_in):
    campaign = missed(retry={"intervals_minutes": [600]}, **CALLBACKS)

    ring_in(digits="1")

    assert campaign.get()["status"] == "completed"


def test_a_retry_that_crosses_with_the_request_does_not_lose_it(world, wire, missed, ring_in):
    campaign = missed(retry={"intervals_minutes": [3]}, **CALLBACKS)
    wire.script({PERSON: [{"outcome": "no_answer", "hold_seconds": 140}]})
    world.run_until(lambda: len(dials(wire)) == 2, within=200)

    ring_in(digits="2")
    world.run(500)

    assert kinds(campaign) == ["first", "retry", "return_call", "callback"]


def test_ringing_again_with_an_answer_takes_the_callback_back(world, wire, missed, ring_in):
    campaign = missed(**CALLBACKS)
    ring_in(digits="2")

    ring_in(digits="1")
    world.run(400)

    record = campaign.calls()[PERSON]
    assert (record["status"], record["reason"], len(dials(wire))) == ("completed", "got_in_touch", 1)


@pytest.mark.parametrize("how", ["cancel", "stop"])
def test_no_callback_is_booked_once_it_has_been_called_off(world, desk, wire, missed, how):
    campaign = missed(**CALLBACKS)
    wire.ring_in("twilio", PERSON, digits="2")
    world.run(10)

    if how == "cancel":
        assert desk.post("people/cancel", phone_number=PERSON) == {"cancelled": 1}
    else:
        campaign.do("stop")
    world.run(600)

    assert (campaign.calls()[PERSON]["status"], len(dials(wire))) == ("completed", 1)
    assert campaign.get()["status"] == "completed"


def test_a_bots_callback_is_made_though_a_silent_call_comes_between(world, desk, wire, missed, ring_in):
    campaign = missed(agent=BOT, **CALLBACKS)
    wire.ring_in("twilio", PERSON)
    world.run(10)
    post_result(desk, campaign, callback_in_minutes=10)
    world.run(120)

    ring_in(stream_fails=True)
    world.run(400)

    assert kinds(campaign) == ["first", "return_call", "return_call", "callback"]


def test_a_request_that_comes_after_the_call_was_decided_shows(desk, missed, ring_in):
    campaign = missed(agent=BOT | {"reports_results": False}, **CALLBACKS)
    ring_in()

    post_result(desk, campaign, callback_in_minutes=10)

    assert campaign.calls()[PERSON]["reason"] == "callback_not_granted"


def test_a_callback_is_made_for_a_ladder_that_had_no_dial(world, wire, missed, ring_in):
    campaign = missed(keep_open=True, webhook={"url": WEBHOOK}, **CALLBACKS | NO_RETRY)
    campaign.do("pause")
    add(campaign, PERSON, on_duplicate="ring_again")

    assert "We will call you back" in ring_in(digits="2")
    campaign.do("start")
    world.run(60)
    assert len(dials(wire)) == 1
    world.run(300)

    assert len(dials(wire)) == 2
    assert [it.json["next_step"] for it in world.internet.posts_to(WEBHOOK)] == [
        "failed",
        "callback",
        "completed",
    ]


@pytest.mark.parametrize(("hours_left", "is_made"), [(5, False), (30, True)])
@pytest.mark.parametrize("bound", ["call_until", "end_at"])
@pytest.mark.parametrize("asked_on", ["dial", "return_call"])
def test_a_callback_that_a_cap_will_hold_too_long_is_not_promised(
    world, desk, wire, ring_in, asked_on, bound, hours_left, is_made
):
    deadline = world.now + hours_left * HOUR
    wire.script({PERSON: {"digits": "2"} if asked_on == "dial" else ["no_answer"]})
    settings = wire.connect("twilio") | ({"end_at": iso(deadline)} if bound == "end_at" else {})
    one_a_day = {"frequency_caps": [{"max_attempts": 1, "per_hours": 24}]}
    campaign = open_campaign(desk, settings=settings, return_calls=True, compliance=one_a_day, **CALLBACKS)
    add(campaign, PERSON, **({"call_until": deadline} if bound == "call_until" else {}))
    world.run(90)

    said = dials(wire)[0]["said"] if asked_on == "dial" else ring_in(digits="2")

    assert ("We will call you back" in said, "We have noted" in said) == (is_made, not is_made)
    assert bool(campaign.calls()[PERSON]["next_attempt_at"]) == is_made


def test_a_request_by_text_is_met_by_a_later_callback(world, wire, missed, ring_in):
    agent = {"say": "Hi.", "keys": {"1": "confirmed", "2": "callback"}, "text_replies": {"later": "callback"}}
    campaign = missed(agent=agent, keep_open=True, **CALLBACKS)
    wire.script({PERSON: {"digits": "1"}})
    wire.text_in("twilio", PERSON, "later")
    assert campaign.calls()[PERSON]["reason"] == "callback_not_granted"

    ring_in(digits="2")
    world.run(400)

    record = campaign.calls()[PERSON]
    assert (record["status"], record["disposition"], record["reason"]) == ("completed", "confirmed", None)
