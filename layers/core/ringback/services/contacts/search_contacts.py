"""Finds a run's contacts as users see them, by status, day, number or callback."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal
from zoneinfo import ZoneInfo

from ringback.domain.basics.errors import Invalid
from ringback.domain.basics.refs import ContactRef, RunRef
from ringback.domain.calls.outcomes import WAITING, ContactStatus
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.campaigns.run import Run
from ringback.domain.cohorts.cohort import Cohort, cohorts_partition
from ringback.domain.contacts.contact import Contact
from ringback.domain.contacts.number_claim import NumberClaim
from ringback.domain.numbers.phone_numbers import BadNumber, spelling_to_e164
from ringback.services.basics.runtime import Runtime
from ringback.services.basics.store import Page
from ringback.services.contacts.list_contacts import list_contacts
from ringback.services.people.find_people import indexed_under

CallbackStatus = Literal["scheduled", "completed", "cancelled"]
CallbackFilter = Literal["true", "false", CallbackStatus]


@dataclass(frozen=True, slots=True)
class Search:
    status: ContactStatus | None = None
    day: date | None = None
    phone: str | None = None
    callback: CallbackFilter | None = None
    escalated: bool = False

    def finds(self, contact: Contact, zone: ZoneInfo) -> bool:
        callback = contact.callback
        days = (datetime.fromtimestamp(attempt.attempted_at, zone).date() for attempt in contact.attempts)
        return (
            self.status in (None, contact.status)
            and self.callback in ((None, "true", callback.status) if callback else (None, "false"))
            and (self.day is None or self.day in days)
            and (not self.escalated or contact.notice is not None)
        )


def search_contacts(
    rt: Runtime, campaign: Campaign, run: Run, search: Search, *, cursor: str | None, limit: int
) -> Page[Contact]:
    ref, zone = campaign.ref(run), ZoneInfo(campaign.settings.config.time_window.zone)

    def keep(contact: Contact) -> bool:
        # The pacer ends those who still wait in the background; they read as ended from the first moment.
        if run.leftover_status and contact.status in WAITING:
            contact.end(run.leftover_status, run.completion_reason)
        return search.finds(contact, zone)

    if search.phone is not None:
        found = _with_number(rt, ref, _readings(rt, campaign, search.phone), run.has_ids_since is not None)
        found.sort(key=lambda contact: contact.contact_id)
        kept = [contact for contact in found if contact.contact_id > (cursor or "") and keep(contact)]
        return Page(kept[:limit], kept[limit - 1].contact_id if len(kept) > limit else None)
    stored_status = None if search.status is run.leftover_status else search.status
    contacts, cursor = list_contacts(
        rt,
        ref,
        shards=run.contents.shards,
        cursor=cursor,
        limit=limit,
        status=stored_status,
        keep=None if search == Search() else keep,
    )
    return Page(list(filter(keep, contacts)), cursor)


def _with_number(rt: Runtime, run: RunRef, numbers: list[str], has_ids: bool) -> list[Contact]:
    fingerprints = rt.fingerprints(run.workspace)
    refs = [ContactRef(run, fingerprints.contact_id(run, number)) for number in numbers]
    refs += [claim.holder for claim in rt.store.get_many(map(NumberClaim.key_for, refs)).all(NumberClaim)]
    for number in set(numbers) if has_ids else ():
        refs += indexed_under(rt, run.workspace, fingerprints.of_number(number), run.list_id)
    found = rt.store.get_many(map(Contact.key_for, refs))
    return [contact for contact in found.all(Contact) if contact.phone_number in numbers]


def _readings(rt: Runtime, campaign: Campaign, spelling: str) -> list[str]:
    """The numbers that it could mean in this campaign. An unescaped + in a query arrives as a space."""
    readings: list[str] = []
    spelling, regions = spelling.strip(), {campaign.settings.config.default_region}
    if not spelling.startswith("+"):
        cohorts, _ = rt.store.page(Cohort, cohorts_partition(campaign.workspace, campaign.campaign_id))
        regions |= {cohort.options.region for cohort in cohorts}
        with suppress(BadNumber):
            readings.append(spelling_to_e164(f"+{spelling}", None))
    cause = ""
    for region in sorted(regions, key=lambda it: it or ""):
        try:
            readings.append(spelling_to_e164(spelling, region))
        except BadNumber as error:
            cause = str(error)
    if not readings:
        raise Invalid.field("phone", cause)
    return readings
