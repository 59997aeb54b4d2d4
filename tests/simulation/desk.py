"""An operator's desk: the few calls to the public API that most tests begin with."""

from ringback.domain.basics.inputs import merged
from tests.simulation.carrier import CREDENTIALS

CALLER = "+12025550100"
ALWAYS = {"start": "00:00", "end": "24:00"}
ESCALATION = {"email": "desk@example.com", "webhook_url": "https://desk.example/escalations"}


def numbers(count, first=0):
    """Fictional numbers while they last, then others that are as valid. None is ever really rung."""
    return [f"+1303{5550100 + index}" for index in range(first, first + count)]


def as_csv(phone_numbers):
    rows = (f"{number},Person {index},{index}.50\n" for index, number in enumerate(phone_numbers))
    return "phone_number,name,amount\n" + "".join(rows)


class Desk:
    def __init__(self, world):
        self.world = world
        self.add_connection("main", [CALLER])
        keys = {"1": "confirmed", "2": "callback", "9": "opt_out"}
        self.post("agents", agent_id="reminder", say="Hello {name}, {amount} is due.", keys=keys)

    def call(self, method, path, **request):
        reply = self.world.api(method, f"/api/v1/{path}", **request)
        assert reply.status < 300, reply
        return reply.json if reply.body else None

    def post(self, path, **body):
        return self.call("POST", path, json=body)

    def add_connection(self, name, callers, rate=500):
        account = {"carrier": "twilio", "credentials": CREDENTIALS, "max_calls_per_second": rate}
        self.post("connections", connection_id=name, phone_numbers=callers, **account)

    def draft(self, phone_numbers, settings=None, **config):
        """Open round the clock at 10 dials a second, unless `config` says otherwise."""
        usual = {"attempts_per_second": 10, "campaign_mode": "multi_day", "time_window": ALWAYS}
        body = {"name": "Reminders", "agent_id": "reminder", "connections": [{"connection_id": "main"}]}
        created = self.post("campaigns", **body | (settings or {}), config=merged(usual, config))
        campaign = CampaignHandle(self, created["campaign_id"])
        if phone_numbers:
            campaign.upload(phone_numbers if isinstance(phone_numbers, str) else as_csv(phone_numbers))
        return campaign

    def start(self, phone_numbers, settings=None, **config):
        campaign = self.draft(phone_numbers, settings, **config)
        campaign.do("start")
        return campaign


class CampaignHandle:
    def __init__(self, desk, campaign_id):
        self.desk = desk
        self.world = desk.world
        self.id = campaign_id
        self.path = f"campaigns/{campaign_id}"

    def get(self, suffix=""):
        return self.desk.call("GET", self.path + suffix)

    def do(self, action, **body):
        return self.desk.post(f"{self.path}/{action}", **body)

    def edit(self, **config):
        return self.desk.call("PATCH", self.path, json={"config": config})

    def upload(self, text):
        cohort = self.desk.call(
            "POST", f"{self.path}/upload", body=text, headers={"content-type": "text/csv"}
        )
        is_done = lambda: self.get(f"/cohorts/{cohort['cohort_id']}")["status"] != "processing"  # noqa: E731
        self.world.run_until(is_done, within=3600)

    def calls(self, query=""):
        """Every contact's record, by number."""
        found, cursor = {}, ""
        while cursor is not None:
            page = self.get(f"/calls?limit=1000{query}{cursor and f'&cursor={cursor}'}")
            found |= {item["phone_number"]: item for item in page["items"]}
            cursor = page["next_cursor"]
        return found

    def wait_for(self, status, *, within):
        self.world.run_until(lambda: self.get()["status"] == status, within=within, step=max(within / 100, 1))
        return self.get()
