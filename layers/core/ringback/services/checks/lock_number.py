"""Who is on a call at a number that several contacts share. Runs with no external ids never ask."""

from ringback.domain.basics.refs import ContactRef
from ringback.domain.basics.times import DAY
from ringback.domain.calls.attempt import Attempt
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.checks.number_lock import NumberLock
from ringback.domain.contacts.contact import Contact
from ringback.domain.pacing.dial_plan import FRESH
from ringback.services.basics.aws_ports import Conflict
from ringback.services.basics.runtime import Runtime

# How long after a run's first external id a dialer may still act on a look that did not show it.
_NEWS_SECONDS = FRESH + 0.6


def lock_number(rt: Runtime, campaign: Campaign, contact: Contact, attempt: Attempt) -> bool:
    """Call it after the claim, so that whoever reads the lock finds its holder on a call."""
    if campaign.run.has_ids_since is None:
        return True
    if contact.external_id is not None and _namesake_may_be_on(rt, campaign.run.has_ids_since, contact):
        return False
    lock = NumberLock(
        number_hash=contact.number_hash, holder=contact.ref, token=attempt.token, taken_at=rt.now()
    )
    if before := rt.store.get(lock.key):
        if before.is_held_by(rt.store.get(Contact.key_for(before.holder))):
            return False
        lock.revision = before.revision
    try:
        rt.store.save(lock)
    except Conflict:
        return False
    return True


def _namesake_may_be_on(rt: Runtime, has_ids_since: float, contact: Contact) -> bool:
    """A call that began before its run had any external id took no lock."""
    if rt.now() > has_ids_since + DAY:
        return False
    if rt.now() < has_ids_since + _NEWS_SECONDS:
        return True
    usual_id = rt.fingerprints(contact.run.workspace).contact_id(contact.run, contact.phone_number)
    namesake = rt.store.get(Contact.key_for(ContactRef(contact.run, usual_id)))
    attempt = namesake.attempt_on_the_line if namesake else None
    return attempt is not None and attempt.attempted_at < has_ids_since + _NEWS_SECONDS
