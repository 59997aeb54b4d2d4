"""When one contact may be rung: the hours that bind them, their own times, and their place on the ladder."""

from ringback.domain.calls.attempt import Attempt
from ringback.domain.calls.outcomes import WAITING, AttemptKind, ContactStatus, NextStep
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.contacts.calling_hours import hours_for
from ringback.domain.contacts.contact import Contact
from ringback.domain.contacts.escalating import end_with_run, escalate
from ringback.domain.contacts.missed_call_text import raise_text
from ringback.domain.hours.opening_hours import last_open_moment, next_opening

OUT_OF_TIME = "call_until_reached"
BEFORE_ITS_TIME = "call_from"


def soonest_dial(contact: Contact, campaign: Campaign) -> tuple[float, str | None]:
    """When and why, by the ladder as it is now and their own times. Hours and caps may put it later."""
    due_at = _step_due_at(contact, campaign)
    if contact.call_from is not None and contact.call_from > due_at:
        return contact.call_from, BEFORE_ITS_TIME
    return due_at, _usual_reason(contact)


def replan(contact: Contact, campaign: Campaign, now: float) -> None:
    """Works out afresh when a waiting contact is due, after its times or its campaign's settings changed."""
    if contact.status not in WAITING:
        return
    if steps := contact.steps:
        steps[-1].next_attempt_at = _step_due_at(contact, campaign)
    plan_next_dial(contact, campaign)
    keep_deadline(contact, campaign, now)


def plan_next_dial(contact: Contact, campaign: Campaign) -> None:
    contact.wait(*soonest_dial(contact, campaign))
    contact.last_chance = last_chance(contact, campaign)


def keep_deadline(contact: Contact, campaign: Campaign, now: float) -> None:
    """Notes a waiting contact's last chance, or ends it now if its next attempt cannot come before then."""
    if contact.status not in WAITING:
        return
    contact.last_chance, run = last_chance(contact, campaign), campaign.run_of(contact.run)
    if not is_too_late(contact, campaign, max(contact.due_at, now)):
        return
    if run is None or run.started_at is None:  # No one is escalated from a draft. Its start looks again.
        contact.last_chance = None
    elif run.leftover_status:
        end_with_run(contact, campaign, now)
    else:
        expire(contact, campaign, now)


def last_chance(contact: Contact, campaign: Campaign) -> float | None:
    """Their `call_until`, or the last closing of their hours before it."""
    if contact.call_until is None:
        return None
    hours = hours_for(campaign.settings.config, contact.phone_number, contact.timezone)
    return last_open_moment(hours or (), contact.call_until) or contact.call_until


def is_too_late(contact: Contact, campaign: Campaign, at: float) -> bool:
    chance = last_chance(contact, campaign)
    return chance is not None and max(at, campaign.settings.start_at or 0) >= chance


def is_after_the_end(contact: Contact, campaign: Campaign, at: float) -> bool:
    """Whether a dial that falls due then would find no open hour before `end_at`."""
    if (end_at := campaign.settings.end_at) is None:
        return False
    opening = next_opening(
        hours_for(campaign.settings.config, contact.phone_number, contact.timezone) or (), at
    )
    return opening is None or opening.opens >= end_at


def expire(contact: Contact, campaign: Campaign, now: float) -> None:
    contact.cut_short(ContactStatus.EXPIRED, OUT_OF_TIME)
    if not contact.picked_up:
        escalate(contact, campaign, "expired", now)
    raise_text(contact, campaign, now)


def as_promised(contact: Contact, attempt: Attempt, campaign: Campaign) -> Attempt:
    """The attempt as its webhook tells of it: less a next one that will not come.

    The record keeps what was decided, since a contact waits on in case `end_at` moves.
    """
    if attempt.next_attempt_at is None or attempt.number < contact.steps[-1].number:
        return attempt
    run, due_at = campaign.run_of(contact.run), max(attempt.next_attempt_at, contact.due_at)
    waits = contact.status in WAITING and not (run and run.leftover_status)
    if waits and not is_after_the_end(contact, campaign, due_at):
        return attempt
    return attempt.model_copy(update={"next_step": NextStep.STOPPED, "next_attempt_at": None})


def _step_due_at(contact: Contact, campaign: Campaign) -> float:
    if not (steps := contact.steps):
        return campaign.event.scheduled_at if campaign.event else 0
    last, delays, step = steps[-1], campaign.policy.delays, contact.count(AttemptKind.RETRY)
    if contact.status is ContactStatus.RETRY_SCHEDULED and last.ended_at is not None:
        # With no step left, it is due at once, to be given up.
        return last.ended_at + (delays[step] if step < len(delays) else 0)
    return last.next_attempt_at or 0


def _usual_reason(contact: Contact) -> str | None:
    if contact.status is ContactStatus.CALLBACK_SCHEDULED:
        return "callback_requested"
    return contact.attempts[-1].outcome if contact.attempts else None
