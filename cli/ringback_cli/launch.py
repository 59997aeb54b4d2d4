"""Starts a job on a real stack, once the user has seen its forecast and agreed."""

import typer

from ringback.domain.forecast import Assumptions
from ringback_cli.api import Api, Json, campaign_path
from ringback_cli.errors import BadInput, CommandFailed
from ringback_cli.job import Job
from ringback_cli.terminal import count, say
from ringback_cli.transfers import upload_list
from ringback_cli.views.forecast import show_forecast


def launch(api: Api, job: Job, assumptions: Assumptions, *, asks: bool) -> str:
    """Gives the campaign's id. If it was not started, for whatever cause, no draft is left."""
    if job.agent:
        job.agent.put_on(api)
    campaign = api.create("campaigns", _with_setup(api, job.body))
    path = campaign_path(campaign["campaign_id"])
    try:
        contacts = upload_list(api, path, job)["uploaded"]
        show_forecast(
            api.post(f"{path}/forecast", {"assumptions": assumptions.model_dump(mode="json")}), err=True
        )
        say(err=True)
        lines = ", ".join(share["connection_id"] for share in campaign["connections"])
        question = f"Place real calls to {count(contacts, 'contact')}, as {campaign['agent_id']} on {lines}?"
        if asks and not typer.confirm(question, err=True):
            raise CommandFailed("Not started. No one was rung.")
        api.post(f"{path}/start")
    except BaseException:
        _discard(api, campaign["campaign_id"])
        raise
    return str(campaign["campaign_id"])


def _discard(api: Api, campaign_id: str) -> None:
    try:
        api.request("DELETE", campaign_path(campaign_id))
    except CommandFailed:  # The start may have gone through, and only its reply been lost.
        say(f"The campaign {campaign_id} is still there. `ringback list` shows whether it started.", err=True)


def _with_setup(api: Api, body: Json) -> Json:
    agent_id = body.get("agent_id") or _the_only(api, "agent", "agent_id")
    shares = body.get("connections") or [{"connection_id": _the_only(api, "connection", "connections")}]
    return body | {"agent_id": agent_id, "connections": shares}


def _the_only(api: Api, kind: str, setting: str) -> str:
    names: list[str] = [item[f"{kind}_id"] for item in api.each(f"{kind}s")]
    if not names:
        raise BadInput(f"The workspace has no {kind} yet. Add one at {api.url}/console.")
    if len(names) > 1:
        raise BadInput(
            f"The workspace has several {kind}s ({', '.join(sorted(names))}). Set {setting} in --config."
        )
    return names[0]
