"""A client of the Sarvam-compatible routes."""

import json

from ringback.domain.basics.inputs import merged
from ringback.domain.basics.times import iso
from tests.simulation.desk import CALLER

BASE = "/v1/orgs/default/workspaces/default/campaigns"
HOOK = "https://app.example/attempts"
DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
SCHEDULE = {
    "timezone": "UTC",
    "allowed_start_time": "00:00",
    "allowed_end_time": "24:00",
    "allowed_days": DAYS,
}
VARIABLES = {"name": "Asha", "amount": "12"}


def faults(reply):
    """Where a 422 points, as dotted paths."""
    assert reply.status == 422, reply
    return {".".join(map(str, it["loc"])) for it in reply.json["detail"]}


class Sarvam:
    def __init__(self, desk):
        self.desk, self.world = desk, desk.world

    def send(self, method, path="", body=None):
        return self.world.api(method, BASE + path, json=body)

    def call(self, method, path="", body=None):
        reply = self.send(method, path, body)
        assert reply.status == 200, reply
        return reply.json

    def body(self, starts_in=150, lasts=86400, **changes):
        start = round(self.world.now + starts_in, 3)
        connection = {"connection_id": "main", "phone_numbers": [CALLER]}
        usual = {
            "name": "April",
            "start_timestamp": iso(start),
            "end_timestamp": iso(start + lasts),
            "allowed_schedule": SCHEDULE,
            "app_config": {
                "app_id": "reminder",
                "attempts_per_second": 10,
                "connection_configs": [connection],
            },
        }
        return merged(usual, changes)

    def create(self, phone_numbers=(), **changes):
        """Gives the campaign's path."""
        path = "/" + self.call("POST", body=self.body(**changes))["campaign_id"]
        if phone_numbers:
            self.stream(path, phone_numbers)
        return path

    def stream(self, path, phone_numbers, **fields):
        users = [{"user_phone_number": it, "app_variables": VARIABLES, **fields} for it in phone_numbers]
        return self.call("POST", f"{path}/cohorts/stream", {"name": "batch", "users": users})

    def upload(self, path, content, transformation, name="batch"):
        text = json.dumps(transformation) if isinstance(transformation, dict) else transformation
        parts = {"name": name, "cohort_file": content, "cohort_transformation_file": text}
        form = "".join(
            f'--edge\r\nContent-Disposition: form-data; name="{field}"\r\n\r\n{value}\r\n'
            for field, value in parts.items()
            if value is not None
        )
        headers = {"content-type": "multipart/form-data; boundary=edge"}
        return self.world.api("POST", f"{BASE}{path}/cohorts/upload", body=form + "--edge--", headers=headers)

    def status(self, path, action=None):
        reply = self.call("PUT", f"{path}/status", {"action": action}) if action else self.call("GET", path)
        return reply["status"]
