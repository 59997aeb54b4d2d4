"""The contacts that a call or a text from a number could be about."""

from ringback.domain.connections.connection import Connection
from ringback.domain.inbound.recognition import Candidate
from ringback.domain.numbers.other_spellings import spellings_of
from ringback.services.basics.runtime import Runtime
from ringback.services.people.find_people import indexed_under, load_matches


def find_candidates(rt: Runtime, connection: Connection, number: str) -> list[Candidate]:
    """Under every spelling of the phone, in the campaigns and events of the connection, oldest first."""
    workspace, spellings = connection.workspace, spellings_of(number)
    prints = map(rt.fingerprints(workspace).of_number, spellings)
    matches = load_matches(rt, [ref for it in prints for ref in indexed_under(rt, workspace, it)])
    found = (
        Candidate(campaign, contact) for campaign, contact in matches if contact.phone_number in spellings
    )
    return [it for it in found if it.uses(connection)]
