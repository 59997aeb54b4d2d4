"""Seeing a campaign's words, and what is amiss with them, before anyone is rung."""

import pytest

from ringback.domain.basics.times import iso
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.cohorts.census import Census
from ringback.services.cohorts import keep_census
from ringback.services.contacts.list_contacts import list_contacts
from ringback.services.preview import preview_campaign
from tests.integration.api.samples import EVENT, EVENTS
from tests.simulation.desk import ESCALATION, CampaignHandle, Desk, numbers
from tests.simulation.world import World

MIRA, BEN, ZOE = numbers(3)
CLINIC = f"Mobile,Patient,Copay,Visit\n{MIRA},Mira,$20,2027-04-20 14:30\n{BEN},,#N/A,\n{ZOE},Zoë,,\n"


def draft(desk, contacts, settings=None, config=None, **agent):
    desk.post("agents", agent_id="own", **agent)
    return desk.draft(contacts, {"agent_id": "own", **(settings or {})}, **(config or {}))


def found(reply):
    return [(it["code"], it["count"], it["rows"]) for it in reply["warnings"] if it["rows"] is not None]


def test_the_preview_shows_what_is_then_said_and_the_forecast_repeats_its_warnings(world, desk):
    words = {
        "say": "Hi {name|there}, {Copay} on {Visit:date|the day}.",
        "voicemail_message": "For {Patient|you}.",
    }
    campaign = draft(desk, CLINIC, keys={"1": "yes"}, replies={"yes": "Thanks {name|again}."}, **words)
    preview = campaign.do("preview", limit=2)
    assert [(it["say"], it["voicemail_message"], it["replies"]) for it in preview["contacts"]] == [
        ("Hi Mira, $20 on Tuesday, April 20, 2027.", "For Mira.", {"yes": "Thanks Mira."}),
        ("Hi there,  on the day.", "For you.", {"yes": "Thanks again."}),
    ]
    assert found(preview) == found(campaign.do("forecast")) == [("blank_variable", 2, [3, 4])]
    campaign.do("start")
    campaign.wait_for("completed", within=600)
    assert world.carrier.calls_to(MIRA)[0].said[0] == preview["contacts"][0]["say"]
    assert [it["name"] for it in campaign.do("preview", phone_number=ZOE)["contacts"]] == ["Zoë"]
    assert (
        world.api("POST", f"/api/v1/{campaign.path}/preview", json={"phone_number": "+12025550199"}).status
        == 404
    )


def test_an_unknown_placeholder_stops_the_start_and_the_columns_are_listed(world, desk):
    campaign = draft(desk, CLINIC, say="Hi.", keys={"1": "yes"}, replies={"yes": "{Amount Due|nothing}"})
    assert found(campaign.do("preview")) == [("unknown_variable", 3, [2, 3, 4])]
    refusal = world.api("POST", f"/api/v1/{campaign.path}/start")
    assert refusal.status == 409
    assert "{Amount Due|nothing}" in refusal.json["error"]["message"]
    assert "copay, mobile, name, patient, phone_number, visit" in refusal.json["error"]["message"]


def test_json_variables_are_folded_and_one_with_a_fallback_may_be_left_out(world, desk):
    campaign = draft(desk, None, say="{Copay} {nick name|friend}")
    for number, variables in ((MIRA, {"Copay": "", "COPAY": "$5"}), (BEN, {"copay": "$7", "nickName": "B"})):
        campaign.do("cohorts", contacts=[{"phone_number": number, "variables": variables}])
    world.run(10)
    campaign.do("start")
    campaign.do("cohorts", contacts=[{"phone_number": ZOE, "variables": {"Copay": "$9"}}])
    campaign.wait_for("completed", within=600)
    assert [world.carrier.calls_to(it)[0].said[0] for it in (MIRA, BEN, ZOE)] == [
        "$5 friend",
        "$7 B",
        "$9 friend",
    ]


def test_a_text_follows_the_same_rules(world, desk):
    def schedule(text):
        body = {
            "text": text,
            "dynamic_variables": {"Visit Date": "2027-04-20"},
            "scheduled_at_fixed_datetime": iso(world.now + 60),
        }
        return world.api("POST", EVENTS.format(assistant_id="reminder"), json=EVENT | body)

    refusal = schedule("See you {{when}}")
    assert (refusal.status, "visit_date" in str(refusal.json)) == (400, True)
    assert schedule("{{nick|Hi}}: {{visitDate:date}}").status == 201
    world.run(120)
    assert [call.text for call in world.carrier.ledger] == ["Hi: Tuesday, April 20, 2027"]


def test_settings_that_would_let_someone_down_are_warned_of_until_mended():
    desk = Desk(World(sends_email=False))
    keys = {"1": "cancel", "2": "Callback", "8": "Stop calling", "9": "Opt-Out"}
    campaign = draft(
        desk, [MIRA], {"end_at": "2099-01-01T00:00:00Z"}, {"escalation": ESCALATION}, say="Hi", keys=keys
    )
    codes = ["callbacks_off", "opt_out_not_wired", "expiry_not_escalated", "email_not_set_up"]
    assert found(campaign.do("preview")) == [(code, 1, []) for code in codes]
    campaign.edit(callback_detection={"enabled": True}, escalation={"enabled": False})
    assert found(campaign.do("preview")) == [("opt_out_not_wired", 1, [])]


EVERY_FIFTH = [("blank_variable", 12, list(range(5, 55, 5)))]


@pytest.fixture
def gappy(desk):
    rows = (f"{it},{'' if row % 5 == 0 else 5}\n" for row, it in enumerate(numbers(60), start=2))
    return draft(desk, "phone_number,amount\n" + "".join(rows), say="{amount}")


def list_of(campaign):
    return campaign.world.rt.store.get(Campaign.key_for(campaign.world.workspace, campaign.id)).ref()


def test_a_copy_is_counted_as_its_original_was(world, desk, gappy):
    clone = CampaignHandle(desk, gappy.do("clone", with_contacts=True)["campaign_id"])
    world.run(60)
    assert found(gappy.do("preview")) == found(clone.do("preview")) == EVERY_FIFTH


def test_a_list_stored_without_a_census_is_counted_over_as_many_requests_as_it_takes(
    world, gappy, monkeypatch
):
    world.rt.store.erase([Census.key_for(list_of(gappy))])
    gappy.do("cohorts", contacts=[{"phone_number": "+12025550143", "variables": {"amount": "1"}}])
    world.run(10)
    monkeypatch.setattr(keep_census, "_PAGE", 25)
    monkeypatch.setattr(preview_campaign, "_COUNTING_SECONDS", 0.001)
    previews = [gappy.do("preview") for _ in range(4)]
    assert [it["is_exact"] for it in previews] == [False, False, True, True]
    assert found(previews[2]) == found(previews[3]) == EVERY_FIFTH
    assert [it["row"] for it in previews[2]["contacts"]] == [2, 3, 4, 5, 6]


def test_a_correction_is_counted_once(world, gappy):
    before = list_contacts(world.rt, list_of(gappy), limit=100).items[3]
    after = before.model_copy(update={"variables": {"amount": "1"}})
    keep_census.expect_change(world.rt, before, after)
    for _ in range(2):
        keep_census.count_changed(world.rt, before, after)
    assert found(gappy.do("preview")) == [("blank_variable", 11, list(range(10, 55, 5)))]


@pytest.mark.parametrize("by", ["correction", "update"])
def test_a_change_whose_writer_dies_before_the_census_is_counted_all_the_same(world, gappy, monkeypatch, by):
    contact = list_contacts(world.rt, list_of(gappy), limit=100).items[3]
    monkeypatch.setattr("ringback.services.cohorts.add_contact.count_changed", lambda *_: None)
    details = {"name": "Ann", "variables": {"amount": "1"}}

    if by == "update":
        gappy.do("contacts", phone_number=contact.phone_number, on_duplicate="update", **details)
    else:
        gappy.desk.call("PATCH", f"{gappy.path}/contacts/{contact.contact_id}", json=details)

    assert found(gappy.do("preview")) == [("blank_variable", 11, list(range(10, 60, 5)))]


@pytest.mark.slow
def test_a_preview_of_half_a_million_is_exact_and_asks_no_more_of_aws_than_one_of_sixty(world, gappy):
    """Only the census is made that large. `benchmarks/long_list.py` imports such a list whole."""

    def preview():
        before = sum(world.weather.requests.values())
        return gappy.do("preview"), sum(world.weather.requests.values()) - before

    _, requests = preview()
    store, run = world.rt.store, list_of(gappy)
    census, contact = store.get(Census.key_for(run)), list_contacts(world.rt, run, limit=1).items[0]
    for row in range(62, 500_002):
        contact.row, contact.variables = row, {"amount": "5" if row % 5 else ""}
        census.add(contact)
    census.listed = 500_000
    store.save(census)
    store.update(Campaign.key_of(run), lambda it: setattr(it.run.imported, "count", 500_000))

    reply, requests_now = preview()
    assert (found(reply), reply["is_exact"]) == ([("blank_variable", 100_000, EVERY_FIFTH[0][2])], True)
    assert 0 < requests_now <= requests
