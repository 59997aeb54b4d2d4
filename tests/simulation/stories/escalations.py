"""Escalations in digests and to Slack, for answers and at an end time, while a desk resolves them."""

import re
from collections import Counter
from itertools import pairwise
from random import Random

from ringback.domain.basics.times import iso
from tests.simulation.carrier import Step
from tests.simulation.desk import Desk, numbers
from tests.simulation.judge import require
from tests.simulation.story import STORM
from tests.simulation.weather import Faults
from tests.simulation.world import World

_SLACK = "https://hooks.slack.example/services/secret"
_STEPS = [Step("busy"), Step("busy"), Step("answered", talk=8), Step("answered", talk=8, digits="2")]


def play(seed):
    random, world = Random(f"escalations {seed}"), World(seed)
    desk = Desk(world)
    world.carrier.default = lambda _: random.choice(_STEPS)
    escalation = {
        "email": "desk@example.com, nurse@example.com",
        "digest_minutes": random.choice([1, 3, 20]),
        "webhook_url": _SLACK,
        "webhook_format": "slack",
        "webhook_retries": 10,
        "on_expiry": True,
        "on_dispositions": ["callback"],
    }
    campaign = desk.start(
        numbers(random.randint(6, 14)),
        {"end_at": iso(world.now + random.choice([40, 200, 900]))},
        attempts_per_second=0.2,
        retry={"intervals_minutes": [2]},
        escalation=escalation,
    )
    world.weather.faults = STORM.scaled(lambda _: random.choice([0, 1, 1, 3]))
    resolved, in_doubt = set(), set()
    for _ in range(5):
        world.run(random.uniform(20, 300))
        reply = world.api("GET", "/api/v1/escalations?state=open")
        for it in reply.json["items"][:1] if reply.status == 200 else ():
            done = world.api(
                "POST", f"/api/v1/{campaign.path}/escalations/{it['contact_id']}/resolve", json={}
            )
            (resolved if done.status == 200 else in_doubt).add(it["phone_number"])
    world.weather.faults = Faults()
    world.run(5400)
    _judge(desk, campaign, resolved, in_doubt)
    return world


def _judge(desk, campaign, resolved, in_doubt):
    world, records = desk.world, campaign.calls()
    due = {
        number
        for number, it in records.items()
        if it["disposition"] == "callback" or (it["attempts"] and it["status"] in ("failed", "expired"))
    }
    for call in world.carrier.ledger:
        require(6, call.heard_key != "2" or call.to in due, f"the answer of {call.to} went unnoticed")
    struck, posts = world.weather.struck, world.internet.posts_to(_SLACK)
    doubts = struck["escalator", "crash"] + struck["escalator", "lost_reply"]
    refusals = struck["escalator", "failing_receiver"] + struck["escalator", "slow_receiver"]
    never_rung = sum(it["status"] == "expired" and not it["attempts"] for it in records.values())
    for texts, repeats in (
        ([email.text for email in world.mail.sent], doubts),
        ([post.body.decode() for post in posts], doubts + refusals),
    ):
        listed = Counter(number for text in texts for number in re.findall(r"Number: (\+\d+)", text))
        require(6, listed.keys() == due, f"{listed.keys() ^ due} are listed wrongly")
        require(6, max(listed.values(), default=0) <= 1 + repeats, f"{listed} has repeats")
        counts = {int(count) for text in texts for count in re.findall(r"Never rung: (\d+)", text)}
        require(6, counts == {never_rung} - {0}, f"{counts} were said never to be rung, not {never_rung}")
    gaps = [b.at - a.at for a, b in pairwise(it for it in posts if b"Number" in it.body)]
    require(6, min(gaps, default=1) >= 1, "Slack's rate was passed")
    still_open = {it["phone_number"] for it in desk.call("GET", "escalations?state=open")["items"]}
    require(6, still_open - in_doubt == due - resolved - in_doubt, f"{still_open} are open")
    require(7, campaign.get()["stats"]["escalated_count"] == len(due), "escalated_count is not the recount")
