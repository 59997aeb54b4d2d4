"""Hearing a campaign on one's own phone."""

import pytest

from ringback.domain.basics.times import DAY, HOUR
from tests.simulation.carrier import Step
from tests.simulation.desk import ESCALATION, numbers

ME = "+12025550143"
NEVER_NOW = {"start": "03:00", "end": "03:01", "days": ["Sunday"]}


@pytest.fixture
def campaign(desk):
    hook = {"url": "https://desk.example/attempts"}
    return desk.draft(
        numbers(3), default_region="US", time_window=NEVER_NOW, escalation=ESCALATION, webhook=hook
    )


def ask(campaign, **body):
    return campaign.world.api("POST", f"/api/v1/{campaign.path}/test-call", json=body)


def outcome_of(world, call):
    world.run(200)
    return world.api("GET", call["url"]).json


def test_it_rings_now_with_the_first_contacts_words_and_leaves_no_trace_in_the_campaign(
    world, desk, campaign
):
    before = campaign.get("/results")
    ended = outcome_of(world, campaign.do("test-call", to="(202) 555-0143"))
    (call,) = world.carrier.ledger
    assert (call.to, call.said[0]) == (ME, "Hello Person 0, 0.50 is due.")
    assert (ended["status"], ended["outcome"]) == ("completed", "answered")
    assert campaign.get("/results") == before
    assert [(it["status"], it["attempts"]) for it in campaign.calls().values()] == [("pending", [])] * 3
    assert [it["campaign_id"] for it in desk.call("GET", "campaigns")["items"]] == [campaign.id]
    assert world.api("POST", f"/api/v1/campaigns/{ended['test_call_id']}/restart").status == 404


def test_an_opt_out_applies_to_whoever_was_rung(world, desk, campaign):
    world.carrier.script({ME: [Step("answered", digits="9")]})
    contact = campaign.calls()[numbers(3)[2]]
    ended = outcome_of(world, campaign.do("test-call", to=ME, contact_id=contact["contact_id"]))
    assert (world.carrier.ledger[0].said[0], ended["disposition"]) == (
        "Hello Person 2, 2.50 is due.",
        "opt_out",
    )
    assert [it["phone_number"] for it in desk.call("GET", "dnc")["items"]] == [ME]
    assert ask(campaign, to=ME).status == 409


def test_it_is_paid_for_once_and_never_retried_or_escalated(world, desk, campaign):
    desk.call("PUT", "wallet", json={"balance": 7, "price_per_attempt": 5})
    world.carrier.script({ME: ["busy"]})
    assert outcome_of(world, campaign.do("test-call", to=ME))["outcome"] == "busy"
    assert (desk.call("GET", "wallet")["balance"], ask(campaign, to=ME).status) == (2, 409)
    assert (
        len(world.carrier.ledger),
        world.mail.sent,
        world.internet.posts_to("https://desk.example/attempts"),
    ) == (1, [], [])


def test_what_cannot_be_rung_is_refused(world, desk, campaign):
    assert "premium" in ask(campaign, to="+19005550143").json["error"]["message"]
    assert ask(campaign, to=ME, contact_id="0" * 20).status == 404
    assert "{amount}" in ask(desk.draft(None), to=ME).json["error"]["message"]
    world.run(30)
    assert world.carrier.ledger == []


@pytest.mark.slow
def test_it_is_forgotten_after_a_day(world, campaign):
    call = campaign.do("test-call", to=ME)
    world.run(DAY + HOUR)
    assert world.api("GET", call["url"]).status == 404
