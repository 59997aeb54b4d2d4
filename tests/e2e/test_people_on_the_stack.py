"""An open campaign on the real template, with its roles, its stream's filters and its transactions."""

from datetime import timedelta

from ringback_cli.local import loopback
from tests.e2e.test_main_job import ALWAYS, eventually

FAMILY, WRONG, RIGHT = "+12025550161", "+12025550162", "+12025550163"


def test_a_family_is_rung_a_number_is_corrected_and_someone_is_cancelled(stack):
    with loopback.http_session() as http:

        def api(method, path, **body):
            url, headers = f"{stack.url}/api/v1/{path}", {"X-API-Key": stack.api_key}
            reply = http.request(method, url, headers=headers, json=body or None, timeout=60)
            assert reply.ok, reply.text
            return reply.json()

        def has(**counts):
            stats = api("GET", path)["stats"]
            return all(stats[name] == count for name, count in counts.items())

        assert http.put(f"{stack.control_url}/script", json={WRONG: ["invalid_number"]}).ok
        config = {"keep_open": True, "time_window": ALWAYS, "machine_detection": False}
        body = {"name": "Visits", "agent_id": "demo", "connections": [{"connection_id": "simulator"}]}
        path = f"campaigns/{api('POST', 'campaigns', **body, config=config)['campaign_id']}"
        api("POST", f"{path}/start")
        tomorrow = (stack.now() + timedelta(days=1)).isoformat()

        api("POST", f"{path}/contacts", phone_number=FAMILY, external_id="child-1")
        api("POST", f"{path}/contacts", phone_number=FAMILY, external_id="child-2", call_from=tomorrow)
        wrong = api("POST", f"{path}/contacts", phone_number=WRONG)
        eventually(lambda: has(total_calls=3, completed=1, failed=1))
        api("PATCH", f"{path}/contacts/{wrong['contact_id']}", phone_number=RIGHT)
        assert api("POST", "people/cancel", phone_number=FAMILY, note="moved away") == {"cancelled": 1}
        eventually(lambda: has(total_calls=3, completed=2, failed=0, manual_stopped=1))

        found = api("GET", f"people?phone={FAMILY}")["items"]
        assert [(it["external_id"], it["status"]) for it in found] == [
            ("child-1", "completed"),
            ("child-2", "manual_stopped"),
        ]
        assert api("POST", f"{path}/stop")["stats"]["attempts_by_outcome"]["invalid_number"] == 1
