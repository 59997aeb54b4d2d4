"""What each kind of carrier error leads to."""

import pytest

from tests.simulation.carrier import Step
from tests.simulation.desk import CALLER, ESCALATION, numbers
from tests.simulation.weather import Faults

(PERSON,) = numbers(1)
ONE_RETRY = {"intervals_minutes": [5]}
SPARE = "+12025550110"


@pytest.mark.parametrize(
    ("first_dial", "outcomes", "status"),
    [
        ("invalid_number", ["invalid_number"], "failed"),
        ("opted_out", ["undelivered"], "suppressed"),
        ("provider_error", ["provider_error", "answered"], "completed"),
        ("throttled", ["answered"], "completed"),
        ("unreachable", ["answered"], "completed"),
        ("server_error", ["provider_error", "answered"], "completed"),
    ],
)
def test_a_refused_dial(world, desk, first_dial, outcomes, status):
    world.carrier.script({PERSON: [first_dial, "answered"]})

    campaign = desk.start([PERSON], retry=ONE_RETRY)
    campaign.wait_for("completed", within=900)

    record = campaign.calls()[PERSON]
    assert ([attempt["outcome"] for attempt in record["attempts"]], record["status"]) == (outcomes, status)


def test_a_dial_whose_reply_and_callbacks_are_all_lost_is_found_and_not_repeated(world, desk):
    world.weather.crash_when = lambda *call: call == ("dialer", "api.twilio.com", "POST", "after")
    world.carrier.script({PERSON: [Step("answered", lost=("answer", "final"))]})
    desk.post("agents", agent_id="bot", url="https://bot.example/voice")  # It needs no words from us.

    campaign = desk.start([PERSON], {"agent_id": "bot"}, retry=ONE_RETRY)
    campaign.wait_for("completed", within=900)

    assert [attempt["outcome"] for attempt in campaign.calls()[PERSON]["attempts"]] == ["answered"]
    assert len(world.carrier.ledger) == 1


def test_a_call_is_not_left_live_by_a_carrier_that_cannot_be_asked(world, desk):
    world.weather.faults = Faults(carrier_lookup_fails=1)
    world.carrier.script({PERSON: [Step("answered", lost=("final",))]})

    assert desk.start([PERSON]).wait_for("completed", within=70 * 60)["stats"]["completed"] == 1


@pytest.mark.parametrize(
    ("refusal", "reason"), [("bad_credentials", "bad_credentials"), ("no_funds", "carrier_no_funds")]
)
def test_a_bad_account_pauses_and_leaves_the_list_as_it_was(world, desk, refusal, reason):
    world.carrier.default = lambda _: refusal
    campaign = desk.start(numbers(100), escalation=ESCALATION)

    world.run(120)
    assert campaign.get()["pause_reason"] == reason
    assert {(it["status"], it["reason"], len(it["attempts"])) for it in campaign.calls().values()} == {
        ("pending", None, 0)
    }
    assert len(world.mail.sent) == 1

    world.carrier.default = lambda _: "answered"
    campaign.do("resume")
    assert campaign.wait_for("completed", within=300)["stats"]["completed"] == 100


@pytest.mark.parametrize(
    ("death", "rate", "contacts"),
    [
        ("server_error", 50, 10_000),
        ("unreachable", 20, 500),
        ("server_error", 1, 500),
        ("provider_error", 5, 500),
    ],
)
def test_a_dead_carrier_pauses_the_campaign_soon_with_one_notice(world, desk, death, rate, contacts):
    world.carrier.default = lambda _: Step(death, ring=0.5)
    campaign = desk.start(
        numbers(contacts), attempts_per_second=rate, concurrency_limit=None, escalation=ESCALATION
    )

    world.run(3600)

    assert campaign.get()["pause_reason"] == "carrier_failing"
    assert 15 <= len(world.carrier.ledger) <= 50 + rate / 2
    assert [email.subject for email in world.mail.sent] == ["[Reminders] Campaign paused — carrier_failing"]
    assert len(world.internet.posts_to(ESCALATION["webhook_url"])) == 1


def test_scattered_errors_do_not_trip_the_breaker(world, desk):
    world.carrier.script({number: ["unreachable", "answered"] for number in numbers(300)[::4]})
    assert desk.start(numbers(300), concurrency_limit=None).wait_for("completed", within=300)


def test_a_failing_connection_is_rested_while_the_other_carries_on(world, desk):
    desk.add_connection("spare", [SPARE])
    world.carrier.default = lambda fields: "unreachable" if fields["From"] == CALLER else "answered"
    connections = [{"connection_id": "main"}, {"connection_id": "spare"}]

    campaign = desk.start(numbers(300), {"connections": connections}, concurrency_limit=None)

    assert campaign.wait_for("completed", within=250)["stats"]["completed"] == 300
    assert sum(call.caller == CALLER for call in world.carrier.ledger) <= 30


@pytest.mark.parametrize(("result", "within"), [({"duration": 30}, 20), ({}, 240)])
def test_an_http_carriers_result_with_no_outcome_means_that_someone_answered(world, desk, result, within):
    world.internet.serve("pbx.example", lambda _: 202)
    credentials = {"url": "https://pbx.example/dial", "secret": "a secret of some length"}
    desk.post(
        "connections", connection_id="pbx", carrier="http", phone_numbers=[CALLER], credentials=credentials
    )
    campaign = desk.start([PERSON], {"connections": [{"connection_id": "pbx"}]})
    world.run(30)
    dial = world.internet.received[0].json

    body = {"attempt_id": dial["attempt_id"], "disposition": "paid", **result}
    world.api("POST", "/api/v1/call-results", json=body, key=dial["token"])

    assert campaign.wait_for("completed", within=within)["stats"]["completed"] == 1


def test_a_dial_whose_connection_opens_after_a_pause_is_not_sent(world, desk):
    world.weather.faults = Faults(slow_connection=1)
    campaign = desk.start(numbers(200), concurrency_limit=None)
    world.run(12)

    campaign.do("pause")
    paused_at = world.now
    world.run(60)

    assert all(call.at < paused_at + 2 for call in world.carrier.ledger)
    assert campaign.get("/results")["sent"] == len(world.carrier.ledger)
    assert campaign.get()["pause_reason"] == "manual"


@pytest.mark.parametrize("its_dialer_dies", [False, True])
def test_another_campaigns_call_is_not_taken_for_an_unconfirmed_dial(world, desk, its_dialer_dies):
    world.carrier.script({PERSON: ["server_error", "answered"]})
    unconfirmed = desk.start([PERSON], retry={"enabled": False})
    world.run(10)
    world.weather.crash_when = lambda *call: (
        its_dialer_dies and call == ("dialer", "api.twilio.com", "POST", "after")
    )
    desk.start([PERSON])

    unconfirmed.wait_for("completed", within=600)

    assert [attempt["outcome"] for attempt in unconfirmed.calls()[PERSON]["attempts"]] == ["provider_error"]


@pytest.mark.slow
def test_a_carrier_that_takes_dials_and_is_never_heard_from_trips_the_breaker(world, desk):
    world.weather.faults = Faults(carrier_lookup_fails=1, lost_callback=1)
    world.carrier.default = lambda _: "busy"
    campaign = desk.start(numbers(100), concurrency_limit=20)

    assert campaign.wait_for("paused", within=70 * 60)["pause_reason"] == "carrier_failing"
    assert len(world.carrier.ledger) <= 40


def test_a_silent_call_is_closed_even_if_its_connections_secret_is_gone(world, desk):
    world.carrier.script({PERSON: [Step("busy", lost=("final",))]})
    campaign = desk.start([PERSON], retry={"enabled": False})
    world.run(30)

    for name in [name for name in world.secrets.values if name.startswith(world.settings.secret_prefix)]:
        del world.secrets.values[name]

    assert campaign.wait_for("completed", within=70 * 60)["stats"]["failed"] == 1
