"""Takes a job from its upload to its end, on a local stack."""

import time
from datetime import datetime

from ringback.domain.basics.times import HOUR, MINUTE
from ringback_cli.api import Api, Json, campaign_path
from ringback_cli.job import Job
from ringback_cli.local import LocalStack
from ringback_cli.rehearsal.receiver import receiver
from ringback_cli.rehearsal.skipping import Skipper
from ringback_cli.rehearsal.stand_ins import is_hosted, rehearsable_agent, simulated_platform, with_stand_ins
from ringback_cli.terminal import count, heading, paragraph, span
from ringback_cli.transfers import upload_list
from ringback_cli.views.forecast import show_warnings
from ringback_cli.views.progress import Progress, dials, live, pick_ups, waiting

_POLL_SECONDS = 0.25


def rehearse(stack: LocalStack, api: Api, job: Job) -> str:
    """Gives the campaign's id once it has completed, or has paused for more than the night."""
    with receiver() as receiver_url:
        agent = rehearsable_agent(job.agent)
        if agent:
            agent.put_on(api)
        if is_hosted(agent):
            api.create("connections", simulated_platform(stack))
        body, changes = with_stand_ins(job.body, job.rows.contacts, receiver_url, agent)
        for change in changes:
            paragraph(change, indent="  ", err=True)
        campaign = api.create("campaigns", body)
        path = campaign_path(campaign["campaign_id"])
        upload_list(api, path, job)
        show_warnings(api.post(f"{path}/preview")["warnings"], err=True)
        api.post(f"{path}/start")
        heading("Dialling", err=True)
        with Progress(shows_eta=False) as progress:
            _drive(stack, api, campaign, progress)
    return str(campaign["campaign_id"])


def _drive(stack: LocalStack, api: Api, campaign: Json, progress: Progress) -> None:
    path, end_at = campaign_path(campaign["campaign_id"]), campaign["end_at"]
    skipper = Skipper(
        shortest_delay=min(campaign["config"]["retry"]["intervals_minutes"], default=HOUR) * MINUTE,
        end_at=datetime.fromisoformat(end_at).timestamp() if end_at else None,
    )
    diary = _Diary(progress, stack.now())
    while True:
        activity = api.get(f"{path}/activity")
        progress.update(activity)
        if activity["status"] == "paused":
            if api.get(path)["pause_reason"] != "day_ended":
                break
            progress.note("The day ended, and a single_day campaign pauses then. Resuming it.")
            api.post(f"{path}/resume")
        elif activity["status"] == "completed" and not (activity["escalating"] or live(activity)):
            break
        elif seconds := skipper.seconds_to_skip(
            activity, stack.simulator.in_flight(), stack.now().timestamp()
        ):
            diary.write(activity)
            stack.advance(seconds)
        time.sleep(_POLL_SECONDS)
    diary.write(activity)


class _Diary:
    """A line for each spell of dialling, with the simulated time since the start."""

    def __init__(self, progress: Progress, began_at: datetime) -> None:
        self._progress, self._began_at = progress, began_at
        self._dials = self._pick_ups = 0

    def write(self, activity: Json) -> None:
        if dials(activity) <= self._dials:
            return
        elapsed = datetime.fromisoformat(activity["last_dial_at"]) - self._began_at
        made, picked_up = dials(activity) - self._dials, pick_ups(activity) - self._pick_ups
        self._dials, self._pick_ups = dials(activity), pick_ups(activity)
        self._progress.note(
            f"{'+' + span(elapsed.total_seconds()):<13}{count(made, 'dial')}, {picked_up:,} picked up, "
            f"{waiting(activity):,} still to ring"
        )
