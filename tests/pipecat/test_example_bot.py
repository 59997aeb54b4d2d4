"""Pipecat's own parser reads each simulated stream, in the example bot. `make test-pipecat` runs this."""

import os
import subprocess
from pathlib import Path

import pytest

from ringback_cli.api import Api
from ringback_cli.local import LocalStack
from tests.e2e.test_main_job import ALWAYS, eventually

ROOT = Path(__file__).parents[2]
PERSON = "+12025550143"


@pytest.fixture(scope="module")
def stack():
    with LocalStack() as running:
        running.simulator.script({PERSON: ["answered"]})
        yield running


@pytest.fixture(scope="module")
def api(stack):
    command = [ROOT / ".venv-pipecat/bin/python", ROOT / "examples/pipecat_bot/bot.py", "--port", "0"]
    environment = {"PATH": os.environ["PATH"], "RINGBACK_URL": stack.url}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as bot:
        try:
            with Api(stack.url, stack.api_key) as api:
                api.post(
                    "agents",
                    {"agent_id": "bot", "stream_url": bot.stdout.readline().strip(), "reports_results": True},
                )
                yield api
        finally:
            bot.kill()


@pytest.mark.parametrize("carrier", ["twilio", "telnyx", "plivo"])
def test_the_bot_gets_the_contacts_variables_and_its_result_comes_back(stack, api, carrier):
    account = {
        "carrier": carrier,
        "credentials": stack.simulator.credentials(carrier),
        "base_url": stack.simulator.url,
    }
    api.post("connections", {"connection_id": carrier, "phone_numbers": ["+12025550100"], **account})
    settings = {"name": carrier, "agent_id": "bot", "connections": [{"connection_id": carrier}]}
    path = f"campaigns/{api.post('campaigns', settings | {'config': {'time_window': ALWAYS}})['campaign_id']}"
    api.post(f"{path}/cohorts", {"contacts": [{"phone_number": PERSON, "name": f"Zoë of {carrier}"}]})
    api.post(f"{path}/start")

    eventually(lambda: api.get(path)["status"] == "completed")

    (contact,) = api.each(f"{path}/calls")
    (attempt,) = contact["attempts"]
    assert (attempt["outcome"], attempt["analysis"]) == ("answered", {"greeted": f"Zoë of {carrier}"})
    assert stack.simulator.calls()[-1]["problems"] == []
