import csv
import json
from collections import defaultdict
from datetime import datetime
from itertools import pairwise

from tests.e2e.commanding import ANY_HOUR, EXAMPLES, Shell


def test_settings_for_a_real_stack_rehearse_to_the_end_though_a_login_is_saved(stack, tmp_path):
    shell, example = Shell(tmp_path), json.loads((EXAMPLES / "reminders.json").read_text())
    shell.write(shell.login_path, {"url": stack.url, "api_key": stack.api_key})
    real = {"name": "[bold]April\x1b[31m", "agent_id": "reminder", "connections": [{"connection_id": "main"}]}
    all_day = {"campaign_mode": "single_day", "time_window": {"start": "00:00", "end": "24:00"}}
    shell.write("real.json", real | {"config": example["config"] | all_day})

    done = shell.run("run", EXAMPLES / "reminders.csv", "--config", "real.json", "--report", "r.csv", "--yes")

    for words in (
        "This is a rehearsal",
        "stands in for reminder",
        "stands in for example.com",
        "Resuming it",
    ):
        assert words in done.stderr
    assert "\x1b" not in done.stdout + done.stderr
    assert r"Simulated results: [bold]April\x1b[31m, completed" in done.stdout
    assert "+15045550115 Samuel Dubois no answer 4 sent sent" in " ".join(done.stdout.split())
    assert "Contact escalated — ********0115" in done.stdout
    assert not [call for call in stack.simulator.calls() if call["to"] == "+15045550115"]

    dials = defaultdict(list)
    for row in csv.DictReader((tmp_path / "r.csv").read_text("utf-8-sig").splitlines()):
        dials[row["phone_number"]].append(datetime.fromisoformat(row["attempted_at"]))
    assert (len(dials), max(map(len, dials.values()))) == (28, 4)
    for times in dials.values():
        for (earlier, later), minutes in zip(pairwise(sorted(times)), [60, 300, 1440], strict=False):
            assert minutes <= (later - earlier).total_seconds() / 60 < minutes + 5


def test_a_rehearsal_speaks_the_users_own_agent_and_shows_its_warnings(tmp_path):
    shell = Shell(tmp_path)
    rows = "".join(f"+1212555010{at},Mira,2027-04-20,{'$20' if at else '#N/A'}\n" for at in range(6))
    shell.write("list.csv", "Phone,Patient,Visit Date,Copay\n" + rows)
    shell.write("agent.json", {"say": "Hola {Patient}, el {Visit Date:date}. {Copay}", "language": "es-MX"})
    shell.write("config.json", ANY_HOUR | {"retry": {"intervals_minutes": [5]}})

    done = shell.run("run", "list.csv", "--agent", "agent.json", "--config", "config.json", "--json")

    told = " ".join(done.stderr.split())
    assert "Warning (blank_variable): {Copay} is blank for 1 contact (row 2)" in told
    assert "heard Hola Mira, el martes, 20 de abril de 2027." in told
    assert json.loads(done.stdout)["status"] == "completed"
