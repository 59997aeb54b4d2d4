"""Who is on a call at a number that several contacts share. Runs with no external ids never ask."""

from ringback.domain.basics.refs import ContactRef
from ringback.domain.basics.times import DAY
from ringback.domain.calls.attempt import Attempt
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.checks.number_lock import NumberLock
from ringback.domain.contacts.contact import Contact
from ringback.domain.pacing.slot import FRESH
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
    lock = _lock_for(contact, attempt, rt.now())
    if before := rt.store.get(lock.key):
        if before.is_held_by(rt.store.get(Contact.key_for(it)) for it in sorted(before.holders)):
            return False
        lock.revision, lock.rang_in = before.revision, before.rang_in
    try:
        rt.store.save(lock)
    except Conflict:
        return False
    return True


def note_return_call(rt: Runtime, contact: Contact, attempt: Attempt) -> None:
    """It goes before the attempt is written, and holds the number from then until the call is over."""

    def note(lock: NumberLock) -> None:
        lock.rang_in, lock.taken_at = contact.ref, attempt.attempted_at

    rt.store.upsert(_lock_for(contact, attempt, attempt.attempted_at), note)


def _lock_for(contact: Contact, attempt: Attempt, now: float) -> NumberLock:
    return NumberLock(number_hash=contact.number_hash, holder=contact.ref, token=attempt.token, taken_at=now)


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
