"""Refuses the deletion of an agent or a connection that something may still dial with."""

from collections.abc import Callable, Iterable

from ringback.domain.basics.errors import WrongState
from ringback.domain.basics.times import DAY
from ringback.domain.campaigns.campaign import Campaign, CampaignStatus
from ringback.domain.campaigns.campaign_settings import CampaignSettings
from ringback.domain.campaigns.scheduled_event import event_id_prefix
from ringback.domain.pacing.pacer_state import PacerState
from ringback.services.basics.runtime import Runtime
from ringback.services.contacts.backlog import Backlog


def check_unused(
    rt: Runtime,
    workspace: str,
    what: str,
    is_named_by: Callable[[CampaignSettings], bool],
    agent_ids: Iterable[str],
) -> None:
    """Scheduled events are kept by agent, so `agent_ids` says whose to look through."""
    for id_prefix in ("", *map(event_id_prefix, agent_ids)):
        first = Campaign.key_for(workspace, id_prefix)
        for campaign in rt.store.each(Campaign, first.partition, first.sort):
            if is_named_by(campaign.settings) and _may_still_need_it(rt, campaign):
                user = "scheduled event" if campaign.event else "campaign"
                raise WrongState(f"The {what} is in use by the {user} {campaign.campaign_id}.")


def _may_still_need_it(rt: Runtime, campaign: Campaign) -> bool:
    if campaign.status is not CampaignStatus.COMPLETED:
        return True
    lately = [run for run in campaign.runs if rt.now() - (run.completed_at or 0) < DAY]
    # A pacer stays awake until its run's last call has ended.
    pacers = rt.store.get_many(PacerState.key_for(campaign.ref(run)) for run in lately).all(PacerState)
    return any(pacer.awake_since and Backlog(rt, pacer.run, pacer.shards).has_calls() for pacer in pacers)
