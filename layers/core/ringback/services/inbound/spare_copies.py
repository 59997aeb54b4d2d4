"""Keeps a restart of the unreached from ringing someone who has got in touch since it copied them."""

from collections.abc import Sequence

from ringback.domain.basics.refs import ContactRef
from ringback.domain.calls.outcomes import ContactStatus
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.contacts.contact import GOT_IN_TOUCH, Contact
from ringback.domain.contacts.decisions import UNHEARD
from ringback.domain.contacts.own_times import replan
from ringback.domain.inbound.recognition import Candidate
from ringback.services.basics.runtime import Runtime


def spare_copies(rt: Runtime, candidates: Sequence[Candidate], reached: Candidate) -> None:
    def spare(copy: Contact) -> None:
        if copy.status is ContactStatus.PENDING and not copy.attempts_made:
            copy.end(ContactStatus.COMPLETED, GOT_IN_TOUCH)

    for it in candidates:
        if it.waits_to_repeat(reached) and it.campaign.restarts[-1].scope == "unreached":
            rt.store.change(it.contact, spare)


def recall_copy(rt: Runtime, campaign: Campaign, unheard: Contact) -> None:
    """The call that spared it proved silent. A run that has begun may be over, so there it fails too."""

    def recall(copy: Contact) -> None:
        if copy.reason != GOT_IN_TOUCH or copy.picked_up or copy.position != unheard.position:
            return
        copy.status = ContactStatus.PENDING
        if copy.cancellation:
            copy.cancel(copy.cancellation)
        elif campaign.run.started_at:
            copy.end(ContactStatus.FAILED, UNHEARD)
        else:
            replan(copy, campaign, rt.now())

    run, prints = campaign.ref(), rt.fingerprints(campaign.workspace)
    contact_id = prints.contact_id(run, unheard.phone_number, unheard.external_id)
    rt.store.update(Contact.key_for(ContactRef(run, contact_id)), recall)
