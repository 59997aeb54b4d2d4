"""Scheduled calls and texts that fall due together, beside a campaign, with deletes and a thin wallet."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from random import Random

from tests.simulation.carrier import Step
from tests.simulation.climate import Climate, any_climate
from tests.simulation.desk import Desk, numbers
from tests.simulation.event_trials import EVENTS, event_body
from tests.simulation.judge import busiest_ten_seconds, require
from tests.simulation.pace_trials import ON_THE_SHARED_LINE, SHARED_CALLER
from tests.simulation.story import STORM
from tests.simulation.weather import Faults
from tests.simulation.world import World

PRICE, RETRY_SECONDS = 7, 90
_CALLERS = [SHARED_CALLER, "+12025550151"]
_STEPS = [
    Step("answered", talk=8),
    Step("answered", talk=8),
    Step("answered", talk=8, lost=("answer",)),
    Step("no_answer", ring=10),
    Step("busy"),
]
_TURNED_AWAY = ("throttled", "unreachable")


@dataclass
class Event:
    body: dict
    at: float
    event_id: str = ""
    deleted_at: float = math.inf

    name = property(lambda self: self.body["dynamic_variables"]["name"])
    number = property(lambda self: self.body["telnyx_end_user_target"])


class EventsStory:
    def __init__(self, seed):
        self.random = random = Random(f"events {seed}")
        self.world = world = World(seed)
        self.desk, self.rate = Desk(world), random.choice([1, 3, 30])
        self.desk.add_connection("shared", _CALLERS, self.rate)
        world.carrier.default = lambda fields: "answered" if "Body" in fields else random.choice(_STEPS)
        self.funds = random.choice([None, 10**6, PRICE * random.randrange(12) + 3])
        if self.funds is not None:
            self.desk.call("PUT", "wallet", json={"balance": self.funds, "price_per_attempt": PRICE})
        config = {"attempts_per_second": 2, "concurrency_limit": None, "retry": {"enabled": False}}
        self.campaign = self.desk.draft(numbers(6, 100), ON_THE_SHARED_LINE, **config)
        self.events, self.listed_at = [], {}

    def tell(self):
        world, random = self.world, self.random
        world.weather.faults = STORM.scaled(lambda _: random.choice([0, 1, 1, 3]))
        world.weather.climate = any_climate(random)
        began = world.now
        for index in range(random.randint(5, 14)):
            self._schedule(index, began + random.choice([30, 30, 30, 60, 420]))
        self._insist(lambda: world.api("POST", f"/api/v1/{self.campaign.path}/start"))
        for _ in range(random.randrange(5)):
            world.run(random.expovariate(1 / 20))
            self._meddle(random.choice(self.events))
        world.run(max(began + 700 - world.now, 0))
        world.weather.faults, world.weather.climate = Faults(), Climate()
        world.run(1800)
        return self

    def _insist(self, request):
        while (reply := request()).status >= 500:
            self.world.run(10)
        return reply

    def _schedule(self, index, at):
        at, random = round(max(at, self.world.now + 20)), self.random
        text = {"telnyx_conversation_channel": "sms_chat", "text": "For {{name}}"}
        retries = {"max_retries_client_errors": 2, "retry_interval_secs": RETRY_SECONDS}
        fields = random.choice([text, retries, {}]) | {
            "dynamic_variables": {"name": f"P{index}", "amount": "1"}
        }
        event = Event(event_body(random.choice(numbers(10)), at, random.choice(_CALLERS), **fields), at)
        while (reply := self.world.api("POST", EVENTS, json=event.body)).status >= 500:
            if made := [it for it in self.listing()["data"] if it["dynamic_variables"]["name"] == event.name]:
                event.event_id = made[0]["scheduled_event_id"]
                break
        if reply.status != 400:  # Its time may have passed meanwhile.
            event.event_id = event.event_id or reply.json["scheduled_event_id"]
            self.events.append(event)

    def _meddle(self, event):
        if self.random.random() < 0.7:
            self._insist(lambda: self.world.api("DELETE", f"{EVENTS}/{event.event_id}"))
            event.deleted_at = min(event.deleted_at, self.world.now)
        else:
            self._insist(
                lambda: self.world.api("POST", "/api/v1/dnc", json={"phone_numbers": [event.number]})
            )
            self.listed_at.setdefault(event.number, self.world.now)

    def listing(self):
        return self._insist(lambda: self.world.api("GET", f"{EVENTS}?page[size]=100")).json


def _judge_dials(story, event, calls):
    for attempt_id, count in Counter(call.attempt_id for call in calls).items():
        require(1, count == 1, f"{attempt_id} was dialled {count} times")
    retries = event.body.get("max_retries_client_errors", 0)
    require(1, len(calls) <= 1 + retries, f"{event.event_id} was dialled {len(calls)} times")
    for before, after in pairwise(calls):
        require(1, not before.said, f"{after.attempt_id} followed an answer")
        require(3, after.at >= before.ended_at + RETRY_SECONDS - 0.001, f"{after.attempt_id} came early")
    forbidden_from = min(event.deleted_at, story.listed_at.get(event.number, math.inf))
    for call in calls:
        require(
            3, event.at - 0.001 <= call.at <= forbidden_from + 2, f"{call.attempt_id} went when it must not"
        )
        route = event.number, event.body["telnyx_agent_target"], "text" in event.body
        require(
            3, (call.to, call.caller, bool(call.text)) == route, f"{call.attempt_id} took another's route"
        )
        words = [call.text] if call.text else call.said[:1]
        require(
            8, all(event.name in it.replace(",", " ").split() for it in words), f"{event.name} heard {words}"
        )


def _judge_ending(story, shown, calls, balance):
    event_id, errors = shown["scheduled_event_id"], " ".join(shown["errors"])
    require(2, shown["status"] in ("completed", "failed"), f"{event_id} is still {shown['status']}")
    if shown["status"] == "completed":
        was_heard = calls and calls[-1].outcome == "answered" and (calls[-1].text or calls[-1].said)
        require(8, was_heard, f"{event_id} completed unheard")
    elif "wallet" in errors:
        require(2, balance < PRICE, f"{event_id} failed for want of funds, with {balance} left")
    elif "do-not-call" in errors:
        require(2, shown["telnyx_end_user_target"] in story.listed_at, f"{event_id} was never listed")
    else:
        retries = shown.get("max_retries_client_errors", 0)
        require(
            2, shown["conversation_id"] and shown["retry_count"] == retries, f"{event_id} gave up: {errors}"
        )


def judge(story):
    world, listing = story.world, story.listing()
    used = [call for call in world.carrier.ledger if call.outcome not in _TURNED_AWAY]
    wallet = {"balance": math.inf} if story.funds is None else story.desk.call("GET", "wallet")
    shown = {it["scheduled_event_id"]: it for it in listing["data"]}
    kept = {event.event_id for event in story.events if event.deleted_at == math.inf}
    require(
        7, (shown.keys(), listing["meta"]["total_results"]) == (kept, len(kept)), f"listed: {listing['meta']}"
    )
    for event in story.events:
        calls = [call for call in used if event.event_id in call.attempt_id]
        _judge_dials(story, event, calls)
        if event.event_id in kept:
            _judge_ending(story, shown[event.event_id], calls, wallet["balance"])
    most = busiest_ten_seconds(call.at for call in world.carrier.ledger)
    require(4, most <= 11 * story.rate, f"{most} dials in 10 s, at {story.rate} a second")
    if story.funds is not None:
        # A dialer that dies between its claim and its dial has used an attempt too.
        attempts = sum(
            row.body.count('"attempted_at"') for row in world.table.rows.values() if row.kind == "contact"
        )
        require(7, PRICE * len(used) <= story.funds, f"{len(used)} dials were made on {story.funds}")
        require(
            7, (wallet["balance"], wallet["held"]) == (story.funds - PRICE * attempts, 0), f"{wallet} is left"
        )
    require(2, not world.queues.dead_letters, f"dead letters: {world.queues.dead_letters}")


def play(seed):
    story = EventsStory(seed).tell()
    judge(story)
    return story.world
