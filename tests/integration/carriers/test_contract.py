"""What the engine may count on from every carrier, tried over the wire against the simulator."""

from dataclasses import replace
from urllib.parse import parse_qsl, urlsplit

import pytest

from ringback.domain.basics.errors import Forbidden
from ringback.domain.calls.telephony import Account, CallStatus, Channel, Fault, InboundText, Placed, Refused
from ringback.services.basics.outbound_ports import CarrierUnavailable
from ringback_cli.simulator.platforms.base import ANALYSIS_SECONDS
from tests.integration.carriers.harness import (
    CALLER,
    CARRIERS,
    MARKUP_CARRIERS,
    PLATFORMS,
    TO,
    TOKEN,
    WORDS,
    dial_request,
    query,
    text_request,
    wait_until,
)

on_platforms_too = pytest.mark.parametrize("name", CARRIERS + PLATFORMS)
with_markup = pytest.mark.parametrize("name", MARKUP_CARRIERS)


@pytest.fixture
def dial(simulator, carrier, engine, settle):
    def dial(step, **changes):
        simulator.script({TO: [step]})
        placement = carrier.dial(dial_request(engine.url, **changes))
        settle()
        return placement

    return dial


@pytest.fixture
def send_text(simulator, carrier, engine, settle):
    def send_text(step):
        simulator.script({TO: [step]})
        placement = carrier.send_text(text_request(engine.url))
        settle()
        return placement

    return send_text


def outcome_heard(engine):
    if engine.results:
        return engine.results[-1]["outcome"]
    if any(report.machine for report in engine.reports):
        return "voicemail"
    status = engine.reports[-1].status
    return "answered" if status is CallStatus.COMPLETED else status


@on_platforms_too
@pytest.mark.parametrize(
    "outcome", ["answered", "voicemail", "no_answer", "busy", "failed", "canceled", "provider_error"]
)
def test_an_outcome_is_heard_and_can_be_looked_up(name, dial, carrier, engine, simulator, clock, outcome):
    placement = dial(outcome)
    clock.advance(ANALYSIS_SECONDS)
    if name == "elevenlabs" and outcome in ("canceled", "provider_error"):
        outcome = "failed"  # It has one word for the three.

    (call,) = simulator.calls()
    assert placement == Placed(call["call_id"])
    assert (call["to"], call["from"], call["placed"], call["problems"]) == (TO, CALLER, True, [])
    assert outcome_heard(engine) == outcome

    report = carrier.look_up(query(placement.call_id))
    assert (report.call_id, report.duration) == (call["call_id"], call["duration"])
    assert bool(report.machine) == (outcome == "voicemail")
    # A fetched TwiML call does not say whose fault a failure was.
    recorded = {"answered": ["completed"], "voicemail": ["completed"], "provider_error": [outcome, "failed"]}
    assert report.status in recorded.get(outcome, [outcome])


def test_words_are_spoken_as_written_and_a_key_comes_back(dial, engine, simulator):
    engine.words = words = 'Olá </Say></Speak><Dial>+12025550199</Dial> & "नमस्ते"'

    dial({"digits": "9"}, say=words)

    assert simulator.calls()[0]["said"] == words
    assert [report.digits for report in engine.reports if report.digits] == ["9"]


@with_markup
def test_characters_that_xml_cannot_hold_do_not_drop_the_call(dial, engine, simulator):
    engine.words = "Hello\x00Asha\x1bRao\ud800!"

    dial("answered")

    assert simulator.calls()[0]["said"] == "Hello Asha Rao !"


@with_markup
def test_a_spoken_call_costs_a_request_at_pick_up_and_one_at_the_end(dial, engine):
    dial({"duration": 45}, detect_machine=False)

    assert engine.hooks == ["answer", "status"]
    heard = [(report.status, report.duration, report.machine) for report in engine.reports]
    assert heard == [(CallStatus.IN_PROGRESS, None, None), (CallStatus.COMPLETED, 45, None)]


@with_markup
def test_the_users_own_url_runs_the_call_and_we_still_hear_of_a_machine(dial, engine, simulator):
    dial("voicemail", agent_url=f"{engine.url}/bot?team=billing", say=None)

    asked = engine.callbacks[engine.hooks.index("bot")]
    assert dict(parse_qsl(urlsplit(asked.url).query)) == {
        "team": "billing",
        "attempt_id": "attempt-1",
        "config_url": f"{engine.url}/call-config",
        "token": TOKEN,
    }
    assert simulator.calls()[0]["said"] == "I am the user's own bot."
    assert "machine" in engine.hooks
    assert {report.machine for report in engine.reports} == {True, None}
    assert engine.reports[-1].status is CallStatus.COMPLETED


@pytest.mark.parametrize("name", ["telnyx"])
@pytest.mark.parametrize("outcome", ["answered", "voicemail", "no_answer", "busy", "failed", "canceled"])
def test_every_ending_of_an_assistants_call_is_heard(dial, engine, outcome):
    dial(outcome, assistant_id="assistant-1", say=None)

    assert outcome_heard(engine) == outcome
    assert "answer" not in engine.hooks


@pytest.mark.parametrize("name", ["twilio", "plivo"])
def test_the_carrier_is_asked_to_repeat_a_callback_that_we_fumble(carrier, engine, simulator, clock):
    engine.failures = 2
    simulator.script({TO: ["busy"]})

    carrier.dial(dial_request(engine.url))
    wait_until(lambda: clock.advance(0.1) and engine.reports)

    assert engine.hooks == ["status"] * 3
    assert engine.reports[0].status is CallStatus.BUSY


@on_platforms_too
@pytest.mark.parametrize(
    ("outcome", "fault"),
    [
        ("throttled", Fault.THROTTLED),
        ("bad_credentials", Fault.BAD_CREDENTIALS),
        ("no_funds", Fault.NO_FUNDS),
        ("server_error", Fault.UNCONFIRMED),
        ("invalid_number", Fault.INVALID_NUMBER),
        ("undelivered", Fault.UNDELIVERABLE),
    ],
)
def test_a_fault_is_named_at_once_or_in_the_last_callback(name, dial, engine, simulator, outcome, fault):
    placement = dial(outcome)
    if (name, outcome) == ("elevenlabs", "undelivered"):
        fault = Fault.REJECTED  # It passes on the carrier's words, with no code.

    assert fault_heard(placement, engine) is fault
    assert [call["placed"] for call in simulator.calls()] == [False]
    assert TO[1:] not in repr((placement, engine.reports))


def fault_heard(placement, engine):
    if isinstance(placement, Refused):
        return placement.fault
    report = engine.reports[-1]
    by_status = {CallStatus.INVALID_NUMBER: Fault.INVALID_NUMBER, CallStatus.UNDELIVERED: Fault.UNDELIVERABLE}
    return report.fault or by_status[report.status]


@on_platforms_too
def test_wrong_credentials_can_neither_dial_nor_look_up(name, registry, simulator):
    credentials = simulator.credentials(name)
    secret = next(key for key in ("auth_token", "api_key", "secret") if key in credentials)
    carrier = registry.connect(Account(name, credentials | {secret: "somebody-elses-secret"}, simulator.url))

    assert carrier.dial(dial_request()).fault is Fault.BAD_CREDENTIALS
    # Two of the platforms refuse to give the caller's id, so no dial is even sent.
    sent = [] if name in ("vapi", "elevenlabs") else [("bad_credentials", False)]
    assert [(call["outcome"], call["placed"]) for call in simulator.calls()] == sent
    with pytest.raises(CarrierUnavailable, match="401"):
        carrier.look_up(query("some-id"))


@on_platforms_too
def test_a_call_whose_reply_was_lost_is_found_live_and_ended(carrier, engine, simulator, clock, settle):
    simulator.script({TO: [{"outcome": "lost_reply", "hold_seconds": 90, "callbacks": "lost"}]})
    lost = query(at=clock())

    assert carrier.dial(dial_request(engine.url)).fault is Fault.UNCONFIRMED
    wait_until(lambda: simulator.calls()[0]["answered_at"])
    (call,) = simulator.calls()
    for asked in (lost, replace(lost, call_id=call["call_id"])):
        report = carrier.look_up(asked)
        assert (report.call_id, report.status) == (call["call_id"], CallStatus.IN_PROGRESS)

    clock.advance(300)
    settle()
    clock.advance(ANALYSIS_SECONDS)
    report = carrier.look_up(lost)
    assert (report.call_id, report.status, report.duration) == (call["call_id"], CallStatus.COMPLETED, 90)
    assert engine.callbacks == []


@on_platforms_too
def test_other_calls_to_the_same_number_are_not_taken_for_a_lost_one(dial, carrier, clock):
    dial("answered", attempt_id="earlier", token="earlier")
    clock.advance(5)
    lost = query(at=clock())
    dial("server_error")
    clock.advance(60)
    dial("answered", attempt_id="later", token="later")

    assert carrier.look_up(lost) is None


@on_platforms_too
def test_an_unknown_id_is_no_call(carrier):
    assert carrier.look_up(query("never-issued")) is None


@pytest.mark.parametrize(
    ("outcome", "status"), [("delivered", CallStatus.COMPLETED), ("undelivered", CallStatus.UNDELIVERED)]
)
def test_a_text_ends_with_a_receipt(send_text, carrier, engine, simulator, outcome, status):
    placement = send_text(outcome)

    (text,) = simulator.calls()
    assert (text["channel"], text["text"], text["call_id"]) == ("text", WORDS, placement.call_id)
    *on_the_way, last = engine.reports
    assert all(report.status is CallStatus.RINGING for report in on_the_way)
    assert (last.call_id, last.status) == (placement.call_id, status)
    assert carrier.look_up(query(placement.call_id, channel=Channel.TEXT)).status is status


def test_a_text_whose_reply_was_lost_is_found_where_the_carrier_lists_them(name, send_text, carrier, clock):
    assert send_text("lost_reply").fault is Fault.UNCONFIRMED

    lost = query(at=clock(), channel=Channel.TEXT)
    if name == "telnyx":
        with pytest.raises(CarrierUnavailable):
            carrier.look_up(lost)
    else:
        assert carrier.look_up(lost).status is CallStatus.COMPLETED


def test_a_text_to_someone_who_opted_out_says_so(send_text, engine):
    assert fault_heard(send_text("opted_out"), engine) is Fault.OPTED_OUT


def test_inbound_texts_are_read_and_receipts_are_not(name, send_text, carrier, engine, simulator):
    send_text("delivered")
    assert carrier.read_inbound_text(engine.callbacks[-1]) is None

    for words in ("Thanks, ₹500 paid", "STOP"):
        assert simulator.receive_text(name, f"{engine.url}/texts", TO, CALLER, words) == 200

    assert engine.texts == [InboundText(TO, "Thanks, ₹500 paid"), InboundText(TO, "STOP", name != "http")]
    with pytest.raises(Forbidden):
        carrier.read_inbound_text(replace(engine.callbacks[-1], headers={}))
