"""The words may name the columns that Ringback itself reads, and dates follow the campaign's order."""

import pytest

from tests.integration.people.asking import correct
from tests.simulation.desk import numbers

NUMBER, OTHER = numbers(2)


def draft_saying(desk, say, rows, **config):
    desk.post("agents", agent_id="own", say=say)
    return desk.draft(rows, {"agent_id": "own"}, **config)


def heard_everywhere(campaign):
    """In the preview, on a test call and on the call itself."""
    preview = campaign.do("preview")
    assert preview["warnings"] == []
    campaign.do("test-call", to=OTHER)
    campaign.do("start")
    campaign.world.run(30)
    (trial,), (call,) = map(campaign.world.carrier.calls_to, (OTHER, NUMBER))
    return {preview["contacts"][0]["say"], trial.said[0], call.said[0]}


@pytest.mark.parametrize("phone", ["Mobile", "Phone #", "मोबाइल"])
def test_every_heading_in_braces_is_filled(desk, phone):
    header = [phone, "NAME", "Time Zone", "Visit ID", "Visit"]
    cells = [NUMBER, "Ann", "America/Denver", "V-1", "2027-02-01 10:00"]
    say = " ".join(f"{{{heading}}}" for heading in header)
    rows = f"{','.join(header)}\n{','.join(cells)}\n"

    campaign = draft_saying(desk, say, rows, contacts={"id_column": "Visit ID", "time_column": "Visit"})

    assert heard_everywhere(campaign) == {" ".join(cells)}
    assert set(campaign.calls()[NUMBER]["variables"]) == {"visit_id", "visit"}


def test_the_phone_columns_heading_follows_a_correction(desk):
    campaign = draft_saying(desk, "{Mobile}", f"Mobile\n{NUMBER}\n")
    campaign.do("start")
    campaign.do("pause")

    assert correct(campaign, campaign.calls()[NUMBER], phone_number=OTHER).status == 200
    assert campaign.do("preview")["contacts"][0]["say"] == OTHER


@pytest.mark.parametrize(
    ("order", "typed", "spoken"),
    [
        ("mdy", "03/04/2027", "Thursday, March 4, 2027"),
        ("dmy", "3.4.27 10:00", "Saturday, April 3, 2027"),
        ("dmy", "2027-03-04", "Thursday, March 4, 2027"),
        ("ymd", "03/04/2027", "03/04/2027"),
        (None, "03/04/2027", "03/04/2027"),
    ],
)
def test_a_date_is_spoken_by_the_date_order(desk, order, typed, spoken):
    campaign = draft_saying(
        desk, "{due:date}", f"phone,due\n{NUMBER},{typed}\n", contacts={"date_order": order}
    )
    assert heard_everywhere(campaign) == {spoken}
