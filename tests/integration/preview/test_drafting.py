"""What the forms ask while a campaign is being written."""

import pytest

from tests.simulation.world import ROOT_KEY, World


@pytest.fixture
def world():
    return World()


def columns_of(world, content):
    headers = {"x-api-key": ROOT_KEY, "content-type": "application/octet-stream"}
    return world.request("POST", "/api/v1/drafting/columns", content, headers)


def ask(world, route, **body):
    return world.api("POST", f"/api/v1/drafting/{route}", json=body)


def test_the_columns_are_those_under_a_title(world):
    reply = columns_of(world, b"April visits\nName,Phone,\nAda,206-555-0171,x\n,206-555-0172,\n")

    assert reply.json == {
        "columns": [
            {"heading": "Name", "examples": ["Ada"], "date_order": None},
            {"heading": "Phone", "examples": ["206-555-0171", "206-555-0172"], "date_order": None},
            {"heading": "column_3", "examples": ["x"], "date_order": None},
        ],
        "phone_column": "Phone",
    }


def test_the_columns_are_given_though_the_phones_is_in_doubt(world):
    reply = columns_of(world, b"Home phone,Mobile phone\n206-555-0171,206-555-0172\n").json

    assert [it["heading"] for it in reply["columns"]] == ["Home phone", "Mobile phone"]
    assert reply["phone_column"] is None


@pytest.mark.parametrize(
    ("dates", "order"),
    [
        (["1/12/2027", "1/13/2027 9:30"], "mdy"),
        (["12.1.2027", "soon", "13.1.2027"], "dmy"),
        (["1/12/2027", "2/12/2027"], None),
        (["1/13/2027", "13/1/2027"], None),
        (["2027-01-13"], None),
    ],
)
def test_a_date_order_is_given_only_if_no_other_fits(world, dates, order):
    rows = "".join(f"206-555-017{row},{date}\n" for row, date in enumerate(dates))

    assert columns_of(world, f"Phone,Visit\n{rows}".encode()).json["columns"][1]["date_order"] == order


def test_unsaved_words_are_filled_and_unknown_placeholders_named(world):
    text = "{Patient Name}, {visit:time}{fee}"
    reply = ask(world, "words", text=text, variables={"patient_name": "Ada", "visit": "14:30"}).json

    assert reply["text"].split() == ["Ada,", "2:30", "PM"]
    assert reply["unknown"] == ["fee"]


def test_numbers_are_read_in_any_spelling_and_a_bad_one_is_named(world):
    good = ask(world, "numbers", numbers=["(206) 555-0171", "+44 20 7946 0018"], default_region="US")
    bad = ask(world, "numbers", numbers=["555-01"], default_region="US")

    assert good.json == {"numbers": ["+12065550171", "+442079460018"]}
    assert bad.status == 400
    assert "55501 has too few digits" in bad.json["error"]["message"]
