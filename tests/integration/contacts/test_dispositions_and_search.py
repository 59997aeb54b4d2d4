import json
from urllib.parse import quote

import pytest

from ringback.domain.figures import figures
from tests.integration.reports.reading import tell
from tests.simulation.carrier import Step
from tests.simulation.desk import Desk, numbers
from tests.simulation.world import World
from tests.stored_formats.snapshot import FOLDER, restore

ANN, BEN, JOSE = "+13035550100", "+13035550101", "+442079460958"


def counts(campaign):
    return campaign.get()["stats"]["contacts_by_disposition"]


def test_a_contact_counts_once_under_its_latest_disposition(desk, world):
    press = lambda digit: Step("answered", talk=5, digits=digit)  # noqa: E731
    world.carrier.script({ANN: [press("2"), press("1")], BEN: [press("1")]})
    campaign = desk.start(numbers(3), callback_detection={"enabled": True, "default_delay_minutes": 5})
    world.run(100)
    assert counts(campaign) == {"callback": 1, "confirmed": 1}

    campaign.wait_for("completed", within=600)

    assert (
        counts(campaign)
        == campaign.do("recompute-stats")["stats"]["contacts_by_disposition"]
        == {"confirmed": 2}
    )
    assert {number: it["disposition"] for number, it in campaign.calls("&disposition=Confirmed").items()} == {
        ANN: "confirmed",
        BEN: "confirmed",
    }
    assert campaign.calls("&disposition=callback") == {}
    assert list(campaign.calls("&disposition=(none)")) == numbers(3)[2:]


def test_rare_dispositions_are_counted_together(desk, world, monkeypatch):
    monkeypatch.setattr(figures, "_MOST_DISPOSITIONS", 2)
    campaign = desk.start(numbers(7))
    campaign.wait_for("completed", within=200)

    for number, word in zip(numbers(7), "aaabbcd", strict=True):
        tell(campaign, number, disposition=word)
    world.run(10)

    assert counts(campaign) == {"a": 3, "b": 2, "(other)": 2}


def test_dispositions_that_the_first_release_stored_are_counted():
    snapshot = json.loads((FOLDER / "format-1.json").read_text())
    world = restore(snapshot)

    world.run(1200)

    stats = world.api("GET", f"/api/v1/campaigns/{snapshot['campaign_id']}").json["stats"]
    assert stats["contacts_by_disposition"] == {"callback": 1, "opt_out": 1}


@pytest.fixture(scope="module")
def listed():
    rows = f"phone,name,loan\n{ANN},Ann Lee,L-77\n{BEN},Ben Lee,L-7\n{JOSE},José Núñez,M-1\n"
    return Desk(World()).draft(rows, contacts={"id_column": "loan"})


@pytest.mark.parametrize(
    ("name", "value", "found"),
    [
        ("q", "lee", [ANN, BEN]),
        ("q", "LEE ann", [ANN]),
        ("q", "Lee, Ann", [ANN]),
        ("q", "jose nun", [JOSE]),
        ("q", "0101", [BEN]),
        ("q", "(303) 555-0100", [ANN]),
        ("q", "020 7946 0958", [JOSE]),
        ("q", "m-1", [JOSE]),
        ("q", "nobody", []),
        ("external_id", "L-7", [BEN]),
        ("external_id", "L-", []),
    ],
)
def test_a_search_finds(listed, name, value, found):
    assert sorted(listed.calls(f"&{name}={quote(value)}")) == found
