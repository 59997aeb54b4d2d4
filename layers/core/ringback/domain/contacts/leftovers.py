"""Those who still wait when their run is over. The pacer ends them later, but they read as ended at once."""

from ringback.domain.calls.outcomes import WAITING
from ringback.domain.campaigns.run import Run
from ringback.domain.contacts.contact import Contact


def end_if_left_over(contact: Contact, run: Run | None) -> bool:
    """Says whether it did."""
    if not (run and run.leftover_status and contact.status in WAITING):
        return False
    contact.end(run.leftover_status, run.completion_reason)
    return True
