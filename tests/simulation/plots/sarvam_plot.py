"""A campaign that is made and steered through the routes that are compatible with Sarvam."""

from ringback.domain.basics.times import iso
from tests.simulation.plots.plot import Plot
from tests.simulation.plots.register import Register
from tests.simulation.plots.terms import ATTEMPTS_URL

_BASE = "/v1/orgs/default/workspaces/default/campaigns"
_ACTIONS = {"start": "resume", "pause": "pause", "stop": "cancel"}
# The outcomes that each of Sarvam's conditions retries.
CONDITIONS = {
    "busy": ("busy",),
    "no_answer": ("no_answer", "voicemail"),
    "failed": ("failed", "canceled"),
    "provider_error": ("provider_error",),
    "internal_error": ("internal_error",),
}


class SarvamPlot(Plot):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.may_dial = Register(True)  # It begins by itself.

    def _create(self, desk, terms, connections, agent_id):
        numbers_of = lambda name: desk.call("GET", f"connections/{name}")["phone_numbers"]  # noqa: E731
        body = _settings(terms)
        body["app_config"] |= {
            "app_id": agent_id,
            "webhook_config": {"url": ATTEMPTS_URL},
            "connection_configs": [
                {"connection_id": name, "phone_numbers": numbers_of(name), "weight": weight}
                for name, weight in connections.items()
            ],
        }
        times = {"start_timestamp": iso(terms.start_at), "end_timestamp": iso(terms.end_at)}
        reply = self.world.api("POST", _BASE, json=body | times | {"name": "Reminders"})
        assert reply.status == 200, reply
        return reply.json["campaign_id"]

    def _post_contacts(self, numbers):
        variables = lambda number: {"name": f"Person {number[-4:]}", "amount": "1"}  # noqa: E731
        users = [{"user_phone_number": it, "app_variables": variables(it)} for it in numbers]
        return self._send("POST", "/cohorts/stream", {"name": "More", "users": users})

    def _steer(self, action):
        return self._send("PUT", "/status", {"action": _ACTIONS[action]})

    def _patch(self, terms):
        return self._send("PATCH", "", _settings(terms))

    def _send(self, method, suffix, body):
        reply = self.world.api(method, f"{_BASE}/{self.handle.id}{suffix}", json=body)
        assert reply.status not in (400, 404, 422), reply
        return reply


def _settings(terms):
    (period,) = terms.window.periods
    return {
        "allowed_schedule": {
            "timezone": terms.window.zone,
            "allowed_start_time": period.start,
            "allowed_end_time": period.end,
            "allowed_days": period.days,
        },
        "app_config": {
            "attempts_per_second": terms.rate,
            "retry_config": {
                "max_retries": len(terms.ladder),
                "retry_interval_minutes": terms.ladder or 5,
                "retry_on": {name: {"enabled": name in terms.retried} for name in CONDITIONS},
            },
        },
    }
