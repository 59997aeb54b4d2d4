"""The checks before every dial."""

from itertools import pairwise

import pytest
import time_machine
from standardwebhooks import Webhook

from ringback.domain.basics.times import iso
from tests.simulation.carrier import Step
from tests.simulation.desk import ESCALATION, numbers

PERSON, OTHER = numbers(2)
LADDER = {"intervals_minutes": [10, 10]}
REGISTRY = "https://registry.example/scrub"


def by_the_api(desk):
    desk.post("dnc", phone_numbers=["+1 (303) 555-0100"])


def by_a_text(desk):
    url = desk.call("GET", "connections/main")["inbound_sms_url"]
    assert desk.world.carrier.call_back(url, {"From": PERSON, "Body": "Stop!"}).status == 200


def by_a_late_result(desk):
    call = desk.world.carrier.calls_to(PERSON)[0]
    body = {"attempt_id": call.attempt_id, "opt_out": True}
    assert desk.world.api("POST", "/api/v1/call-results", json=body, key=call.token).status == 200


def by_a_key_press(desk):
    desk.world.carrier.script({PERSON: [Step("answered", digits="9")]})
    desk.start([PERSON]).wait_for("completed", within=100)


@pytest.mark.parametrize("opt_out", [by_the_api, by_a_text, by_a_late_result, by_a_key_press])
def test_someone_who_opts_out_between_attempts_is_never_rung_again(world, desk, opt_out):
    world.carrier.script({PERSON: ["busy"]})
    campaign = desk.start([PERSON], retry=LADDER, escalation=ESCALATION)
    world.run(60)

    opt_out(desk)
    dials = len(world.carrier.ledger)
    later = desk.start("phone_number,name,amount\n303.555.0100,Pat,1\n", default_region="US")
    world.run(3600)

    assert len(world.carrier.ledger) == dials
    assert [it.calls()[PERSON]["status"] for it in (campaign, later)] == ["suppressed"] * 2
    assert world.mail.sent == []


def test_the_registry_is_asked_signed_before_every_dial(world, desk):
    world.internet.serve("registry.example", lambda request: {"allow": request.json["phone_number"] != OTHER})
    world.carrier.script({PERSON: ["busy", "answered"]})

    campaign = desk.start([PERSON, OTHER], retry=LADDER, compliance={"scrub_url": REGISTRY})
    campaign.wait_for("completed", within=900)

    assert [call.to for call in world.carrier.ledger] == [PERSON, PERSON]
    assert (campaign.calls()[OTHER]["status"], campaign.calls()[OTHER]["reason"]) == (
        "suppressed",
        "outside_registry",
    )
    asked = world.internet.posts_to(REGISTRY)
    assert sorted(request.json["phone_number"] for request in asked) == [PERSON, PERSON, OTHER]
    judge = Webhook(desk.call("GET", "webhook-secret")["secret"])
    with time_machine.travel(asked[0].at):
        assert judge.verify(asked[0].body, asked[0].headers)["event"] == "contact.scrub"


@pytest.mark.parametrize("answer", [500, {"allow": "yes"}, {}])
def test_the_dial_waits_while_the_registry_gives_no_answer(world, desk, answer):
    world.internet.serve("registry.example", lambda _: answer)
    campaign = desk.start([PERSON], compliance={"scrub_url": REGISTRY})

    world.run(200)
    assert (world.carrier.ledger, campaign.calls()[PERSON]["reason"]) == ([], "registry_unavailable")
    world.internet.serve("registry.example", lambda _: {"allow": True})
    assert campaign.wait_for("completed", within=200)["stats"]["completed"] == 1


def test_a_registry_slower_than_a_dials_slot_does_not_block_for_ever(world, desk):
    world.internet.serve("registry.example", lambda _: world.run(4) or {"allow": True})
    campaign = desk.start(numbers(10), compliance={"scrub_url": REGISTRY})
    assert campaign.wait_for("completed", within=200)["stats"]["completed"] == 10


def test_checks_that_are_off_cost_no_request(world, desk):
    desk.start(numbers(5)).wait_for("completed", within=100)

    assert world.internet.received == []
    assert not {"call_history", "hold", "wallet", "health"} & {row.kind for row in world.table.rows.values()}


def test_racing_campaigns_never_pass_a_frequency_cap(world, desk):
    caps = {"frequency_caps": [{"max_attempts": 2, "per_hours": 1}]}
    campaigns = [desk.draft(numbers(8), compliance=caps) for _ in range(5)]

    for campaign in campaigns:
        campaign.do("start")
    world.run(600)
    assert len(world.carrier.ledger) == 16
    assert [it.calls()[PERSON]["reason"] for it in campaigns].count("frequency_cap") == 3
    world.run(2 * 3600)

    for number in numbers(8):
        times = [call.at for call in world.carrier.calls_to(number)]
        assert [third - first >= 3600 for first, third in zip(times, times[2:], strict=False)] == [True] * 3


def test_a_campaign_without_caps_counts_against_anothers(world, desk):
    capped = desk.draft([PERSON], compliance={"frequency_caps": [{"max_attempts": 1, "per_hours": 2}]})
    desk.start([PERSON]).wait_for("completed", within=100)

    capped.do("start")
    capped.wait_for("completed", within=3 * 3600)

    assert [after.at - before.at >= 7200 for before, after in pairwise(world.carrier.ledger)] == [True]


def test_no_call_follows_a_conversation_for_a_week_under_regulation_f(world, desk):
    rules = {"compliance": {"presets": ["us_reg_f"]}}
    first, second = desk.draft([PERSON], **rules), desk.draft([PERSON], **rules)

    first.do("start")
    second.do("start")
    world.run(86400)

    (call,) = world.carrier.ledger
    assert iso(call.at).startswith("2027-01-11T15:00:0")  # 08:00 in Denver.
    assert {it.calls()[PERSON]["reason"] for it in (first, second)} == {None, "recent_conversation"}


def test_those_whose_hours_are_closed_do_not_hold_up_those_whose_are_open(world, desk):
    london = [f"+44207946{index:04d}" for index in range(20)]
    window = {"start": "09:00", "end": "18:00", "recipient_local": True}
    campaign = desk.start(numbers(600) + london, attempts_per_second=1, time_window=window)

    world.run(40)

    assert [call.to for call in world.carrier.ledger] == london
    record = campaign.calls()[PERSON]
    assert (record["reason"], record["next_attempt_at"]) == (
        "outside_recipient_hours",
        "2027-01-11T16:00:00Z",
    )


def test_funds_for_so_many_attempts_place_exactly_so_many_and_a_top_up_carries_on(world, desk):
    desk.call("PUT", "wallet", json={"balance": 25 * 4 + 3, "price_per_attempt": 4})
    world.carrier.script({PERSON: ["throttled", "answered"]})
    campaigns = [desk.draft(numbers(20, first), escalation=ESCALATION) for first in (0, 20)]

    def placed():
        return [call.to for call in world.carrier.ledger if call.is_placed]

    for campaign in campaigns:
        campaign.do("start")
    world.run(600)
    paused = [campaign for campaign in campaigns if campaign.get()["pause_reason"] == "no_funds"]
    assert (len(placed()), desk.call("GET", "wallet")["balance"]) == (25, 3)
    assert len(world.mail.sent) == len(paused) > 0
    assert "no_funds" in [record["reason"] for record in paused[0].calls().values()]
    turns = world.lambdas.invocations["pacer"]
    world.run(3600)
    assert world.lambdas.invocations["pacer"] == turns

    desk.post("wallet/top-up", amount=15 * 4)
    for campaign in paused:
        campaign.do("resume")
    world.run(600)
    assert (sorted(placed()), desk.call("GET", "wallet")["balance"]) == (numbers(40), 3)


def test_a_key_pressed_after_the_campaign_changed_agents_still_opts_out(world, desk):
    desk.post("agents", agent_id="plain", say="Hello.")
    world.carrier.script({PERSON: [Step("answered", ring=30, digits="9")]})
    campaign = desk.start([PERSON])
    world.run(15)

    campaign.do("pause")
    desk.call("PATCH", campaign.path, json={"agent_id": "plain"})
    world.run(100)

    assert [entry["phone_number"] for entry in desk.call("GET", "dnc")["items"]] == [PERSON]


def test_a_cap_added_in_mid_run_counts_the_dials_before_it_and_stops_binding_once_removed(world, desk):
    world.carrier.script({PERSON: ["busy"]})
    campaign = desk.start([PERSON], retry={"intervals_minutes": [5] * 4})

    def set_caps(*caps):
        campaign.do("pause")
        campaign.edit(compliance={"frequency_caps": caps})
        campaign.do("resume")
        world.run(1200)

    world.run(400)
    set_caps({"max_attempts": 3, "per_hours": 720})
    assert (len(world.carrier.ledger), campaign.calls()[PERSON]["reason"]) == (3, "frequency_cap")
    set_caps()
    assert len(world.carrier.ledger) == 5


def test_wider_hours_release_those_whom_the_old_ones_put_aside(world, desk):
    window = {"start": "09:00", "end": "10:00", "days": ["Friday"], "recipient_local": True}
    campaign = desk.start(numbers(3), time_window=window)
    world.run(60)

    campaign.do("pause")
    campaign.edit(time_window={"start": "00:00", "end": "24:00", "days": ["Monday"]})
    campaign.do("resume")

    assert campaign.wait_for("completed", within=120)["stats"]["completed"] == 3


def test_a_campaign_whose_last_contact_opts_out_completes_without_waiting_for_the_retry(world, desk):
    world.carrier.script({PERSON: ["busy"]})
    campaign = desk.start([PERSON], retry={"intervals_minutes": [1440]})
    world.run(300)

    by_a_late_result(desk)

    assert campaign.wait_for("completed", within=30)["stats"]["suppressed"] == 1


def test_a_window_that_a_preset_rules_out_is_refused_at_the_start(world, desk):
    window = {"start": "01:00", "end": "02:00", "timezone": "America/Denver"}
    campaign = desk.draft(numbers(3), time_window=window, compliance={"presets": ["us_tcpa"]})

    reply = world.api("POST", f"/api/v1/{campaign.path}/start")

    assert (reply.status, "presets" in reply.json["error"]["message"]) == (409, True)
