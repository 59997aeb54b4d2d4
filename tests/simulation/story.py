"""One seed's story: campaigns, the people they ring, an operator who meddles, and a storm of faults."""

from dataclasses import dataclass, field
from functools import cache
from random import Random

from ringback.domain.basics.refs import contact_id_of
from tests.simulation.carrier import Step
from tests.simulation.climate import Climate, any_climate
from tests.simulation.desk import CALLER, ESCALATION, Desk, as_csv, numbers
from tests.simulation.weather import Faults
from tests.simulation.world import World

STORM = Faults(
    crash=0.002,
    freeze=0.003,
    throttle=0.02,
    lost_reply=0.03,
    partial_send=0.02,
    repeated_message=0.1,
    late_message=0.05,
    repeated_record=0.1,
    late_record=0.05,
    index_lag=0.2,
    late_schedule=0.2,
    doubled_schedule=0.2,
    lost_schedule=0.2,
    carrier_timeout=0.04,
    carrier_throttle=0.05,
    carrier_lookup_fails=0.1,
    lost_callback=0.05,
    repeated_callback=0.15,
    late_callback=0.05,
    early_callback=0.1,
    slow_receiver=0.1,
    failing_receiver=0.1,
    mail_throttle=0.15,
)
CALLERS = {"main": [CALLER], "spare": ["+12025550110", "+12025550111"]}
FUNDS, PRICE = 100_000, 7
MAX_CALLBACKS = 1
STORM_SECONDS = 1500
_LONGEST_SECONDS = 12 * 3600

# Each is closed for twenty minutes that begin soon after the story does, at 10:00 UTC.
_WINDOWS = [
    {"start": "00:00", "end": "24:00"},
    {"start": "10:22", "end": "10:02"},
    {"start": "15:51", "end": "15:31", "timezone": "Asia/Kolkata"},
    {"start": "05:25", "end": "05:05", "timezone": "America/Bogota"},
]
_STEPS = {
    Step("answered", talk=20): 8,
    Step("answered", talk=8, digits="2"): 1,
    Step("answered", talk=8, digits="9"): 1,
    Step("answered", talk=8, digits="41"): 1,
    Step("answered", talk=8, lost=("answer",)): 1,
    Step("no_answer", ring=15): 6,
    Step("busy"): 5,
    Step("voicemail", talk=6): 2,
    Step("failed"): 1,
    Step("invalid_number"): 1,
    Step("unreachable"): 0.5,
}


@dataclass
class Plot:
    """What was asked of one campaign, and what the operator was told."""

    handle: object
    config: dict
    numbers: set
    # A form's file may arrive after a restart has copied the list that it was meant for.
    by_form: set = field(default_factory=set)
    # From when a pause or stop was answered, until a start was next sent (or for ever).
    silences: list = field(default_factory=list)

    @property
    def is_silent(self):
        return bool(self.silences) and self.silences[-1][1] is None


@cache
def _numbers_in(workspace, shards):
    return [number for number in numbers(600) if contact_id_of(workspace, number)[0] in shards]


class Story:
    def __init__(self, seed, *, storm=STORM, **world):
        self.random = random = Random(f"story {seed}")
        self.world = World(seed, **world)
        self.desk = Desk(self.world)
        self._storm = storm.scaled(lambda _: random.choice([0, 1, 1, 3]))
        self._climate = any_climate(Random(f"climate {seed}"))
        # Few shards make for quick seeds; all of them are tried now and then.
        self._pool = _numbers_in(self.world.workspace, "0123456789abcdef" if seed % 10 == 0 else "0f")[:40]
        self.connection_rates = {"main": 500, "spare": random.choice([0.5, 1, 3, 50])}
        self.desk.add_connection("spare", CALLERS["spare"], self.connection_rates["spare"])
        self.has_wallet = random.random() < 0.25
        if self.has_wallet:
            self.desk.call("PUT", "wallet", json={"balance": FUNDS, "price_per_attempt": PRICE})
        self.caps = [{"max_attempts": 3, "per_hours": 1}] if random.random() < 0.15 else []
        self.plots = [self._plot() for _ in range(random.choice([1, 1, 2]))]
        self.listed_at = {}
        self.world.carrier.default = lambda _: random.choices(list(_STEPS), _STEPS.values())[0]

    def tell(self):
        world = self.world
        world.weather.faults, world.weather.climate = self._storm, self._climate
        for plot in self.plots:
            self._act(plot, "start")
        began = world.now
        for _ in range(self.random.randrange(7)):
            world.run(self.random.expovariate(1 / self.random.choice([3, 10, 100])))
            self._meddle(self.random.choice(self.plots))
        for plot in self.plots:
            self._act(plot, "start")
        world.run(max(began + STORM_SECONDS - world.now, 0))
        world.weather.faults, world.weather.climate = Faults(), Climate()
        while not self._is_over() and world.now < began + _LONGEST_SECONDS:
            world.run(300)
        world.run(1200)  # For the last notices and recounts.
        return self

    def _plot(self):
        random = self.random
        config = {
            "attempts_per_second": random.choice([0.2, 1, 2, 5, 20]),
            "concurrency_limit": random.choice([1, 2, 5, None, None]),
            "time_window": random.choice(_WINDOWS),
            "retry": {"intervals_minutes": random.choices([1, 2, 6, 11], k=random.randrange(4))},
            "escalation": {**ESCALATION, "webhook_retries": random.choice([0, 0, 3])},
            "callback_detection": {
                "enabled": True,
                "max_callbacks": MAX_CALLBACKS,
                "default_delay_minutes": 5,
            },
            "webhook": {"url": "https://desk.example/attempts"} if random.random() < 0.3 else None,
            "compliance": {"frequency_caps": self.caps},
        }
        names = random.choice([["main"], ["spare"], ["main", "spare"]])
        shares = [{"connection_id": name, "weight": random.choice([1, 3])} for name in names]
        listed = random.sample(self._pool, random.randint(3, 8 if config["concurrency_limit"] == 1 else 18))
        return Plot(self.desk.draft(listed, {"connections": shares}, **config), config, set(listed))

    def _meddle(self, plot):
        match self.random.choices(
            ["pause", "start", "stop", "restart", "cohort", "list"], [4, 4, 1, 2, 2, 2]
        )[0]:
            case "restart":
                self._act(plot, "stop")
                self._act(plot, "restart", scope=self.random.choice(["all", "unreached"]))
                self._act(plot, "start")
            case "cohort":
                self._add_cohort(plot)
            case "list":
                number = self.random.choice(sorted(plot.numbers))
                if self.world.api("POST", "/api/v1/dnc", json={"phone_numbers": [number]}).status < 300:
                    self.listed_at.setdefault(number, self.world.now)
            case action:
                self._act(plot, action)

    def _add_cohort(self, plot):
        more = self.random.sample(self._pool, 4)
        path = f"/api/v1/{plot.handle.path}/cohorts"
        if self.random.random() < 0.5:
            contacts = [{"phone_number": number, "name": "Late", "amount": "1"} for number in more]
            reply = self.world.api("POST", path, json={"contacts": contacts})
            if reply.status < 300 and reply.json["status"] == "completed":
                plot.numbers.update(more)
        elif (reply := self.world.api("POST", path, json={})).status < 300:
            plot.by_form.update(more)
            self.world.files.post_form(reply.json["upload"]["fields"], as_csv(more).encode())

    def _act(self, plot, action, **body):
        """An answer of 5xx leaves the operator not knowing, so it begins no silence but may end one."""
        if action == "start" and plot.is_silent:
            plot.silences[-1][1] = self.world.now
        reply = self.world.api("POST", f"/api/v1/{plot.handle.path}/{action}", json=body)
        if action in ("pause", "stop") and reply.status == 200 and not plot.is_silent:
            plot.silences.append([self.world.now, None])
        return reply

    def _is_over(self):
        is_over = True
        for plot in self.plots:
            status = plot.handle.get()["status"]
            # A restart with no one left to ring stays a draft.
            if status in ("draft", "paused") and self._act(plot, "start").status == 409 and status == "draft":
                continue
            is_over &= status == "completed"
        return is_over
