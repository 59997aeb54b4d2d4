"""An erasure on the real template, with its roles, its transactions and its bucket."""

from ringback_cli.local import loopback
from tests.e2e.test_main_job import ALWAYS, eventually

ERASED, KEPT = "+12025550171", "+12025550172"


def test_a_person_and_then_their_campaign_are_erased(stack):
    with loopback.http_session() as http:

        def send(method, path, **body):
            url = path if path.startswith("http") else f"{stack.url}/api/v1/{path}"
            reply = http.request(
                method, url, headers={"X-API-Key": stack.api_key}, json=body or None, timeout=60
            )
            assert reply.ok, reply.text
            return reply

        def erase(path, **whom):
            url = send("POST", path, **whom).json()["url"]
            eventually(lambda: send("GET", url).json()["status"] == "completed")
            return send("GET", url).json()["erased"]

        def shown():
            files = ("contact-report.csv", f"cohorts/{cohort['cohort_id']}/rejected.csv")
            texts = [send("GET", f"{path}/{it}").text for it in files]
            return [[number for number in (ERASED, KEPT) if number in text] for text in texts]

        assert http.put(f"{stack.control_url}/script", json={ERASED: ["answered"], KEPT: ["answered"]}).ok
        config = {"time_window": ALWAYS, "machine_detection": False}
        body = {"name": "Visits", "agent_id": "demo", "connections": [{"connection_id": "simulator"}]}
        path = f"campaigns/{send('POST', 'campaigns', **body, config=config).json()['campaign_id']}"
        cohort = send(
            "POST", f"{path}/cohorts", contacts=[{"phone_number": it} for it in (ERASED, KEPT) * 2]
        ).json()
        send("POST", f"{path}/start")
        eventually(lambda: send("GET", path).json()["status"] == "completed")
        stats = send("GET", path).json()["stats"]
        assert shown() == [[ERASED, KEPT]] * 2

        assert (erase("people/erase", phone_number=ERASED), shown()) == (1, [[KEPT]] * 2)
        assert (erase(f"{path}/erase"), shown()) == (1, [[]] * 2)
        assert send("POST", f"{path}/recompute-stats").json()["stats"] == stats
