"""A clinic on one open campaign: a file each morning, families on one phone, visits moved and cancelled."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import UTC, datetime
from random import Random

from ringback.domain.basics.times import DAY, HOUR, MINUTE
from tests.simulation.carrier import Step
from tests.simulation.desk import ESCALATION, Desk, numbers
from tests.simulation.judge import END_STATES, most_at_once, require
from tests.simulation.story import STORM
from tests.simulation.weather import Faults
from tests.simulation.world import World

SOONEST, LATEST = 20 * HOUR, HOUR  # Before the visit.
WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday"]
PERIODS = [
    {"days": WEEKDAYS, "start": "10:00", "end": "10:40"},
    {"days": WEEKDAYS, "start": "11:00", "end": "18:00"},
    {"days": ["Saturday"], "start": "10:00", "end": "12:00"},
]
_STEPS = {
    Step("answered", talk=30): 3,
    Step("no_answer", ring=25): 5,
    Step("busy"): 3,
    Step("invalid_number"): 0.3,
}


@dataclass
class Booking:
    """A time for a visit. It binds from when it was sent, until 2 s after the next was acknowledged."""

    at: float
    since: float
    until: float = math.inf


@dataclass
class Visit:
    id: str
    number: str
    bookings: list = field(default_factory=list)
    ladders: int = 1  # At most.
    cancelled_at: float = math.inf


class Clinic:
    def __init__(self, seed, *, days, visits_a_day, hours_ahead):
        self.random = random = Random(f"clinic {seed}")
        self.world = World(seed)
        self.days, self.visits_a_day, self.hours_ahead = days, visits_a_day, hours_ahead
        self.visits = {}
        self.ladder = random.choice([[2, 20], [1, 5, 45], [10, 300, 1440]])
        self.calls_a_day = 2 if seed % 3 == 2 else None
        caps = [{"max_attempts": self.calls_a_day, "per_hours": 24}] if self.calls_a_day else []
        self.campaign = Desk(self.world).start(
            [],
            keep_open=True,
            attempts_per_second=random.choice([0.2, 1, 5]),
            concurrency_limit=random.choice([2, None]),
            time_window={"periods": PERIODS},
            retry={"intervals_minutes": self.ladder},
            escalation={**ESCALATION, "webhook_retries": 10},
            compliance={"frequency_caps": caps},
            contacts={
                "id_column": "Visit",
                "time_column": "When",
                "call_from_minutes_before": SOONEST // MINUTE,
                "call_until_minutes_before": LATEST // MINUTE,
            },
        )
        self.world.carrier.default = lambda _: random.choices(list(_STEPS), _STEPS.values())[0]

    def tell(self):
        world, random, began = self.world, self.random, self.world.now
        world.weather.faults = STORM.scaled(lambda _: random.choice([0, 1, 1, 2]))
        for day in range(self.days):
            world.run(max(began + day * DAY - world.now, 0))
            self._send_the_morning_file()
            for _ in range(self.visits_a_day // 2):
                world.run(random.expovariate(1 / random.choice([5, 60, 600])))
                if coming := self._coming():
                    random.choice([self._move, self._cancel, self._pause])(random.choice(coming))
        world.run(max(max(it.bookings[-1].at for it in self.visits.values()) - LATEST - world.now, 0))
        world.weather.faults = Faults()
        world.run(30 * MINUTE)
        return self

    def _coming(self):
        soon = self.world.now + 2 * LATEST
        return [
            it for it in self.visits.values() if it.bookings[-1].at > soon and it.cancelled_at == math.inf
        ]

    def _book(self, visit):
        at = (self.world.now + self.random.uniform(*self.hours_ahead) * HOUR) // 300 * 300
        visit.bookings.append(Booking(at, self.world.now))

    def _variables(self, visit):
        when = datetime.fromtimestamp(visit.bookings[-1].at, UTC)
        return {"amount": "5", "Visit": visit.id, "When": f"{when:%d %b %Y %I:%M %p}"}

    def _ask(self, method, path, body=None, key=None):
        """As a script would: again after a 5xx, or while its first try is said to be under way."""
        request = {"json": body, "headers": {"idempotency-key": key} if key else {}}
        while (reply := self.world.api(method, f"/api/v1/{path}", **request)).status >= 500 or (
            key and b"still under way" in reply.body
        ):
            self.world.run(1)
        require(2, reply.status < 300 or reply.status == 409, reply)
        return reply

    def _send_the_morning_file(self):
        """It lists every visit to come, some at new times."""
        random, listed = self.random, self._coming()
        phones = numbers(max(self.visits_a_day * 2 // 3, 1), len(self.visits) // 2)
        moved = random.sample(listed, len(listed) // 4)
        new = [Visit(f"V{len(self.visits) + n}", random.choice(phones)) for n in range(self.visits_a_day)]
        self.visits |= {visit.id: visit for visit in new}
        for visit in moved + new:
            self._book(visit)
        rows = [",".join([it.number, "Ada", *self._variables(it).values()]) for it in listed + new]
        cohorts = f"{self.campaign.path}/cohorts"
        cohort = self._ask("POST", cohorts, {"on_duplicate": "update"}).json
        text = "\n".join(["Phone,Name,Amount,Visit,When", *rows])
        self.world.files.post_form(cohort["upload"]["fields"], text.encode())
        while (status := self._ask("GET", f"{cohorts}/{cohort['cohort_id']}").json["status"]) == "processing":
            self.world.run(10)
        require(2, status == "completed", f"the morning's file {status}")
        for visit in moved:
            visit.bookings[-2].until = self.world.now + 2

    def _move(self, visit):
        self._book(visit)
        again = self.random.choice(["update", "ring_again"])
        body = {"phone_number": visit.number, "name": "Ada", "variables": self._variables(visit)}
        key = f"{visit.id} {len(visit.bookings)}"
        self._ask("POST", f"{self.campaign.path}/contacts", body | {"on_duplicate": again}, key)
        visit.bookings[-2].until = self.world.now + 2
        visit.ladders += again == "ring_again"

    def _cancel(self, visit):
        self._ask("POST", "people/cancel", {"external_id": visit.id, "note": "cancelled by phone"})
        visit.cancelled_at = self.world.now

    def _pause(self, _):
        self._ask("POST", f"{self.campaign.path}/pause", {})
        self.world.run(self.random.choice([5, 300, 1500]))
        self._ask("POST", f"{self.campaign.path}/start", {})

    def records(self):
        found, cursor = [], ""
        while cursor is not None:
            page = self.campaign.get(f"/calls?limit=1000{cursor and f'&cursor={cursor}'}")
            found, cursor = found + page["items"], page["next_cursor"]
        return found


def judge(clinic):
    world, records = clinic.world, clinic.records()
    require(
        2, sorted(it["external_id"] for it in records) == sorted(clinic.visits), "a visit is lost or doubled"
    )
    calls, posts = defaultdict(list), defaultdict(dict)
    for call in world.carrier.ledger:
        calls[call.attempt_id.split("-")[3]].append(call)
    for post in world.internet.posts_to(ESCALATION["webhook_url"]):
        posts[post.json.get("contact_id")].setdefault(post.headers["webhook-id"], post.at)
    for record in records:
        visit, own = clinic.visits[record["external_id"]], calls[record["contact_id"]]
        require(2, record["status"] in END_STATES, f"{visit.id} is still {record['status']}")
        _judge_dials(visit, own, len(clinic.ladder))
        _judge_escalations(visit, own, list(posts[record["contact_id"]].values()))
        if clinic.calls_a_day:
            _judge_cap(clinic, visit, own, list(posts[record["contact_id"]].values()))
    for number in {visit.number for visit in clinic.visits.values()}:
        require(3, most_at_once(world.carrier.calls_to(number)) <= 1, f"{number} was on two calls at once")
    stats, recount = clinic.campaign.get()["stats"], Counter(it["status"] for it in records)
    require(7, all(stats[status] == recount[status] for status in END_STATES), f"{stats}, and {recount}")
    outcomes = Counter(attempt["outcome"] for it in records for attempt in it["attempts"])
    require(7, +Counter(stats["attempts_by_outcome"]) == outcomes, f"{stats}, and {outcomes}")
    # The storm kills about half of a pacer's turns, so in a month some tick dies ten times running.
    dead = [it for it in world.queues.dead_letters if '"type":"tick"' not in it]
    require(2, not dead, f"dead letters: {dead}")


def _judge_dials(visit, calls, retries):
    placed = [call.attempt_id for call in calls if call.is_placed]
    require(1, len(set(placed)) == len(placed) <= visit.ladders * (1 + retries), f"{visit.id}: {placed}")
    for call in calls:
        binding = [it.at for it in visit.bookings if it.since <= call.at <= it.until]
        require(
            3, any(at - SOONEST <= call.at <= at - LATEST for at in binding), f"{visit} rung at {call.at}"
        )
        require(3, call.at <= visit.cancelled_at + 2, f"{visit.id} was rung after it was cancelled")
        when = datetime.fromtimestamp(call.at, UTC)
        is_open = any(
            f"{when:%A}" in it["days"] and it["start"] <= f"{when:%H:%M}" < it["end"] for it in PERIODS
        )
        require(3, is_open, f"{visit.id} was rung on {when:%A at %H:%M}")


def _judge_escalations(visit, calls, arrivals):
    heard = sum(call.outcome == "answered" and bool(call.said) for call in calls)
    require(6, len(arrivals) <= visit.ladders - bool(heard), f"{visit.id} escalated {len(arrivals)} times")
    if not heard and visit.cancelled_at == math.inf:
        in_time = arrivals and min(arrivals) <= visit.bookings[-1].at - LATEST / 2
        require(6, in_time, f"{visit} was not reached, and was escalated at {arrivals}")


def _judge_cap(clinic, visit, calls, arrivals):
    """A missed call that uses up the number's cap until too late is escalated then, not at its retry."""
    if not calls or len(visit.bookings) > 1 or visit.cancelled_at < math.inf:
        return
    last, rung = calls[-1], [it.at for it in clinic.world.carrier.calls_to(visit.number) if it.is_placed]
    counted = [at for at in rung if visit.bookings[0].at - LATEST - DAY < at <= last.at]
    if len(counted) >= clinic.calls_a_day and last.outcome != "answered":
        require(6, min(arrivals, default=math.inf) <= last.at + 15 * MINUTE, f"{visit} was escalated late")


def play(seed):
    clinic = Clinic(seed, days=1, visits_a_day=8, hours_ahead=(1.5, 3.5)).tell()
    judge(clinic)
    return clinic.world
