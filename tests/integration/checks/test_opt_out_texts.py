"""STOP and START, as a carrier delivers them."""

import pytest

from ringback.domain.checks.do_not_call import DoNotCall
from tests.simulation.desk import CALLER

PERSON = "+13035550178"


@pytest.fixture
def text(world, desk):
    url = desk.call("GET", "connections/main")["inbound_sms_url"]

    def send(sender, words):
        assert world.carrier.call_back(url, {"From": sender, "To": CALLER, "Body": words}).status == 200
        return {it["phone_number"]: it["source"] for it in desk.call("GET", "dnc")["items"]}

    return send


@pytest.mark.parametrize("sender", [PERSON, "13035550178", "3035550178", f"sip:{PERSON}@carrier.example"])
def test_a_sender_is_read_however_the_carrier_writes_it(text, sender):
    assert text(sender, "Please stop calling me")[PERSON] == "sms_stop"
    assert text(sender, "START") == {}


@pytest.mark.parametrize("sender", ["22395", "ACME", "+1303555"])
def test_a_stop_from_no_phone_number_shows_on_the_list(desk, text, sender):
    assert text(sender, "STOP") == {sender: "sms_stop"}
    desk.call("DELETE", f"dnc/{sender}")
    assert desk.call("GET", "dnc")["items"] == []


def test_one_phone_is_found_and_removed_under_either_spelling(desk, text):
    assert text("+5215555550143", "ALTO") == {"+525555550143": "sms_stop"}
    assert text("+541123456789", "BAJA")["+541123456789"] == "sms_stop"
    for other in ("+5215555550143", "+5491123456789"):
        assert desk.call("GET", f"dnc/{other}")["source"] == "sms_stop"
        desk.call("DELETE", f"dnc/{other}")
    assert desk.call("GET", "dnc")["items"] == []


def test_start_leaves_an_entry_that_a_text_did_not_make(desk, text):
    desk.post("dnc", phone_numbers=[PERSON])
    text(PERSON, "STOP")
    assert text(PERSON, "START") == {PERSON: "api"}


def test_start_leaves_an_entry_that_was_asked_for_in_another_way_too(desk, text):
    text(PERSON, "STOP")
    assert desk.post("dnc", phone_numbers=[PERSON])["already_listed"] == 1
    assert text(PERSON, "START") == {PERSON: "sms_stop"}


@pytest.mark.parametrize(
    ("on_the_list", "stored"),
    [
        ("+525555550143", "+5215555550143"),
        ("+5491123456789", "+541123456789"),
        ("+541123456789", "+5491123456789"),
        ("+5511987654321", "+551187654321"),
    ],
)
def test_an_entry_under_one_spelling_keeps_the_other_from_being_rung(world, desk, on_the_list, stored):
    world.rt.store.save(
        DoNotCall.of(world.workspace, stored, "sms_stop", world.now)
    )  # As the release stored it.
    campaign = desk.start([on_the_list, PERSON])
    campaign.wait_for("completed", within=300)
    assert campaign.calls()[on_the_list]["status"] == "suppressed"
    assert [call.to for call in world.carrier.ledger] == [PERSON]
