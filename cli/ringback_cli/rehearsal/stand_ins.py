"""Makes settings that were written for a real stack, or not written at all, fit for a rehearsal."""

from collections.abc import Iterator
from copy import deepcopy
from typing import NamedTuple
from urllib.parse import urlsplit

from ringback.domain.basics.urls import is_loopback
from ringback_cli.agent_file import AgentFile
from ringback_cli.api import Json
from ringback_cli.local.stack import AGENT_ID, CONNECTION_ID, LocalStack

PLATFORM_ID = "simulated-platform"
FICTIONAL_DESK = "desk@example.com"
# About what the local stack keeps up with. The limit slows the dials when it falls behind.
BRISK_RATE = 25
_ROOMY_LIMIT = 100
_LONGEST_PASS_SECONDS = 60
_SIMULATED_SLOT_SECONDS = 4

_DEFAULTS = {
    "attempts_per_second": BRISK_RATE,
    "concurrency_limit": _ROOMY_LIMIT,
    "campaign_mode": "multi_day",
}
_URL_FIELDS = (("escalation", "webhook_url"), ("webhook", "url"), ("compliance", "scrub_url"))


class Rehearsable(NamedTuple):
    body: Json
    changes: list[str]  # In words for the user.


def rehearsable_agent(agent: AgentFile | None) -> AgentFile | None:
    """No one's server is asked to run a call, or waited on for a result. A voice platform is simulated."""
    if agent is None or not (agent.settings.speaks or agent.settings.platform_agent_id):
        return None
    settings = agent.settings.model_copy(update={"webhook_url": None, "reports_results": False})
    return AgentFile(f"your-{AGENT_ID}" if agent.agent_id == AGENT_ID else agent.agent_id, settings)


def is_hosted(agent: AgentFile | None) -> bool:
    return agent is not None and agent.settings.platform_agent_id is not None


def simulated_platform(stack: LocalStack) -> Json:
    """An agent does not say whose it is, and a campaign goes the same way on each platform."""
    account = {"carrier": "retell", "credentials": stack.simulator.credentials("retell")}
    return stack.simulated_connection() | account | {"connection_id": PLATFORM_ID}


def with_stand_ins(
    given: Json, contacts: int, receiver_url: str, agent: AgentFile | None = None
) -> Rehearsable:
    body = deepcopy(given)
    config = body["config"] = _DEFAULTS | body.get("config", {})
    changes = [
        *_replace_agent(body, agent),
        *_replace_connections(body, PLATFORM_ID if is_hosted(agent) else CONNECTION_ID),
        *_replace_urls(config, receiver_url),
        *_fill_gaps(config),
        *_adjust_pace(body, contacts),
    ]
    return Rehearsable(body, changes)


def _replace_agent(body: Json, own: AgentFile | None) -> Iterator[str]:
    if own is None and body.get("agent_id") not in (None, AGENT_ID):
        yield f"The agent {AGENT_ID} stands in for {body['agent_id']}."
    body.update(agent_id=own.agent_id if own else AGENT_ID, agent_version=None, config_url=None)


def _replace_connections(body: Json, stand_in: str) -> Iterator[str]:
    shares = {share["connection_id"]: share for share in body.get("connections", ())}
    body["connections"] = [shares.pop(stand_in, {"connection_id": stand_in})]
    if shares:
        yield f"The connection {stand_in} stands in for {', '.join(shares)}."


def _replace_urls(config: Json, receiver_url: str) -> Iterator[str]:
    for section, field in _URL_FIELDS:
        url = (config.get(section) or {}).get(field)
        if url and not is_loopback(host := urlsplit(url).hostname or ""):
            config[section][field] = f"{receiver_url}/{section}"
            yield f"A receiver on this machine stands in for {host} ({section}.{field})."


def _fill_gaps(config: Json) -> Iterator[str]:
    if "time_window" not in config:
        config["time_window"] = {"recipient_local": True}
        yield "No hours are set, so it rings from 09:00 to 18:00 in each recipient's zone."
    if "escalation" not in config:
        config["escalation"] = {"email": FICTIONAL_DESK}
        yield f"No escalation is set, so it emails the fictional {FICTIONAL_DESK}."


def _adjust_pace(body: Json, contacts: int) -> Iterator[str]:
    """Dialling takes real time. A slow pace is kept only where it decides who is rung before `end_at`."""
    config = body["config"]
    rate, limit = config["attempts_per_second"], config["concurrency_limit"]
    pace = min(rate, limit / _SIMULATED_SLOT_SECONDS if limit else rate)
    is_slow = pace < BRISK_RATE and contacts / pace > _LONGEST_PASS_SECONDS
    if is_slow and not body.get("end_at"):
        config.update(attempts_per_second=BRISK_RATE, concurrency_limit=limit and max(limit, _ROOMY_LIMIT))
        yield f"To be quick, it dials {BRISK_RATE} a second. `ringback forecast` shows your own pace."
    elif rate > BRISK_RATE and contacts > rate:
        config["attempts_per_second"] = BRISK_RATE
        yield f"It dials {BRISK_RATE} a second, not {rate:g}, so that this machine keeps up."
