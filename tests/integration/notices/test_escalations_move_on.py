"""An escalation outlives the ladder and the run that raised it."""

import pytest

from tests.integration.people.asking import add, correct, open_campaign, read
from tests.simulation.carrier import Step
from tests.simulation.desk import ESCALATION, numbers

DESK = ESCALATION["email"]
FIRST, SECOND, THIRD = numbers(3)


def escalated(desk, **escalation):
    desk.world.carrier.script({FIRST: ["busy", "answered"]})
    return open_campaign(desk, retry={"enabled": False}, escalation=escalation)


@pytest.mark.parametrize("by", ["ring_again", "a new number"])
def test_one_that_waits_for_a_digest_is_listed_though_the_contact_is_rung_again(world, desk, by):
    campaign = escalated(desk, email=DESK, digest_minutes=5)
    contact = add(campaign, FIRST)
    world.run(60)

    if by == "ring_again":
        add(campaign, FIRST, on_duplicate="ring_again")
    else:
        correct(campaign, contact, phone_number=SECOND)
    world.run(400)

    assert [email.text.count(FIRST) for email in world.mail.sent] == [1]
    assert read(campaign, contact)["escalation"]["email"]["status"] == "sent"


def test_ringing_again_while_one_is_being_sent_does_not_repeat_it(world, desk, monkeypatch):
    campaign, send = escalated(desk, **ESCALATION), world.mail.send

    def send_and_ring_again(email):
        send(email)
        add(campaign, FIRST, on_duplicate="ring_again")

    monkeypatch.setattr(world.mail, "send", send_and_ring_again)
    add(campaign, FIRST)
    world.run(400)

    assert len(world.carrier.calls_to(FIRST)) == 2
    assert (len(world.mail.sent), len(world.internet.posts_to(ESCALATION["webhook_url"]))) == (1, 1)


def causes_of_the_open(desk):
    return [it["cause"] for it in desk.call("GET", "escalations?state=open")["items"]]


def test_a_late_answer_to_a_past_ladder_is_listed(world, desk):
    campaign = open_campaign(desk, escalation={"email": DESK, "on_dispositions": ["cancel"]})
    add(campaign, FIRST)
    world.run(100)
    add(campaign, FIRST, on_duplicate="ring_again", call_from=world.now + 3000)

    (call,) = world.carrier.ledger
    result = {"attempt_id": call.attempt_id, "disposition": "cancel"}
    world.api("POST", "/api/v1/call-results", json=result, key=call.token)
    world.run(30)

    assert (causes_of_the_open(desk), len(world.mail.sent)) == (["disposition"], 1)


def test_an_answer_that_no_one_has_dealt_with_stays_open_through_later_ladders(world, desk):
    campaign = escalated(desk, on_dispositions=["confirmed"])
    world.carrier.script({FIRST: [Step("answered", digits="1"), "busy", "answered"]})

    for _ in range(3):
        add(campaign, FIRST, on_duplicate="ring_again")
        world.run(80)

    assert (len(world.carrier.ledger), len(causes_of_the_open(desk))) == (3, 1)


def test_an_answer_on_a_callback_escalates_though_the_request_for_it_was_resolved(world, desk):
    world.carrier.script({FIRST: [Step("answered", digits="2"), Step("answered", digits="1")]})
    escalation = {"email": DESK, "on_dispositions": ["callback", "confirmed"]}
    callbacks = {"enabled": True, "default_delay_minutes": 5}
    campaign = open_campaign(desk, escalation=escalation, callback_detection=callbacks)
    contact = add(campaign, FIRST)
    world.run(100)

    campaign.do(f"escalations/{contact['contact_id']}/resolve")
    world.run(400)

    assert (causes_of_the_open(desk), len(world.mail.sent)) == (["disposition"], 2)


def test_a_restart_resolves_those_whom_it_reaches_or_cancels(world, desk):
    world.carrier.script({FIRST: ["busy", "answered"], SECOND: ["busy"], THIRD: ["busy"]})
    campaign = desk.start(numbers(3), retry={"enabled": False}, escalation=ESCALATION)
    campaign.wait_for("completed", within=100)
    campaign.do("restart", scope="unreached")
    world.run(20)

    campaign.do(f"contacts/{campaign.calls()[SECOND]['contact_id']}/cancel", note="paid")
    campaign.do("start")
    world.run(120)

    still_open = desk.call("GET", "escalations?state=open")["items"]
    assert [(it["phone_number"], it["run_number"]) for it in still_open] == [(THIRD, 1), (THIRD, 2)]
