"""A refusal that is the account's fault costs no contact, and one that is a number's own pauses nothing."""

import pytest

from tests.integration.people.asking import add, add_file
from tests.simulation.carrier import Step
from tests.simulation.desk import CALLER, ESCALATION, as_csv, numbers

LADDER = {"intervals_minutes": [5]}
FREELY = {"concurrency_limit": None, "retry": LADDER, "escalation": ESCALATION}
# The carrier, its code, its own words, and the cure.
ACCOUNT_WIDE = [
    ("twilio", "21216", "not allowed to call", "business profile"),
    ("twilio", "21215", "not authorized to call", "geo permissions"),
    ("twilio", "10005", "has been disabled", "Twilio's support"),
    ("twilio", "0", "limited parameter access", "Upgrade"),
    ("telnyx", "D13", "whitelisted countries", "outbound voice profile"),
    ("telnyx", "D38", "no Outbound Profile", "outbound voice profile"),
    ("telnyx", "D51", "Unverified origination", "caller number"),
    ("telnyx", "403", "SIP 403", "outbound voice profile"),
    ("plivo", "2030", "Country Barred", "geo permissions"),
    ("plivo", "2070", "Media Anchoring", "India"),
    ("plivo", "3130", "Spam block", "caller number"),
    ("plivo", "3140", "DNO Caller ID", "caller number"),
    ("http", "undeliverable", "No route", "account"),
]
MAY_BE_THE_NUMBERS = [("twilio", "21216"), ("telnyx", "D13"), ("plivo", "2030")]


def refused(code):
    return {"outcome": "refused", "code": code}


def histories(campaign):
    calls = campaign.calls().items()
    return {number: (it["status"], *(one["outcome"] for one in it["attempts"])) for number, it in calls}


def escalations(world):
    return [it for it in world.internet.posts_to(ESCALATION["webhook_url"]) if "contact_id" in it.json]


def assert_paused_at_no_cost(world, campaign):
    campaign.wait_for("paused", within=300)
    world.run(90)
    assert set(histories(campaign).values()) == {("pending",)}
    assert not escalations(world)


@pytest.mark.slow
@pytest.mark.parametrize(("carrier", "code", "words", "cure"), ACCOUNT_WIDE)
def test_an_accounts_fault_pauses_and_everyone_is_reached_after_the_cure(
    world, desk, wire, carrier, code, words, cure
):
    wire.default_script([refused(code)])
    campaign = desk.start(numbers(500), wire.connect(carrier), attempts_per_second=20, **FREELY)

    assert_paused_at_no_cost(world, campaign)
    detail = campaign.get()["pause_detail"]
    assert words in detail
    assert cure in detail
    assert [detail in email.text for email in world.mail.sent] == [True]

    wire.default_script(["answered"])
    campaign.do("resume")
    campaign.wait_for("completed", within=300)
    assert list(histories(campaign).values()) == [("completed", "answered")] * 500


@pytest.mark.slow
@pytest.mark.parametrize(("carrier", "code"), MAY_BE_THE_NUMBERS)
def test_one_barred_number_in_ten_pauses_nothing(world, desk, wire, carrier, code):
    barred = numbers(200)[9::10]
    wire.default_script([{"hold_seconds": 40}])
    wire.script({number: [refused(code) | {"hold_seconds": 0.5}] for number in barred})

    campaign = desk.start(numbers(200), wire.connect(carrier), attempts_per_second=50, **FREELY)

    assert campaign.wait_for("completed", within=300)["stats"]["completed"] == 180
    assert {histories(campaign)[number] for number in barred[-3:]} == {("failed", "undelivered")}
    assert (len(wire.calls()), len(escalations(world))) == (200, 20)


@pytest.mark.slow
@pytest.mark.parametrize("rate", [1, 10])
@pytest.mark.parametrize(("carrier", "code"), MAY_BE_THE_NUMBERS)
def test_fifty_barred_numbers_at_the_head_are_passed_after_one_resume(world, desk, wire, carrier, code, rate):
    wire.default_script(["answered"])
    wire.script({number: [refused(code) | {"hold_seconds": 0.5}] for number in numbers(50)})
    campaign = desk.start(numbers(60), wire.connect(carrier), attempts_per_second=rate, **FREELY)

    campaign.wait_for("paused", within=100)
    campaign.do("resume")

    stats = campaign.wait_for("completed", within=400)["stats"]
    assert (stats["failed"], stats["completed"], stats["total_attempts"]) == (50, 10, 60)


@pytest.mark.parametrize(
    ("contacts", "pace"),
    [(2, {}), (7, {}), (15, {"concurrency_limit": 1}), (15, {"attempts_per_second": 0.1})],
)
def test_a_short_or_slow_list_is_not_burnt_either(world, desk, contacts, pace):
    world.carrier.default = lambda _: "no_business_profile"
    assert_paused_at_no_cost(world, desk.start(numbers(contacts), **FREELY | pace))


@pytest.mark.slow
def test_no_resume_with_nothing_cured_uses_up_the_list(world, desk):
    world.carrier.default = lambda _: "barred"
    campaign = desk.start(numbers(40), attempts_per_second=2, **FREELY)
    assert_paused_at_no_cost(world, campaign)

    campaign.do("resume")
    assert_paused_at_no_cost(world, campaign)
    assert [call.to for call in world.carrier.ledger[-40:]] == numbers(40)

    campaign.do("resume")
    assert_paused_at_no_cost(world, campaign)

    world.carrier.default = lambda _: "answered"
    campaign.do("resume")
    assert campaign.wait_for("completed", within=200)["stats"]["completed"] == 40


@pytest.mark.slow
def test_the_last_one_left_after_a_pause_is_not_taken_for_a_lone_barred_number(world, desk):
    world.carrier.default = lambda _: "barred"
    campaign = desk.start(numbers(2), **FREELY)
    assert_paused_at_no_cost(world, campaign)
    desk.post("people/cancel", phone_number=numbers(1)[0])

    campaign.do("resume")

    campaign.wait_for("paused", within=100)
    assert not escalations(world)


@pytest.mark.slow
def test_a_fault_that_was_cured_does_not_excuse_the_next(world, desk):
    world.carrier.default = lambda _: "barred"
    campaign = desk.start(numbers(12), keep_open=True, **FREELY)
    assert_paused_at_no_cost(world, campaign)
    world.carrier.default = lambda _: "answered"
    campaign.do("resume")
    world.run(120)

    world.carrier.default = lambda _: "barred"
    add_file(campaign, as_csv(numbers(1, first=20)))
    world.run(120)
    assert (campaign.get()["status"], len(escalations(world))) == ("running", 1)

    add_file(campaign, as_csv(numbers(10, first=30)))
    campaign.wait_for("paused", within=100)
    assert len(escalations(world)) == 1


def test_one_barred_number_that_two_people_share_pauses_nothing(world, desk):
    world.carrier.default = lambda _: "barred"
    rows = "phone,name,amount,id\n" + "".join(f"{numbers(1)[0]},Ann,1,{it}\n" for it in "ab")

    campaign = desk.start(rows, contacts={"id_column": "id"}, **FREELY)

    assert campaign.wait_for("completed", within=200)["stats"]["failed"] == 2


@pytest.mark.slow
def test_a_slow_feed_pauses_at_its_third_refusal(world, desk):
    world.carrier.default = lambda _: "no_business_profile"
    world.carrier.script({numbers(1)[0]: ["answered"]})
    campaign = desk.start([], keep_open=True, **FREELY)

    for number in numbers(6):
        add(campaign, number)
        world.run(90)

    assert (campaign.get()["status"], len(escalations(world))) == ("paused", 2)


@pytest.mark.slow
def test_a_resume_waits_for_the_calls_that_still_ring_from_before_the_pause(world, desk):
    world.carrier.script(
        {it: ["barred"] for it in numbers(50)} | {numbers(51)[50]: [Step("answered", ring=50)]}
    )
    campaign = desk.start(numbers(51), attempts_per_second=100, **FREELY)

    campaign.wait_for("paused", within=100)
    campaign.do("resume")

    assert campaign.wait_for("completed", within=300)["stats"]["failed"] == 50


@pytest.mark.parametrize(("contacts", "barred"), [(1, [0]), (4, [0, 1]), (4, [2, 3])])
def test_a_few_barred_numbers_fail_by_themselves_wherever_they_stand(world, desk, contacts, barred):
    world.carrier.script({numbers(contacts)[at]: ["barred"] for at in barred})

    campaign = desk.start(numbers(contacts), attempts_per_second=1, **FREELY)

    assert campaign.wait_for("completed", within=200)["stats"]["failed"] == len(barred)
    assert len(world.carrier.ledger) == contacts


@pytest.mark.parametrize("left", [3, 9])
def test_an_account_that_breaks_near_the_end_of_a_list_fails_no_one(world, desk, left):
    world.carrier.default = lambda _: (
        "no_business_profile" if len(world.carrier.ledger) >= 12 - left else "answered"
    )
    campaign = desk.start(numbers(12), attempts_per_second=1, **FREELY)

    campaign.wait_for("paused", within=100)
    world.carrier.default = lambda _: "answered"
    campaign.do("resume")

    assert campaign.wait_for("completed", within=200)["stats"]["completed"] == 12
    assert not escalations(world)


def test_barred_numbers_at_the_end_of_a_list_are_passed_after_one_resume(world, desk):
    campaign = desk.start(numbers(2), keep_open=True, **FREELY)
    world.run(30)
    world.carrier.default = lambda _: "barred"
    add_file(campaign, as_csv(numbers(4, first=2)))
    campaign.wait_for("paused", within=100)

    campaign.do("resume")
    world.run(90)
    assert (campaign.get()["status"], len(escalations(world))) == ("running", 4)

    add(campaign, numbers(1, first=6)[0])
    campaign.wait_for("paused", within=100)
    assert len(escalations(world)) == 4


@pytest.mark.parametrize("rings", [(3, 3, 3), (3, 200, 400)], ids=["together", "minutes apart"])
def test_an_account_that_breaks_before_the_retries_leaves_them_their_ladder(world, desk, rings):
    scripts = [[Step("busy", ring=ring), "no_business_profile"] for ring in rings]
    world.carrier.script(dict(zip(numbers(3), scripts, strict=True)))
    campaign = desk.start(numbers(3), **FREELY | {"retry": {"intervals_minutes": [10]}})

    campaign.wait_for("paused", within=1500)
    world.run(60)
    assert set(histories(campaign).values()) == {("retry_scheduled", "busy")}

    world.carrier.script({number: ["answered"] for number in numbers(3)})
    campaign.do("resume")
    campaign.wait_for("completed", within=900)
    assert set(histories(campaign).values()) == {("completed", "busy", "answered")}


def test_attempts_that_are_given_back_cost_no_funds_and_count_against_no_cap(world, desk):
    desk.call("PUT", "wallet", json={"balance": 100, "price_per_attempt": 10})
    world.carrier.default = lambda _: "barred"
    caps = {"frequency_caps": [{"max_attempts": 1, "per_hours": 24}]}
    campaign = desk.start(numbers(4), compliance=caps, **FREELY)
    assert_paused_at_no_cost(world, campaign)

    world.carrier.default = lambda _: "answered"
    campaign.do("resume")

    assert campaign.wait_for("completed", within=200)["stats"]["completed"] == 4
    assert desk.call("GET", "wallet")["balance"] == 60


def test_a_scheduled_event_has_no_other_dial_to_wait_for(world, desk):
    world.carrier.default = lambda _: "no_business_profile"
    event = {
        "telnyx_conversation_channel": "phone_call",
        "telnyx_agent_target": CALLER,
        "telnyx_end_user_target": numbers(1)[0],
        "scheduled_at_fixed_datetime": "2027-01-11T10:01:00Z",
        "dynamic_variables": {"name": "Asha", "amount": "1"},
    }
    path = "/v2/ai/assistants/reminder/scheduled_events"
    created = world.api("POST", path, json=event).json

    world.run(70)

    shown = world.api("GET", f"{path}/{created['scheduled_event_id']}").json
    assert shown["status"] == "failed"
    assert "business profile" in " ".join(shown["errors"])


@pytest.mark.parametrize(
    ("carrier", "code", "history"),
    [
        ("telnyx", "D11", ("failed", "invalid_number")),
        ("telnyx", "D1", ("completed", "answered")),
        ("telnyx", "403", ("completed", "provider_error", "answered")),
        ("plivo", "concurrency", ("completed", "answered")),
    ],
)
def test_one_refusal_does_not_stop_the_rest(desk, wire, carrier, code, history):
    first, second = numbers(2)
    wire.script({first: [refused(code), "answered"], second: ["answered"]})

    campaign = desk.start([first, second], wire.connect(carrier), **FREELY)

    campaign.wait_for("completed", within=500)
    assert histories(campaign) == {first: history, second: ("completed", "answered")}
