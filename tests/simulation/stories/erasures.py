"""People, and then a whole campaign, are erased in the storm while their calls go on. Nothing is left."""

import math
from collections import Counter
from random import Random

from tests.simulation.carrier import Step
from tests.simulation.desk import ESCALATION, Desk, numbers
from tests.simulation.judge import require
from tests.simulation.remains import logged, remains
from tests.simulation.story import STORM
from tests.simulation.weather import Faults
from tests.simulation.world import World

FUNDS, PRICE = 1000, 7
_STEPS = [Step("answered", talk=40), Step("answered", talk=30, digits="9"), Step("busy"), Step("failed")]
_NAMES = {number: f"Erin Number{letter}" for number, letter in zip(numbers(8), "ABCDEFGH", strict=True)}


def play(seed):
    with logged() as lines:
        return _play(Random(seed), World(seed), lines)


def _play(chance, world, lines):
    desk, asked_at = Desk(world), {}
    desk.call("PUT", "wallet", json={"balance": FUNDS, "price_per_attempt": PRICE})
    world.carrier.default = lambda _: chance.choice(_STEPS)
    rows = [f"{number},{name},1\n" for number, name in _NAMES.items()]
    campaign = desk.draft(
        "phone_number,name,amount\n" + "".join(rows * 2),  # So that each has a rejected row too.
        attempts_per_second=0.5,
        retry={"intervals_minutes": [1]},
        escalation=ESCALATION,
        webhook={"url": "https://desk.example/attempts"},
        compliance={"frequency_caps": [{"max_attempts": 5, "per_hours": 1}]},
    )
    campaign.do("start")

    def insist(path, key, **body):
        for _ in range(40):
            reply = world.api("POST", f"/api/v1/{path}", json=body, headers={"idempotency-key": key})
            if reply.status == 202:
                return reply.json["url"]
            world.run(5)
        raise AssertionError(f"{path} never succeeded: {reply}")

    def ride_out(urls):
        world.run(400)
        world.weather.faults = Faults()
        is_done = lambda: all(world.api("GET", it).json["status"] == "completed" for it in urls)  # noqa: E731
        world.run_until(is_done, within=3600, step=30)
        campaign.wait_for("completed", within=7200)
        world.run(400)

    world.weather.faults, urls = STORM, []
    for number in chance.sample(sorted(_NAMES), 4):
        world.run(chance.choice([0, 3, 20, 60]))
        urls.append(insist("people/erase", number, phone_number=number))
        asked_at[number] = world.now
    ride_out(urls)
    _nothing_is_left(world, asked_at, lines)
    require(2, campaign.calls().keys() == _NAMES.keys() - asked_at.keys(), "someone else was erased")
    stats = _judge_calls(desk, campaign, asked_at)

    world.weather.faults = STORM
    ride_out([insist(f"{campaign.path}/erase", "all")])
    _nothing_is_left(world, _NAMES, lines)
    require(
        7, campaign.get()["stats"] == stats == campaign.do("recompute-stats")["stats"], "the totals moved"
    )
    require(2, not world.queues.dead_letters, f"dead letters: {world.queues.dead_letters}")
    return world


def _nothing_is_left(world, erased, lines):
    for number in erased:
        left = remains(world, number, _NAMES[number], lines=lines)
        assert not left, f"{number} is still in {left}"


def _judge_calls(desk, campaign, asked_at):
    ledger, stats = desk.world.carrier.ledger, campaign.get()["stats"]
    listed = {it["phone_number"] for it in desk.call("GET", "dnc")["items"]}
    for call in ledger:
        require(3, call.at <= asked_at.get(call.to, math.inf) + 2, f"{call.to} was rung after the erasure")
        require(3, call.heard_key != "9" or call.to in listed, f"the opt-out of {call.to} was lost")
    placed = Counter(call.attempt_id for call in ledger if call.is_placed)
    attempts, wallet = sum(stats["attempts_by_outcome"].values()), desk.call("GET", "wallet")
    require(1, max(placed.values(), default=1) == 1, f"dialled twice: {placed}")
    require(7, stats["total_calls"] == len(_NAMES) and attempts >= len(placed), f"{stats} for {placed}")
    require(7, stats == campaign.do("recompute-stats")["stats"], "the totals differ from a recount")
    require(7, (wallet["balance"], wallet["held"]) == (FUNDS - PRICE * attempts, 0), f"{wallet}, {attempts}")
    return stats
