"""Escalations as the front desk works through them."""

import json

import pytest

from tests.integration.reports.reading import tell
from tests.simulation.carrier import Step
from tests.simulation.desk import ESCALATION, numbers
from tests.stored_formats.snapshot import FOLDER, restore

ONE_DIAL = {"enabled": False}
ANN, BEN, CAT, DAN = numbers(4)


def listed(desk, query="?state=open"):
    return desk.call("GET", f"escalations{query}")["items"]


def posts(world):
    return [it.json for it in world.internet.posts_to(ESCALATION["webhook_url"])]


@pytest.fixture
def missed(desk, world):
    """An open campaign in which Ann was not reached."""
    world.carrier.script({ANN: ["busy", "answered"]})
    campaign = desk.start([ANN], retry=ONE_DIAL, escalation=ESCALATION, keep_open=True)
    world.run(60)
    campaign.ann = campaign.calls()[ANN]["contact_id"]
    return campaign


def test_the_workspace_lists_them_oldest_first_across_campaigns(desk, world):
    world.carrier.default = lambda fields: "answered" if fields["To"] == DAN else "busy"
    for number in (CAT, ANN, DAN, BEN):
        desk.start([number], {"name": f"For {number}"}, retry=ONE_DIAL, escalation=ESCALATION)
        world.run(30)

    first = desk.call("GET", "escalations?state=open&limit=2")
    rest = desk.call("GET", f"escalations?state=open&limit=2&cursor={first['next_cursor']}")

    assert [it["campaign_name"] for it in first["items"] + rest["items"]] == [
        f"For {n}" for n in (CAT, ANN, BEN)
    ]
    assert rest["next_cursor"] is None


def test_resolving_keeps_who_and_why_and_reopening_undoes_it(desk, missed):
    resolved = missed.do(f"escalations/{missed.ann}/resolve", note="Spoke to her son")
    again = missed.do(f"escalations/{missed.ann}/resolve", note="Too late")

    assert (resolved["state"], resolved["resolved_by"], resolved["note"]) == (
        "resolved",
        "root",
        "Spoke to her son",
    )
    assert again == resolved
    assert (listed(desk), listed(desk, "?state=resolved"), listed(desk, "")) == ([], [resolved], [resolved])
    assert missed.get("/escalations?state=open")["items"] == []

    reopened = missed.do(f"escalations/{missed.ann}/reopen")

    assert (reopened["state"], reopened["resolved_at"], reopened["note"]) == ("open", None, None)
    assert listed(desk) == [reopened]
    assert missed.get()["stats"]["escalated_count"] == 1


def test_cancelling_the_person_resolves_it(desk, world, missed):
    desk.post("people/cancel", phone_number=ANN, note="Paid")
    assert listed(desk) == []

    world.run(10)

    assert [it["note"] for it in listed(desk, "?state=resolved")] == ["Paid"]


def test_it_stays_open_while_they_are_rung_again_and_ends_when_they_are_reached(desk, world, missed):
    missed.do("contacts", phone_number=ANN, name="Ann", variables={"amount": "1"}, on_duplicate="ring_again")
    assert [it["phone_number"] for it in listed(desk)] == [ANN]

    world.run(120)

    assert listed(desk) == []
    assert [it["resolved_by"] for it in listed(desk, "?state=resolved")] == ["system"]
    assert len(world.mail.sent) == 1


def test_an_answer_that_needs_a_person_escalates_once_even_if_it_comes_late(desk, world):
    desk.call("PATCH", "agents/reminder", json={"keys": {"1": "confirmed", "3": "cancel"}})
    world.carrier.script({ANN: [Step("answered", digits="3")], BEN: [Step("answered", digits="1")]})
    campaign = desk.start([ANN, BEN, CAT], escalation={**ESCALATION, "on_dispositions": ["Cancel"]})
    campaign.wait_for("completed", within=200)

    for _ in range(2):
        tell(campaign, CAT, disposition="CANCEL")
        world.run(10)

    assert [(it["contact_phone"], it["cause"], it["disposition"]) for it in posts(world)] == [
        (ANN, "disposition", "cancel"),
        (CAT, "disposition", "CANCEL"),
    ]
    assert [(it["phone_number"], it["status"]) for it in listed(desk)] == [
        (ANN, "completed"),
        (CAT, "completed"),
    ]
    assert "Their answer: cancel" in world.mail.sent[0].text


@pytest.mark.parametrize("on_expiry", [True, False])
def test_at_the_end_time_those_who_were_missed_escalate_and_those_never_rung_are_counted(
    desk, world, on_expiry
):
    world.carrier.script({ANN: ["busy"], BEN: ["answered"], CAT: [Step("no_answer", ring=40)]})
    escalation = {**ESCALATION, "on_expiry": on_expiry}
    desk.start(numbers(8), {"end_at": "2027-01-11T10:00:32Z"}, attempts_per_second=0.1, escalation=escalation)

    world.run(600)

    assert [call.to for call in world.carrier.ledger] == [ANN, BEN, CAT]
    told = [(it["event"], it.get("contact_phone") or it["count"]) for it in posts(world)]
    expected = [
        ("campaign.contact_escalated", ANN),
        ("campaign.contact_escalated", CAT),
        ("campaign.contacts_never_rung", 5),
    ]
    assert sorted(told) == (expected if on_expiry else [])
    assert len(world.mail.sent) == len(told)


def test_with_no_channel_they_are_only_listed(desk, world):
    world.carrier.script({ANN: ["busy"]})
    campaign = desk.start([ANN], retry=ONE_DIAL, escalation={"on_expiry": True})

    campaign.wait_for("completed", within=60)

    assert [(it["phone_number"], it["email"], it["accepted"]) for it in listed(desk)] == [(ANN, None, False)]


def test_what_the_first_release_escalated_is_listed():
    world = restore(json.loads((FOLDER / "format-1.json").read_text()))

    world.run(1200)

    items = world.api("GET", "/api/v1/escalations?state=open").json["items"]
    assert [(it["phone_number"], it["reason"]) for it in items] == [(BEN, "invalid_number")]
