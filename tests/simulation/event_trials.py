"""Trials of scheduled events and of listings. Benchmarks run them at length, and tests briefly."""

from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

from greenlet import getcurrent

from ringback.domain.basics.times import iso
from tests.simulation.carrier import Step
from tests.simulation.climate import USUAL_ACCOUNT
from tests.simulation.desk import CALLER, Desk, numbers
from tests.simulation.memory_table import MemoryTable
from tests.simulation.pace_trials import ON_THE_SHARED_LINE, SHARED_CALLER, dial_times, draft_for, share_of
from tests.simulation.world import World

EVENTS = "/v2/ai/assistants/reminder/scheduled_events"
SARVAM = "/api/scheduling/v1/orgs/default/workspaces/default/campaigns"


def event_body(number, at, caller=CALLER, **fields):
    return {
        "scheduled_at_fixed_datetime": iso(at),
        "telnyx_conversation_channel": "phone_call",
        "telnyx_agent_target": caller,
        "telnyx_end_user_target": number,
        "dynamic_variables": {"name": "Asha", "amount": "12"},
        **fields,
    }


def schedule(world, number, at, caller=CALLER, **fields):
    reply = world.api("POST", EVENTS, json=event_body(number, at, caller, **fields))
    assert reply.status == 201, reply
    return reply.json["scheduled_event_id"]


class Burst(NamedTuple):
    times_the_ideal: float
    invocations_at_once: int
    requests_per_dial: float
    campaigns_share: float


def burst_of_events(count, rate, *, campaign_shares_the_line=False):
    """They are due at one moment and paid from a wallet, while a campaign dials one a second.

    The requests are everything's but the gateway's, the campaign's included, until the last call has ended.
    """
    world = World(climate=USUAL_ACCOUNT)
    steps = cycle([Step("answered", ring=5, talk=20), Step("no_answer", ring=25)])
    world.carrier.default = lambda _: next(steps)
    desk, ideal = Desk(world), count / (rate - campaign_shares_the_line)
    desk.add_connection("shared", [SHARED_CALLER], rate)
    desk.call("PUT", "wallet", json={"balance": 10**7, "price_per_attempt": 3})
    campaign = draft_for(
        desk, 1, 2 * ideal, 500_000, ON_THE_SHARED_LINE if campaign_shares_the_line else None
    )
    due_at = round(world.now + 0.5 * count + 300)
    for number in numbers(count):
        schedule(world, number, due_at, SHARED_CALLER)
    world.run(due_at - 30 - world.now)
    campaign.do("start")
    world.run(15)
    world.weather.requests.clear()
    world.lambdas.most_at_once = 0
    ledger = world.carrier.ledger
    world.run_until(
        lambda: sum("evt_" in it.attempt_id for it in ledger) >= count, within=2 * ideal + 60, step=5
    )
    world.run(30)

    calls = [call for call in ledger if "evt_" in call.attempt_id]
    assert sorted(call.to for call in calls) == numbers(count), "not everyone was rung once"
    share_of(rate, [call.at for call in ledger if call.caller == SHARED_CALLER], due_at, ideal)
    requests = sum(n for (service, _), n in world.weather.requests.items() if service != "gateway")
    return Burst(
        (calls[-1].at + 1 / rate - due_at) / ideal,
        world.lambdas.most_at_once,
        requests / count,
        share_of(1, dial_times(world, campaign), due_at, ideal),
    )


def lateness_of_an_event(world, number, notice):
    """On the shared line, when it is made `notice` seconds before its time."""
    due_at = world.now + notice
    schedule(world, number, due_at, SHARED_CALLER)
    world.run_until(lambda: world.carrier.calls_to(number), within=notice + 900)
    return world.carrier.calls_to(number)[0].at - due_at


@dataclass
class _CountingTable:
    """Counts rows, and index entries that are fetched or only counted, for the API alone."""

    inner: MemoryTable
    read: int = 0

    def __getattr__(self, name):
        def operation(*args, **kwargs):
            result = getattr(self.inner, name)(*args, **kwargs)
            process = getattr(getcurrent(), "process", None)
            if process is None or process.function != "api":  # A pacer may take a turn meanwhile.
                return result
            if name == "page":
                self.read += len(self.inner.page(*args, **kwargs | {"tag": None})[0])
            elif name in ("get", "get_many", "lane", "count_lane"):
                self.read += 1 if name == "get" else result if name == "count_lane" else len(result)
            return result

        return operation


def rows_read_for_pages(history):
    """With so many finished campaigns and events behind a few that are not."""
    table = _CountingTable(MemoryTable())
    world = World(table=table)
    world.carrier.default = lambda _: "busy"
    desk = Desk(world)
    for number in numbers(history):
        schedule(world, number, world.now + 5)
        desk.start([number], {"start_at": iso(world.now + 3600)}).do("stop")
    world.run(100)
    desk.add_connection("unused", [SHARED_CALLER])
    desk.post("agents", agent_id="unused", say="Hello.")
    for number in numbers(3):
        desk.draft([])
        schedule(world, number, world.now + 86_400, text="Hello", telnyx_conversation_channel="sms_chat")
    world.run(100)

    def rows_for(method, path):
        table.read = 0
        assert world.api(method, path).status < 300
        return table.read

    return {
        "events": rows_for("GET", f"{EVENTS}?page[size]=5"),
        "events by channel": rows_for("GET", f"{EVENTS}?page[size]=5&conversation_channel=sms_chat"),
        "events by date": rows_for("GET", f"{EVENTS}?page[size]=5&from_date={iso(world.now)}"),
        "drafts": rows_for("GET", "/api/v1/campaigns?status=draft&limit=5"),
        "completed campaigns": rows_for("GET", "/api/v1/campaigns?status=completed&limit=5"),
        "Sarvam's list": rows_for("GET", f"{SARVAM}?limit=5"),
        "deleting a connection": rows_for("DELETE", "/api/v1/connections/unused"),
        "deleting an agent": rows_for("DELETE", "/api/v1/agents/unused"),
    }
