"""One seed's story: campaigns, the people they ring, operators who meddle, and a storm of faults."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from functools import partial
from itertools import count, islice
from random import Random

from tests.simulation.carrier import Step
from tests.simulation.climate import Climate, any_climate
from tests.simulation.desk import CALLER, ESCALATION, Desk
from tests.simulation.plots.plot import Plot
from tests.simulation.plots.terms import Period, Terms, Window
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
PRICE = 7
_LONGEST_CALM_SECONDS = 12 * 3600

# Each but the first is closed for twenty minutes that begin soon after the story does, at 10:00 UTC.
_WINDOWS = [
    Window(),
    Window((Period("10:22", "10:02"),)),
    Window((Period("15:51", "15:31"),), "Asia/Kolkata"),
    Window((Period("05:25", "05:05"),), "America/Bogota"),
]


class Story:
    """Other stories change its parts, and are judged as it is."""

    storm_seconds = 1500
    # How dials go, and what operators do, each by its weight.
    steps = {
        Step("answered", talk=20): 8,
        Step("answered", talk=8, digits="2"): 2,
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
    meddling = {"pause": 4, "start": 3, "stop": 1, "restart": 2, "edit": 4, "add": 2, "list": 3, "top_up": 1}

    def __init__(self, seed, *, storm=STORM, **world):
        self.random = random = Random(f"{type(self).__name__} {seed}")
        self.world = World(seed, **world)
        self.desk = Desk(self.world)
        self.storm = storm.scaled(lambda _: random.choice([0, 1, 1, 3]))
        self.climate = any_climate(random)
        self.connection_rates = {"main": 500, "spare": random.choice([0.5, 1, 3, 50])}
        self.desk.add_connection("spare", CALLERS["spare"], self.connection_rates["spare"])
        self.world.carrier.default = self.next_step
        self.world.internet.serve("desk.example", self._receive)
        # Few shards make for quick seeds; all of them are tried now and then.
        self._shards = "0123456789abcdef" if seed % 10 == 0 else "0f"
        self.pool = self.numbers(40)
        # For the judge, besides the plots and the ledgers:
        self.listed_at = defaultdict(lambda: math.inf)  # When a number was surely on the do-not-call list.
        self.asked_to_list = set()
        self.deposits = []  # When funds were first sent, and how much.
        self.accepted_posts = Counter()  # By webhook id, those that got a 200 in good time.
        self.reports = {}  # What agents said, by attempt.
        self.clear_stretches = []  # A plot, and the times between which nothing stood in its way.
        self.plots = self.cast()

    def numbers(self, how_many, first="+13035550100"):
        fingerprints = self.world.rt.fingerprints(self.world.workspace)
        every = (f"+{digits}" for digits in count(int(first)))
        return list(islice((it for it in every if fingerprints.of_number(it)[0] in self._shards), how_many))

    def cast(self):
        random = self.random
        if random.random() < 0.35:
            self.open_wallet(attempts=random.choice([2, 5, 12, 10_000]))
        caps = random.choice([(), (), (), ((2, 1),)])
        return [self._any_plot(replace(self.any_terms(), caps=caps)) for _ in range(random.choice([1, 1, 2]))]

    def any_terms(self):
        random = self.random
        return Terms(
            rate=random.choice([0.2, 1, 2, 5, 20]),
            limit=random.choice([1, 2, 5, None, None]),
            window=random.choice(_WINDOWS),
            ladder=tuple(random.choices([1, 2, 6, 11], k=random.randrange(4))),
            max_callbacks=1,
            escalation=ESCALATION | {"webhook_retries": random.choice([0, 0, 3])},
            posts_attempts=random.random() < 0.3,
        )

    def any_connections(self):
        names = self.random.choice([["main"], ["spare"], ["main", "spare"]])
        return {name: self.random.choice([1, 3]) for name in names}

    def next_step(self, _fields):
        return self.random.choices(list(self.steps), self.steps.values())[0]

    def tell(self):
        world = self.world
        self.unfold()
        self.calm()
        began = world.now
        while not self.keep_going() and world.now < began + _LONGEST_CALM_SECONDS:
            world.run(300)
        world.run(1200)  # For the last notices and recounts.
        return self

    def unfold(self):
        began = self.world.now
        self.rage()
        for plot in self.plots:
            plot.start()
        self.meddle(times=self.random.randrange(8), gaps=(3, 3, 10, 100))
        for plot in self.plots:
            plot.start()
        if self.random.random() < 0.6:  # By now, some wait for a retry.
            self.world.run(50)
            self._list(self.plots[0])
        self.world.run(max(began + self.storm_seconds - self.world.now, 0))

    def rage(self):
        self.world.weather.faults, self.world.weather.climate = self.storm, self.climate

    def calm(self):
        self.world.weather.faults, self.world.weather.climate = Faults(), Climate()

    def meddle(self, times, gaps):
        """Up to three operators at once, whose requests overlap."""
        random = self.random

        def act(action, plot):
            self.world.run(random.choice([0, random.uniform(0, 0.1)]))
            getattr(self, f"_{action}")(plot)

        for _ in range(times):
            self.world.run(random.expovariate(1 / random.choice(gaps)))
            plot, hands = random.choice(self.plots), random.choice([1, 1, 2, 3])
            actions = random.choices(list(self.meddling), self.meddling.values(), k=hands)
            self.world.kernel.gather([partial(act, action, plot) for action in actions])

    def keep_going(self):
        """Starts whatever has paused, and says whether everything is over."""
        statuses = [plot.status() for plot in self.plots]
        if "paused" in statuses:
            self._top_up(None, attempts=self.random.choice([5, 1000]))
        for plot, status in zip(self.plots, statuses, strict=True):
            if status in ("draft", "paused"):
                # As when a restart leaves no one to ring.
                plot.cannot_start = plot.start().status == 409 and status == "draft"
        return all(
            it == "completed" or plot.cannot_start for plot, it in zip(self.plots, statuses, strict=True)
        )

    def open_wallet(self, attempts):
        self.deposits.append((self.world.now, funds := attempts * PRICE + 3))
        self.desk.call("PUT", "wallet", json={"balance": funds, "price_per_attempt": PRICE})

    def note_listed(self, number):
        self.listed_at[number] = min(self.listed_at[number], self.world.now)

    def _receive(self, post):
        status = self.world.internet.any_receiver(post)
        self.accepted_posts[post.headers["webhook-id"]] += status == 200 and self.world.now < post.at + 5
        return status

    def _any_plot(self, terms):
        listed = self.random.sample(self.pool, self.random.randint(3, 8 if terms.limit == 1 else 18))
        return Plot(self.desk, terms, listed, connections=self.any_connections())

    def _pause(self, plot):
        plot.pause()

    def _start(self, plot):
        plot.start()

    def _stop(self, plot):
        plot.stop()

    def _restart(self, plot):
        plot.stop()
        plot.restart(self.random.choice(["all", "unreached"]))
        plot.start()

    def _edit(self, plot):
        other = self.any_terms()
        changed = self.random.sample(["rate", "limit", "window", "ladder"], 2)
        if plot.pause().status < 500:
            plot.edit(replace(plot.latest_terms, **{name: getattr(other, name) for name in changed}))
        plot.start()

    def _add(self, plot):
        self.random.choice([plot.add_as_json, plot.add_by_form])(self.random.sample(self.pool, 4))

    def _list(self, plot):
        listed = self.random.sample(sorted(plot.numbers), math.ceil(len(plot.numbers) / 4))
        self.asked_to_list.update(listed)
        if self.world.api("POST", "/api/v1/dnc", json={"phone_numbers": listed}).status < 300:
            for number in listed:
                self.note_listed(number)

    def _top_up(self, _plot, attempts=4):
        """Sent twice at once, and again until it is acknowledged. Its key must make it count once."""
        if not self.deposits:
            return
        self.deposits.append((self.world.now, attempts * PRICE))
        request = {
            "json": {"amount": attempts * PRICE},
            "headers": {"idempotency-key": f"{len(self.deposits)}"},
        }
        send = partial(self.world.api, "POST", "/api/v1/wallet/top-up", **request)
        while all(reply.status >= 300 for reply in self.world.kernel.gather([send, send])):
            self.world.run(10)
