import json

import pytest

LIST = "Phone,Patient,Copay\n+12125550100,Mira,$20\n+12125550101,Ben,#N/A\n"


def test_a_forecast_warns_of_the_agents_blanks_and_keys(ringback):
    agent = {"say": "Hello {Patient}, {Copay} is due.", "keys": {"2": "callback"}}
    done = ringback("forecast list.csv --agent a.json --json", {"list.csv": LIST, "a.json": agent})
    warnings = [(it["code"], it["count"], it["rows"]) for it in json.loads(done.stdout)["warnings"]]
    assert warnings[:2] == [("blank_variable", 1, [3]), ("callbacks_off", 2, [])]


@pytest.mark.parametrize(
    ("agent", "cause"),
    [
        (
            {"say": "Hello {Amount Due}"},
            "{Amount Due}, which matches no column. The columns are copay, name,",
        ),
        ({"sai": "Hello"}, "a.json: sai"),
        ("[", "a.json is not valid JSON"),
    ],
)
def test_a_run_refuses_a_bad_agent_before_anything_starts(ringback, agent, cause):
    done = ringback("run list.csv --agent a.json", {"list.csv": LIST, "a.json": agent})
    assert (done.exit_code, cause in " ".join(done.stderr.split())) == (2, True), done.stderr
