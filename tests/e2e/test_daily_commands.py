"""A script's daily round, on the local stack."""

import json
import time

from python_calamine import CalamineWorkbook

from ringback_cli.api import Api
from tests.e2e.commanding import ANY_HOUR, Shell

MISSED, PAID = "+13125550161", "+13125550162"


def test_add_a_file_cancel_one_person_see_who_needs_a_call_and_erase_them(stack, tmp_path):
    shell = Shell(tmp_path, RINGBACK_URL=stack.url, RINGBACK_API_KEY=stack.api_key)
    stack.simulator.script({MISSED: ["invalid_number"], PAID: ["busy"]})
    config = ANY_HOUR | {
        "keep_open": True,
        "contacts": {"id_column": "Loan"},
        "retry": {"intervals_minutes": [30 * 24 * 60]},
        "escalation": {"on_expiry": True},
    }
    body = {
        "name": "Loans",
        "agent_id": "demo",
        "connections": [{"connection_id": "simulator"}],
        "config": config,
    }
    with Api(stack.url, stack.api_key) as api:
        campaign_id = api.create("campaigns", body)["campaign_id"]
    shell.run("resume", campaign_id)
    shell.write("today.csv", "Loan,Name,Phone\nL-61,Ann,312-555-0161\nL-62,Ben,312-555-0162\nL-63,Cat,none\n")

    added = shell.run("add", campaign_id, "today.csv", "--region", "US").stdout
    deadline = time.monotonic() + 120
    while "L-61" not in (escalated := shell.run("escalations").stdout):
        assert time.monotonic() < deadline
    cancelled = shell.run("cancel", "--id", "L-62", "--note", "paid", "--json").stdout
    (found,) = json.loads(shell.run("find", "(312) 555-0162", "--region", "US", "--json").stdout)["items"]
    shell.run("report", campaign_id, "people.xlsx", "--contacts")
    erased = shell.run("erase", "--id", "L-61", "--yes").stdout
    shell.run("stop", campaign_id)

    assert added.splitlines() == [
        "2 contacts added, 1 row skipped.",
        "  row 4: 'none' is not a phone number.",
    ]
    assert f"{MISSED} Ann L-61 number not in service" in " ".join(escalated.split())
    assert (json.loads(cancelled), found["cancellation"]["note"]) == ({"cancelled": 1}, "paid")
    rows = CalamineWorkbook.from_path(tmp_path / "people.xlsx").get_sheet_by_index(0).to_python()
    assert [row[:3] for row in rows[1:]] == [["Ann", MISSED, "L-61"], ["Ben", PAID, "L-62"]]
    assert erased.startswith("Erased 1 contact")
    assert shell.run("find", MISSED).stdout == "No campaign has them.\n"
    assert "a phone number or --id" in shell.run("find", status=2).stderr
