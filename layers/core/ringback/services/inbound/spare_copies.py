"""Keeps a restart of the unreached from ringing someone who has got in touch since it copied them."""

from collections.abc import Sequence

from ringback.domain.calls.outcomes import ContactStatus
from ringback.domain.contacts.contact import GOT_IN_TOUCH, Contact
from ringback.domain.inbound.recognition import Candidate
from ringback.services.basics.runtime import Runtime


def spare_copies(rt: Runtime, candidates: Sequence[Candidate], reached: Candidate) -> None:
    def spare(copy: Contact) -> None:
        if copy.status is ContactStatus.PENDING and not copy.attempts_made:
            copy.end(ContactStatus.COMPLETED, GOT_IN_TOUCH)

    for it in candidates:
        if it.waits_to_repeat(reached) and it.campaign.restarts[-1].scope == "unreached":
            rt.store.change(it.contact, spare)
