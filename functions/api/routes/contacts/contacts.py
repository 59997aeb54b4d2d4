"""A run's contacts with their attempts, and those of them that were escalated."""

import datetime
from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from ringback.domain.basics.errors import NotFound
from ringback.domain.basics.inputs import Label
from ringback.domain.basics.refs import ContactRef
from ringback.domain.calls.outcomes import ContactStatus
from ringback.domain.campaigns.campaign import MAX_RUNS, Campaign
from ringback.domain.campaigns.run import Run
from ringback.domain.contacts.contact import Contact
from ringback.services.contacts.search_contacts import CallbackFilter, Search, search_contacts
from ringback.services.notices.send_notices import resend_escalation

from ...web.paging import Page, ShardPaging
from ...web.request import Query, Request
from ...web.routing import Router
from ..campaigns.campaigns import PREFIX, campaign_of
from .contact_replies import ContactReply, EscalationReply

router = Router(PREFIX, "Contacts")


class RunQuery(Query):
    run: int | None = Field(default=None, ge=1, le=MAX_RUNS, description="An earlier run's number.")

    def run_of(self, campaign: Campaign) -> Run:
        if self.run is None:
            return campaign.run
        if self.run > len(campaign.runs):
            raise NotFound(f"The campaign has no run {self.run}.")
        return campaign.runs[self.run - 1]


class RunPaging(ShardPaging, RunQuery):
    pass


class ContactFilter(RunPaging):
    status: ContactStatus | None = None
    date: datetime.date | None = Field(default=None, description="Dialled on this day, in the window's zone.")
    phone: Annotated[str, Field(max_length=100)] | None = None
    callback: CallbackFilter | None = None
    disposition: Label | None = Field(default=None, description="Its latest disposition, in any case.")
    external_id: str | None = Field(default=None, min_length=1, max_length=200)
    q: str | None = Field(default=None, max_length=100, description="Part of a name, a number or an id.")


@router.get("/{campaign_id}/calls")
def list_calls(request: Request, campaign_id: str, query: ContactFilter) -> Page[ContactReply]:
    """List contacts, each with its attempts"""
    campaign, now = campaign_of(request, campaign_id), request.rt.now()
    search = Search(
        status=query.status,
        day=query.date,
        phone=query.phone,
        callback=query.callback,
        disposition=query.disposition,
        external_id=query.external_id,
        words=query.q,
    )
    contacts, cursor = _search(request, campaign, search, query)

    def reply(contact: Contact) -> ContactReply:
        return ContactReply.of(request.rt, contact, campaign, now)

    has_history = any(contact.ladder for contact in contacts)  # Each such reply takes a read.
    replies = request.rt.system.parallel(reply, contacts) if has_history else list(map(reply, contacts))
    page = Page[ContactReply].of(replies, cursor, lambda it: it.contact_id)
    page.items.sort(key=lambda it: (it.cohort_id, it.row))
    return page


@router.get("/{campaign_id}/escalations")
def list_escalations(request: Request, campaign_id: str, query: RunPaging) -> Page[EscalationReply]:
    """List escalations, with each channel's result"""
    search = Search(escalated=True)
    contacts, cursor = _search(request, campaign_of(request, campaign_id), search, query)
    replies = [EscalationReply.about(contact, contact.notice) for contact in contacts if contact.notice]
    page = Page[EscalationReply].of(replies, cursor, lambda it: it.contact_id)
    page.items.sort(key=lambda it: it.escalated_at, reverse=True)
    return page


@router.post("/{campaign_id}/escalations/{contact_id}/resend")
def resend(request: Request, campaign_id: str, contact_id: str, query: RunQuery) -> EscalationReply:
    """Send an escalation again, by the channels that failed, or by all if none did"""
    campaign = campaign_of(request, campaign_id)
    ref = ContactRef(campaign.ref(query.run_of(campaign)), contact_id)
    contact = resend_escalation(request.rt, campaign, ref)
    assert contact.notice
    return EscalationReply.about(contact, contact.notice)


def _search(
    request: Request, campaign: Campaign, search: Search, query: RunPaging
) -> tuple[Sequence[Contact], str | None]:
    """In the cursor's order, so that a page can be cut short anywhere."""
    contacts, cursor = search_contacts(
        request.rt, campaign, query.run_of(campaign), search, cursor=query.cursor, limit=query.limit
    )
    return sorted(contacts, key=lambda contact: contact.contact_id), cursor
