"""The contacts that a call or a text from a number could be about."""

from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.connections.connection import Connection
from ringback.domain.inbound.recognition import Candidate
from ringback.domain.numbers.other_spellings import spellings_of
from ringback.domain.people.migration import Migration
from ringback.services.basics.runtime import Runtime
from ringback.services.contacts.past_ladders import with_recent_ladders
from ringback.services.people.find_people import load_matches, refs_in


def find_candidates(
    rt: Runtime, connection: Connection, number: str, *, past_ladders: bool = False
) -> list[Candidate]:
    """Under every spelling of the phone, in the campaigns and events of the connection, oldest first."""
    workspace, spellings = connection.workspace, spellings_of(number)
    migration = rt.recent(Migration.only_key())
    # Not the events' partitions: a carrier does not wait while years of them are read.
    unindexed = [] if migration and migration.is_done else [Campaign.key_for(workspace, "").partition]
    matches = load_matches(rt, refs_in(rt, workspace, number, unindexed))
    campaigns = {campaign.campaign_id: campaign.as_started() for campaign, _ in matches}
    # A restart's copy keeps its position. A number that was corrected in it was wrong before it too.
    latest = {(it.run.campaign_id, it.position): it.phone_number for _, it in matches}
    contacts = [
        it
        for _, it in matches
        if it.phone_number in spellings and latest[it.run.campaign_id, it.position] in spellings
    ]
    found = (
        Candidate(campaigns[it.run.campaign_id], it)
        for it in (with_recent_ladders(rt, contacts) if past_ladders else contacts)
        if it.phone_number in spellings
    )
    return [it for it in found if it.uses(connection)]
