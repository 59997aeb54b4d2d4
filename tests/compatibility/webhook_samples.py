"""One of each request that Ringback posts to a user's system, as its receiver gets it."""

from tests.integration.sarvam.client import Sarvam
from tests.integration.telnyx.client import SMS, Events, retries
from tests.simulation.desk import CALLER, ESCALATION, Desk, numbers
from tests.simulation.world import World

_PBX = {"url": "https://pbx.example/dial", "lookup_url": "https://pbx.example/status", "secret": "s" * 32}
_PBX_CALLER = "+12025550120"


def webhook_samples():
    desk = Desk(World())
    world, (missed, unfunded, sarvam, event, on_pbx, texted) = desk.world, numbers(6)
    world.carrier.script({missed: ["busy"], unfunded: ["no_funds"], sarvam: ["answered"], event: ["busy"]})
    world.internet.serve("registry.example", lambda _: {"allow": True})
    desk.start(
        [missed],
        retry={"intervals_minutes": [1]},
        escalation=ESCALATION,
        webhook={"url": "https://crm.example/attempts", "metadata": {"team": "billing"}},
        compliance={"scrub_url": "https://registry.example/scrub"},
    )
    desk.start([unfunded], escalation=ESCALATION)
    Sarvam(desk).create([sarvam], app_config={"webhook_config": {"url": "https://app.example/attempts"}})
    events = Events(desk)
    events.create(event, telnyx_agent_target=CALLER, **retries(1))
    desk.post(
        "connections", connection_id="pbx", carrier="http", phone_numbers=[_PBX_CALLER], credentials=_PBX
    )
    desk.start([on_pbx], {"connections": [{"connection_id": "pbx"}]})
    events.create(texted, telnyx_agent_target=_PBX_CALLER, **SMS)
    world.run(600)

    samples = {}
    for request in world.internet.received:
        body = request.json
        name = body.get("event") or body.get("type") or "sarvam attempt"
        headers = sorted(it for it in request.headers if it.startswith("webhook-"))
        samples.setdefault(name, {"headers": dict.fromkeys(headers, ""), "body": body})
    return dict(sorted(samples.items()))
