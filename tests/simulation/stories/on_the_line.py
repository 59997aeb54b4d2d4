"""What people hear on each carrier, with lost and throttled hooks, wrong keys and account faults."""

from random import Random

from ringback_cli.simulator.scripts import VERDICT_ORDERS
from tests.simulation.desk import ESCALATION, Desk, numbers
from tests.simulation.judge import END_STATES, require
from tests.simulation.judging.evidence import died_with_its_words
from tests.simulation.story import STORM
from tests.simulation.weather import Faults
from tests.simulation.wire_carriers import WireCarriers
from tests.simulation.world import World

_LADDER = [1, 2]
_ACCOUNT_FAULTS = {"twilio": "21216", "telnyx": "D13", "plivo": "2030"}
_STEPS = [
    *[{"digits": keys} for keys in (None, None, "1", "41", "444", "2")],
    *[{"outcome": it} for it in ("voicemail", "voicemail", "voicemail", "busy", "hung_up", "fax")],
    {"callbacks": "markup_lost"},
    {"callbacks": "final_lost"},
    {"callbacks": "twice", "digits": "1"},
]
_AGENT = {
    "say": "Hello {name}.",
    "voicemail_message": "A message for {name}.",
    "keys": {"1": "confirmed", "2": "callback"},
}


def play(seed):
    random, world = Random(f"on the line {seed}"), World(seed)
    desk, carrier = Desk(world), list(_ACCOUNT_FAULTS)[seed % 3]
    wire, refusal = WireCarriers(desk), {"outcome": "refused", "code": _ACCOUNT_FAULTS[carrier]}
    listed = numbers(random.choice([6, 14]))
    barred, is_broken = random.choice(listed), random.random() < 0.5
    rules = {"leave": random.choice(["every", "first", "last"]), "counts_as_reached": random.random() < 0.5}
    on = ["no_answer", "busy", "voicemail", "provider_error", "internal_error"]

    def step(number, _):
        if is_broken or number == barred:
            return refusal
        return random.choice(_STEPS) | {"verdict_order": random.choice(VERDICT_ORDERS)}

    wire.default_script(step)
    wire.throttles = lambda url: not url.endswith("/status") and random.random() < 0.1
    desk.post("agents", agent_id="line", **_AGENT)
    campaign = desk.start(
        listed,
        wire.connect(carrier) | {"agent_id": "line"},
        attempts_per_second=random.choice([0.5, 5]),
        concurrency_limit=random.choice([2, None]),
        retry={"intervals_minutes": _LADDER, "on": on + random.choice([[], ["no_input"]])},
        voicemail=rules,
        escalation=ESCALATION,
    )
    began, world.weather.faults = world.now, STORM
    while (status := _status(world, campaign)) != "completed":
        require(2, world.now < began + 4 * 3600, f"the campaign is still {status}")
        if status == "paused":
            is_broken = False
            world.api("POST", f"/api/v1/{campaign.path}/resume", json={})
        world.run(60)
    world.weather.faults = Faults()

    for number, record in campaign.calls().items():
        calls = [call for call in wire.calls() if call["to"] == number and call["placed"]]
        _judge(world, record, calls, rules, is_barred=number == barred)
    return world


def _status(world, campaign):
    return world.api("GET", f"/api/v1/{campaign.path}").json.get("status")


def _judge(world, record, calls, rules, is_barred):
    who, attempts = record["phone_number"], record["attempts"]
    said = {call["call_id"]: call["said"] or "" for call in calls}
    excused = {call["call_id"] for call in calls if died_with_its_words(world, call)}
    words, message = (_AGENT[field].format(name=record["name"]) for field in ("say", "voicemail_message"))
    messages = [call["said"] == message for call in calls]
    require(2, record["status"] in END_STATES, f"{who} is still {record['status']}")
    require(1, len(calls) <= 1 + len(_LADDER), f"{who} was rung {len(calls)} times")
    for attempt in attempts:
        if attempt["outcome"] in ("answered", "no_input") and attempt["call_id"] not in excused:
            require(8, words in said[attempt["call_id"]], f"{attempt['attempt_id']} never heard {words!r}")
        require(8, is_barred or attempt["outcome"] != "undelivered", f"{who} was blamed for the account")
    if record["status"] == "completed" and attempts[-1]["outcome"] != "answered":
        require(8, rules["counts_as_reached"] and messages[-1], f"{who} counts as reached, and was not")
    if rules["leave"] != "every" or rules["counts_as_reached"]:
        require(8, sum(messages) <= 1, f"{who} was left {sum(messages)} messages")
    for call in calls:
        require(8, "call you back" not in said[call["call_id"]], f"{who} was promised a callback")
