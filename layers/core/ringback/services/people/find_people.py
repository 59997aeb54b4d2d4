"""Finds a person's contacts and scheduled events throughout a workspace, by number or by external id."""

from collections.abc import Sequence
from typing import NamedTuple

from ringback.domain.basics.refs import ContactRef, contact_id_of
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.contacts.contact import Contact
from ringback.domain.numbers.other_spellings import spellings_of
from ringback.domain.people.pointer import Pointer
from ringback.services.basics.runtime import Runtime
from ringback.services.people.migrate import campaign_partitions, is_migrated, older_lists


class Match(NamedTuple):
    campaign: Campaign
    contact: Contact


def find_by_number(rt: Runtime, workspace: str, phone_number: str, *, ever: bool = False) -> list[Match]:
    """Takes a number as the do-not-call list holds it. With `ever`, also those whose number it once was."""
    matches = load_matches(rt, refs_by_number(rt, workspace, phone_number))
    spellings = spellings_of(phone_number)
    return [match for match in matches if ever or match.contact.listed_number in spellings]


def find_by_external_id(rt: Runtime, workspace: str, external_id: str) -> list[Match]:
    return load_matches(
        rt, indexed_under(rt, workspace, rt.fingerprints(workspace).of_external_id(external_id))
    )


def refs_by_number(rt: Runtime, workspace: str, phone_number: str) -> list[ContactRef]:
    """Wherever a contact that has ever had the number, in any of its spellings, may be."""
    return refs_in(rt, workspace, phone_number, [] if is_migrated(rt) else campaign_partitions(rt, workspace))


def refs_in(rt: Runtime, workspace: str, phone_number: str, unindexed: Sequence[str]) -> list[ContactRef]:
    """`unindexed` are the partitions of campaigns whose lists the migration may not have come to."""
    spellings, prints = spellings_of(phone_number), rt.fingerprints(workspace)
    refs = [ref for it in spellings for ref in indexed_under(rt, workspace, prints.of_number(it))]
    for partition in unindexed:
        for campaign in rt.store.each(Campaign, partition, Campaign.key_for(workspace, "").sort):
            for run, _ in older_lists(campaign):
                refs += [ContactRef(run, contact_id_of(workspace, it)) for it in spellings]
    return refs


def indexed_under(rt: Runtime, workspace: str, fingerprint: str, list_id: str = "") -> list[ContactRef]:
    return [it.contact for it in rt.store.each(Pointer, Pointer.partition(workspace, fingerprint), list_id)]


def load_matches(rt: Runtime, refs: Sequence[ContactRef]) -> list[Match]:
    """The oldest campaign first. Lists that were replaced or deleted, and await their purge, are left out."""
    found = rt.store.get_many(key for ref in refs for key in (Contact.key_for(ref), Campaign.key_of(ref.run)))
    # The migration may have moved an event's contact since its place was looked up.
    places = [ContactRef(it.ref(), it.event.contact_id) for it in found.all(Campaign) if it.event]
    if moved := set(places).difference(refs):
        return load_matches(rt, [*refs, *moved])
    matches = []
    for contact in found.all(Contact):
        campaign = found.get(Campaign.key_of(contact.run))
        if campaign and not campaign.is_deleted and campaign.holds_list(contact.run):
            matches.append(Match(campaign, contact))
    return sorted(matches, key=_age)


def _age(match: Match) -> tuple[float, int, str]:
    run = match.campaign.run_of(match.contact.run) or match.campaign.run
    return match.campaign.created_at, run.number, match.contact.position
