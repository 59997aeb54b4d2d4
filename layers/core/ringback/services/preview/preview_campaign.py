"""What a campaign's first contacts would hear, and what is amiss. Its cost does not grow with the list."""

from typing import NamedTuple

from ringback.domain.agents.agent import AgentSettings
from ringback.domain.basics.errors import NotFound
from ringback.domain.basics.refs import ContactRef
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.cohorts.census import Census
from ringback.domain.contacts.contact import Contact
from ringback.domain.preview.oversights import Oversight, oversights
from ringback.services.agents.load_agent_and_connections import load_agent_and_connections
from ringback.services.basics.runtime import Runtime
from ringback.services.cohorts.keep_census import read_census
from ringback.services.contacts.list_contacts import list_contacts
from ringback.services.contacts.search_contacts import Search, search_contacts
from ringback.services.figures.count_figures import read_figures

_COUNTING_SECONDS = 12


class Preview(NamedTuple):
    agent: AgentSettings | None
    contacts: list[Contact]
    oversights: list[Oversight]
    is_exact: bool


def preview_campaign(rt: Runtime, campaign: Campaign, limit: int, phone_number: str | None = None) -> Preview:
    agent = load_agent_and_connections(rt, campaign).agent
    settings = agent.settings if agent else None
    total = read_figures(rt, campaign, campaign.run).contacts(campaign.run)
    census, is_whole = read_census(rt, campaign, total, _COUNTING_SECONDS)
    if phone_number is None:
        contacts = _first_contacts(rt, campaign, census, limit) if limit else []
    else:
        search = Search(phone=phone_number)
        contacts = search_contacts(rt, campaign, campaign.run, search, cursor=None, limit=limit).items
        if not contacts:
            raise NotFound(f"{phone_number} is not on the campaign's list.")
    found = oversights(campaign, settings, census, sends_email=rt.settings.sends_email)
    return Preview(settings, contacts, found, is_exact=is_whole and not census.is_overfull)


def _first_contacts(rt: Runtime, campaign: Campaign, census: Census, limit: int) -> list[Contact]:
    refs = [ContactRef(campaign.ref(), contact_id) for _, contact_id in census.first_contacts[:limit]]
    contacts = rt.store.get_many(map(Contact.key_for, refs)).all(Contact)
    if not contacts:  # The first ones have left the list, or it is not counted yet.
        contacts = list_contacts(rt, campaign.ref(), shards=campaign.run.contents.shards, limit=limit).items
    return sorted(contacts, key=lambda contact: contact.position)
