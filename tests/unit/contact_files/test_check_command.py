import json

import pytest
from typer.testing import CliRunner

from ringback.domain.contact_files import limits
from ringback_cli.main import app
from tests.unit.contact_files.reading import JOSE, ZOE


@pytest.fixture
def check(tmp_path):
    def run(text, *arguments):
        path = tmp_path / "list.csv"
        if text is not None:
            path.write_text(text, encoding="utf-8")
        return CliRunner().invoke(app, ["check", str(path), *arguments])

    return run


def test_json_lists_every_contact_and_refusal(check):
    rows = "".join(f"202556{line:04},Zoë,80\n" for line in range(600))
    result = check(f"phone,name,amount\n{rows},Nobody,\n", "--region", "us", "--json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["uploaded"], report["skipped"], report["total_rows"]) == (0, 600, 1, 601)
    assert report["contacts"][599] == {
        "phone_number": "+12025560599",
        "name": "Zoë",
        "variables": {"amount": "80"},
    }
    assert report["rejected"] == [{"row": 602, "reason": "The phone number is missing."}]


def test_truncation_is_reported(check, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 1)
    assert json.loads(check(f"{ZOE}\n{JOSE}\n", "--json").stdout)["truncated"] is True
    assert "Only the first" in check(f"{ZOE}\n{JOSE}\n").stdout


def test_the_summary_shows_cells_as_text(check):
    output = check(f"phone,name\n{ZOE},[red]Zoë\x1b[2J\n{ZOE},Again\n").stdout
    assert "2 rows: 1 contact, 1 skipped." in output
    assert "[red]Zoë\\x1b[2J" in output
    assert f"row 3: {ZOE} is a duplicate of row 2." in output


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("phone\n2025550143\n", "--region"),
        (f"tel,cell\n{ZOE},{JOSE}\n", "--phone-column"),
        (None, "Cannot read"),
    ],
)
def test_no_contact_exits_2_with_the_cause(check, text, cause):
    result = check(text, "--json")
    assert result.exit_code == 2
    assert cause in result.stderr


def test_a_config_gives_each_contact_its_id_and_its_time(check, tmp_path):
    config = tmp_path / "campaign.json"
    contacts = {"id_column": "Visit", "time_column": "When"}
    config.write_text(json.dumps({"contacts": contacts, "time_window": {"timezone": "America/Denver"}}))
    rows = f"phone,Visit,When\n{ZOE},a,1/14/2027 2:30 PM\n{ZOE},b,1/2/2027 9:00\n{ZOE},b,1/3/2027 9:00\n"

    report = json.loads(check(rows, "--config", str(config), "--json").stdout)

    assert [(it["external_id"], it["call_until"]) for it in report["contacts"]] == [
        ("a", "2027-01-14T21:30:00Z"),
        ("b", "2027-01-02T16:00:00Z"),
    ]
    assert report["rejected"] == [{"row": 4, "reason": "The id b is a duplicate of row 3."}]


@pytest.mark.parametrize("output", [[], ["--json"]])
def test_it_warns_plainly_when_rows_lack_a_region(check, output):
    rows = "phone\n+12025550143\n202-555-0144\n202-555-0145\n"

    assert "Warning: 2 rows would not be rung" in check(rows, *output).stderr
    assert check(rows, "--region", "US", *output).stderr == ""
