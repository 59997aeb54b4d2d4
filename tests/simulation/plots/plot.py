"""One campaign of a story: the operator's requests, and what the replies let them count on."""

from tests.simulation.desk import CampaignHandle, as_csv
from tests.simulation.plots.register import Register


class Plot:
    def __init__(self, desk, terms, numbers, *, connections, agent_id="reminder", zones=None):
        """`zones` are given with the contacts, by number."""
        self.world, self.made_at, self.zones = desk.world, desk.world.now, zones or {}
        self.terms, self.may_dial = Register(terms), Register(False)
        self.handle = CampaignHandle(desk, self._create(desk, terms, connections, agent_id))
        # Those whom the campaign has surely taken; those offered in later cohorts; and those of them whose
        # cohort may have arrived after a restart had copied the list that it was meant for.
        self.numbers, self.offered, self.latecomers = set(numbers), set(), set()
        self._restarts = 0
        self.cannot_start = False
        for first in range(0, len(numbers), 1000):
            assert self._post_contacts(numbers[first : first + 1000]).status < 300
        self.world.run_until(lambda: not self.handle.get()["importing"], within=600, step=5)

    @property
    def latest_terms(self):
        return self.terms.writes[-1].value

    def start(self):
        return self.may_dial.set(True, self.world, lambda: self._steer("start"))

    def pause(self):
        return self.may_dial.set(False, self.world, lambda: self._steer("pause"))

    def stop(self):
        return self.may_dial.set(False, self.world, lambda: self._steer("stop"))

    def restart(self, scope):
        self._restarts += 1
        return self._ask("POST", "/restart", {"scope": scope})

    def edit(self, terms):
        return self.terms.set(terms, self.world, lambda: self._patch(terms))

    def add_as_json(self, numbers):
        self.offered.update(numbers)
        restarts, reply = self._restarts, self._post_contacts(numbers)
        is_taken = reply.status < 300 and reply.json["status"] == "completed"
        self.numbers.update(numbers if is_taken else ())
        self.latecomers.update(() if is_taken and restarts == self._restarts else numbers)

    def add_by_form(self, numbers):
        self.offered.update(numbers)
        self.latecomers.update(numbers)
        if (reply := self._ask("POST", "/cohorts", {})).status < 300:
            self.world.files.post_form(reply.json["upload"]["fields"], as_csv(numbers).encode())

    def status(self):
        return self._ask("GET", "").json.get("status")

    def _create(self, desk, terms, connections, agent_id):
        shares = [{"connection_id": name, "weight": weight} for name, weight in connections.items()]
        body = {"name": "Reminders", "agent_id": agent_id, "connections": shares} | terms.as_settings()
        return desk.post("campaigns", **body)["campaign_id"]

    def _post_contacts(self, numbers):
        contacts = [
            {"phone_number": it, "name": f"Person {it[-4:]}", "amount": "1", "timezone": self.zones.get(it)}
            for it in numbers
        ]
        return self._ask("POST", "/cohorts", {"contacts": contacts})

    def _steer(self, action):
        return self._ask("POST", f"/{action}", {})

    def _patch(self, terms):
        return self._ask("PATCH", "", terms.as_settings())

    def _ask(self, method, suffix, body=None):
        reply = self.world.api(method, f"/api/v1/{self.handle.path}{suffix}", json=body)
        assert reply.status not in (400, 404, 422), reply
        return reply
