"""Reads an agent's scheduled events."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ringback.domain.agents.agent import Agent
from ringback.domain.basics.errors import NotFound
from ringback.domain.calls.telephony import Channel
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.campaigns.scheduled_event import ScheduledEvent, event_id_prefix
from ringback.domain.contacts.contact import Contact
from ringback.services.basics.runtime import Runtime
from ringback.services.campaigns.schedule_event import contact_ref_of


class StoredEvent(NamedTuple):
    campaign: Campaign
    event: ScheduledEvent
    contact: Contact

    @property
    def caller(self) -> str:
        (number,) = self.campaign.settings.connections[0].phone_numbers or []
        return number

    @property
    def scheduled_at(self) -> float:
        """The time that was set for its latest attempt, made or still to come."""
        retries = (attempt.next_attempt_at for attempt in reversed(self.contact.attempts))
        return next(filter(None, retries), self.event.scheduled_at)


class EventSearch(NamedTuple):
    channel: Channel | None
    earliest: float | None
    latest: float | None

    def covers(self, at: float) -> bool:
        # Users see times to the millisecond, and send them back as bounds.
        latest = math.inf if self.latest is None else self.latest
        return round(self.earliest or 0, 3) <= round(at, 3) <= round(latest, 3)


def find_event(rt: Runtime, workspace: str, agent_id: str, event_id: str) -> StoredEvent:
    campaign = rt.store.get(Campaign.key_for(workspace, event_id))
    if campaign and _belongs(campaign, agent_id) and (found := _with_contacts(rt, [campaign])):
        return found[0]
    raise NotFound(f"The assistant {agent_id} has no scheduled event {event_id}.")


def search_events(
    rt: Runtime, agent: Agent, search: EventSearch, *, skip: int, limit: int
) -> tuple[list[StoredEvent], int]:
    """A page of them, the last made first, and how many there are in all."""
    first = Campaign.key_for(agent.workspace, event_id_prefix(agent.agent_id))
    campaigns = [
        it
        for it in rt.store.each(Campaign, first.partition, first.sort)
        if it.event and _belongs(it, agent.agent_id) and search.channel in (None, it.event.channel)
    ][::-1]
    if search.earliest is None and search.latest is None:
        return _with_contacts(rt, campaigns[skip : skip + limit]), len(campaigns)
    events = [it for it in _with_contacts(rt, campaigns) if search.covers(it.scheduled_at)]
    return events[skip : skip + limit], len(events)


def _belongs(campaign: Campaign, agent_id: str) -> bool:
    return campaign.settings.agent_id == agent_id and not campaign.is_deleted


def _with_contacts(rt: Runtime, campaigns: Sequence[Campaign]) -> list[StoredEvent]:
    events = [(it, it.event, Contact.key_for(contact_ref_of(it, it.event))) for it in campaigns if it.event]
    found = rt.store.get_many(key for _, _, key in events)
    return [StoredEvent(it, event, contact) for it, event, key in events if (contact := found.get(key))]
