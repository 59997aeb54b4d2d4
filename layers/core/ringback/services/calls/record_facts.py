"""Adds what was heard to an attempt, and takes the step that follows, in one write."""

from collections.abc import Callable

from ringback.domain.basics.refs import ContactRef
from ringback.domain.calls.attempt import Attempt
from ringback.domain.calls.telephony import CallReport, Fault
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.checks.call_history import CallHistory
from ringback.domain.contacts.contact import Contact
from ringback.domain.contacts.decisions import advance
from ringback.services.basics.runtime import Runtime
from ringback.services.checks.opt_out import opt_out
from ringback.services.pacing.pause_itself import pause_for_account

_WAITS = {Fault.THROTTLED: (10, "carrier_throttled"), Fault.UNREACHABLE: (30, "carrier_unreachable")}


def record_fact(
    rt: Runtime,
    contact: Contact,
    attempt: Attempt,
    campaign: Campaign,
    hear: Callable[[Attempt, float], None],
) -> Contact:
    now = rt.now()

    def apply(contact: Contact) -> None:
        if stored := contact.attempt(attempt.number, attempt.token):
            hear(stored, now)
            advance(contact, campaign, now)

    return rt.store.change(contact, apply) or contact


def record_report(
    rt: Runtime,
    contact: Contact,
    attempt: Attempt,
    report: CallReport,
    campaign: Campaign,
    dial_failed: bool = False,
    then: Callable[[Attempt], object] = lambda _: None,
) -> Contact:
    """`then` is given the attempt once it has heard the report, and may add to the same write."""
    fault = report.fault
    if fault and not fault.uses_attempt:
        if attempt.ended_at is not None:
            return contact
        seconds, reason = _WAITS.get(fault, (0, fault))
        if fault.pauses and attempt.epoch in (0, campaign.epoch):  # Not for a dial from before a resume.
            pause_for_account(rt, campaign, fault, attempt.connection_id, report.detail or fault)
        withdraw_attempt(rt, contact.ref, attempt, rt.now() + seconds, reason)
        return contact
    if fault is Fault.OPTED_OUT:
        opt_out(rt, contact.run.workspace, contact.phone_number, "carrier")
    hear_debrief = None
    if report.debrief:
        from ringback.services.calls.read_debrief import read_debrief  # Only a voice platform gives one.

        hear_debrief = read_debrief(rt, contact, attempt, campaign, report, report.debrief)

    def hear(attempt: Attempt, now: float) -> None:
        # A scheduled event has no other dial to compare it with, and no list to lose.
        if report.cause and not campaign.event:
            attempt.doubt_refusal(report.cause, now)
        attempt.hear_carrier(report, now)
        attempt.dial_failed |= dial_failed
        if hear_debrief:
            hear_debrief(attempt, now)
        then(attempt)

    return record_fact(rt, contact, attempt, campaign, hear)


def withdraw_attempt(
    rt: Runtime, ref: ContactRef, attempt: Attempt, due_at: float, reason: str | None
) -> None:
    """For a dial that surely rang no one: it uses no attempt and counts against no cap."""
    contact = rt.store.update(Contact.key_for(ref), lambda it: it.withdraw(attempt.token, due_at, reason))
    if contact and attempt.counted:
        key = CallHistory.key_for(ref.run.workspace, contact.number_hash)
        rt.store.update(key, lambda history: history.dials.pop(attempt.token, None))
