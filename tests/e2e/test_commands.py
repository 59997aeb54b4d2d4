"""The commands that speak to a stack, run as a user would run them."""

import csv
import json
import os
import pty
import signal
import stat

import pytest

from ringback_cli.local.loopback import aws_environment
from ringback_cli.transfers import LARGEST_DIRECT_UPLOAD
from tests.e2e.commanding import ANY_HOUR, Shell

SETUP = {"agent_id": "demo", "connections": [{"connection_id": "simulator"}]}
LONG_WAIT = {"retry": {"intervals_minutes": [30 * 24 * 60]}}


@pytest.fixture
def shell(stack, tmp_path):
    return Shell(tmp_path, RINGBACK_URL=stack.url, RINGBACK_API_KEY=stack.api_key)


@pytest.fixture
def heeding_ctrl_c():
    """A test run in the background ignores SIGINT, and its children would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def campaigns_named(shell, name):
    return [it for it in json.loads(shell.run("list", "--json").stdout)["items"] if it["name"] == name]


def test_a_real_run_shows_the_forecast_prints_only_results_and_saves_the_report(stack, shell):
    stack.simulator.script({"+14065550110": ["answered"], "+14065550111": ["invalid_number"]})
    shell.write("list.csv", "id,cell,office\n1,(406) 555-0110,406-555-0190\n2,406-555-0111,406-555-0191\n")
    shell.write("c.json", SETUP | {"config": ANY_HOUR | {"escalation": {"email": "desk@example.com"}}})

    reading = ("--region", "US", "--phone-column", "cell")
    done = shell.run(
        "run", "list.csv", "--config", "c.json", *reading, "--yes", "--json", "--report", "r.csv"
    )

    results = json.loads(done.stdout)
    assert (
        results.items()
        >= {"status": "completed", "sent": 2, "delivered": 1, "failed": 1, "escalated": 1}.items()
    )
    assert "Forecast" in done.stderr
    assert "rehearsal" not in done.stderr
    report = (shell.folder / "r.csv").read_text("utf-8-sig")
    assert sorted(row["outcome"] for row in csv.DictReader(report.splitlines())) == [
        "answered",
        "invalid_number",
    ]


def test_without_a_terminal_or_yes_nothing_is_created(shell):
    shell.write("unasked.csv", "phone\n+14065550112\n")

    refused = shell.run("run", "unasked.csv", status=2)

    assert "--yes" in refused.stderr
    assert not campaigns_named(shell, "unasked")


def test_answering_no_rings_no_one_and_leaves_no_draft(stack, shell):
    shell.write("declined.csv", "phone\n+14065550113\n")
    shell.write("c.json", SETUP | {"config": ANY_HOUR})
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"n\n")

    refused = shell.run("run", "declined.csv", "--config", "c.json", stdin=terminal, status=1)

    os.close(keyboard)
    os.close(terminal)
    assert refused.stderr.index("Forecast") < refused.stderr.index("Place real calls to 1 contact")
    assert not campaigns_named(shell, "declined")
    assert not [call for call in stack.simulator.calls() if call["to"] == "+14065550113"]


def test_a_file_too_large_for_lambda_goes_by_way_of_the_bucket(stack, shell):
    stack.simulator.script({"+14065550114": ["answered"]})
    repeats = f"+14065550114,{'x' * 4000}\n" * (2 * LARGEST_DIRECT_UPLOAD // 4000)
    shell.write("large.csv", "phone,note\n" + repeats)
    shell.write("c.json", SETUP | {"config": ANY_HOUR})

    results = json.loads(shell.run("run", "large.csv", "--config", "c.json", "--yes", "--json").stdout)

    assert (results["total_contacts"], results["delivered"]) == (1, 1)


@pytest.mark.usefixtures("heeding_ctrl_c")
def test_ctrl_c_leaves_the_campaign_running_for_the_other_commands_to_steer(stack, shell):
    stack.simulator.script({"+14065550115": ["busy"]})
    shell.write("list.csv", "phone\n+14065550115\n")
    shell.write("c.json", SETUP | {"name": "[red]Steered\x1b[2J", "config": ANY_HOUR | LONG_WAIT})

    with shell.start("run", "list.csv", "--config", "c.json", "--yes") as command:
        campaign_id = next(line for line in command.stderr if line.startswith("Started")).split()[1]
        assert any("No one is due until" in line for line in command.stderr)
        command.send_signal(signal.SIGINT)
        assert f"ringback pause {campaign_id}" in command.stderr.read()
        assert command.wait(60) == 130

    row = next(
        line for line in shell.run("list", "--status", "running").stdout.splitlines() if campaign_id in line
    )
    assert row.endswith(r"[red]Steered\x1b[2J")
    assert "is paused" in shell.run("pause", campaign_id).stdout
    assert "Cannot pause a campaign that is paused" in shell.run("pause", campaign_id, status=1).stderr
    assert "To be tried again" in shell.run("watch", campaign_id, status=1).stdout
    assert "is running" in shell.run("resume", campaign_id).stdout
    assert "completed (stopped by hand)" in shell.run("stop", campaign_id).stdout
    assert json.loads(shell.run("watch", campaign_id, "--json").stdout)["sent"] == 1
    shell.run("report", campaign_id)
    assert "busy" in (shell.folder / f"{campaign_id}.csv").read_text()


def test_login_saves_the_url_and_key_for_the_user_alone(stack, tmp_path):
    shell = Shell(tmp_path, **aws_environment(stack.aws_endpoint))
    assert "ringback login" in shell.run("list", status=2).stderr
    assert "no-such-stack" in shell.run("login", "--stack", "no-such-stack", status=1).stderr

    done = shell.run("login", "--stack", "ringback", "--region", "us-east-1")

    assert stack.url in done.stdout
    assert stack.api_key not in done.stdout
    assert stat.S_IMODE(shell.login_path.stat().st_mode) == 0o600
    assert "items" in json.loads(shell.run("list", "--json").stdout)
