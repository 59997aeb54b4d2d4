"""What the command line sends, as stubs of the API and the bucket see it."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from ringback_cli import erasing, transfers
from ringback_cli.api import Api
from ringback_cli.commands import people
from ringback_cli.errors import BadInput

LIST = {"list.csv": "phone\n+12125550143\n"}


class Stub(BaseHTTPRequestHandler):
    def answer(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.seen.append((self.command, self.path, self.headers.get("X-API-Key"), body))
        status, reply = self.server.replies.pop(0)
        self.send_response(status)
        if status == 302:
            self.send_header("Location", reply)
        self.end_headers()
        self.wfile.write(json.dumps(reply).encode())

    do_GET = do_POST = do_DELETE = answer  # noqa: N815

    def log_message(self, *_):
        pass


@pytest.fixture
def stub(ringback, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Stub) as server:
        server.seen, server.url = [], f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("RINGBACK_URL", server.url)
        monkeypatch.setenv("RINGBACK_API_KEY", "key")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def page(field, *names):
    return 200, {"items": [{field: name} for name in names], "next_cursor": None}


def test_a_report_is_waited_for_and_then_fetched_without_the_key(ringback, stub, tmp_path, monkeypatch):
    monkeypatch.setattr(transfers, "_POLL_SECONDS", 0)
    stub.replies = [(202, {}), (302, f"{stub.url}/bucket/report"), (200, "rows")]

    assert ringback("report cmp_1 out.csv").exit_code == 0

    assert [key for _, _, key, _ in stub.seen] == ["key", "key", None]
    assert (tmp_path / "out.csv").read_text() == '"rows"'


def test_the_only_agent_and_connection_are_used_and_a_failed_upload_leaves_no_draft(ringback, stub):
    refusal = 400, {"error": {"message": "Not this file."}}
    stub.replies = [
        page("agent_id", "a"),
        page("connection_id", "c"),
        (201, {"campaign_id": "cmp_1"}),
        refusal,
        (200, {}),
    ]

    done = ringback("run list.csv --yes", LIST)

    assert (done.exit_code, done.stderr.splitlines()[-1]) == (2, "Error: Not this file.")
    assert json.loads(stub.seen[2][3]) == {
        "name": "list",
        "agent_id": "a",
        "connections": [{"connection_id": "c"}],
    }
    assert stub.seen[-1][:2] == ("DELETE", "/api/v1/campaigns/cmp_1")


def test_among_several_agents_none_is_guessed(ringback, stub):
    stub.replies = [page("agent_id", "a", "b")]

    done = ringback("run list.csv --yes", LIST)

    assert done.exit_code == 2
    assert "several agents (a, b). Set agent_id" in done.stderr


def test_a_key_is_never_sent_in_the_clear():
    with pytest.raises(BadInput, match="https://"):
        Api("http://ringback.example", "key")


def test_a_report_says_that_it_replaces_a_file(ringback, stub, tmp_path):
    (tmp_path / "out.xlsx").write_text("yesterday's")
    stub.replies = [(200, "rows")]

    result = ringback("report cmp_1 out.xlsx --contacts")

    assert (result.exit_code, "Replacing out.xlsx." in result.stderr) == (0, True)


def erasure(status, waiting_for=None):
    return {"erasure_id": "ers_1", "url": "U", "status": status, "waiting_for": waiting_for, "erased": 2}


def test_an_erasure_is_waited_for(ringback, stub, monkeypatch):
    monkeypatch.setattr(erasing, "_POLL_SECONDS", 0)
    waiting = 200, erasure("processing", "import")
    stub.replies = [(202, erasure("processing")), waiting, waiting, (200, erasure("completed"))]

    done = ringback("erase --id L-1 --yes --json")

    assert (done.exit_code, json.loads(done.stdout)) == (0, erasure("completed"))
    assert done.stderr == "Waiting for an import to finish...\n"
    assert json.loads(stub.seen[0][3])["external_id"] == "L-1"


def test_a_script_erases_no_one_without_yes(ringback, stub):
    done = ringback("erase +12125550143", typed="y\n")
    assert (done.exit_code, "--yes" in done.stderr, stub.seen) == (2, True, [])


@pytest.mark.parametrize(("typed", "status", "methods"), [("y", 0, ["GET", "POST"]), ("", 1, ["GET"])])
def test_a_terminal_is_shown_who_would_be_erased_and_asked(
    ringback, stub, monkeypatch, typed, status, methods
):
    monkeypatch.setattr(people, "sys", SimpleNamespace(stdin=SimpleNamespace(isatty=lambda: True)))
    who = {"phone_number": "+12125550143", "name": "Ada", "external_id": None, "campaign_name": "Loans"}
    found = who | {"disposition": None, "status": "pending", "attempts_made": 0}
    stub.replies = [(200, {"items": [found], "next_cursor": None}), (202, erasure("completed"))]

    done = ringback("erase +12125550143", typed=f"{typed}\n")

    assert (done.exit_code, [it[0] for it in stub.seen], "Ada" in done.stderr) == (status, methods, True)
