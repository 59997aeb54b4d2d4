"""The checks before a dial. The pacer runs them to save its slots, and the dialer again to be sure."""

import math
from dataclasses import dataclass, field, replace

from ringback.domain.basics.times import DAY, MINUTE
from ringback.domain.calls.outcomes import WAITING, AttemptKind, ContactStatus
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.campaigns.campaign_settings import CampaignConfig
from ringback.domain.checks.call_history import CallHistory
from ringback.domain.checks.number_lock import LOOK_AGAIN_SECONDS
from ringback.domain.contacts.calling_hours import hours_for
from ringback.domain.contacts.contact import ON_ANOTHER_CALL, Contact
from ringback.domain.contacts.decisions import give_up
from ringback.domain.contacts.missed_call_text import raise_text
from ringback.domain.contacts.own_times import (
    BEFORE_ITS_TIME,
    OUT_OF_TIME,
    expire,
    is_after_the_end,
    is_too_late,
    keep_deadline,
    soonest_dial,
)
from ringback.domain.hours.opening_hours import last_closing_of_day, next_opening
from ringback.domain.hours.presets import preset_for
from ringback.domain.numbers.recipient_zones import zones_of

ENDS_FIRST = "campaign_ends_first"


@dataclass(frozen=True)
class Clear:
    until: float
    day_ends_at: float = field(default=math.inf, compare=False)  # When the last of today's hours end.


@dataclass(frozen=True)
class Wait:
    until: float
    reason: str


@dataclass(frozen=True)
class Suppress:
    reason: str


@dataclass(frozen=True)
class GiveUp:
    reason: str


Verdict = Clear | Wait | Suppress | GiveUp


def screen(
    contact: Contact,
    campaign: Campaign,
    at: float,
    *,
    listed: bool,
    history: CallHistory | None,
    calls_ahead: int = 0,
) -> Verdict:
    """Whether a waiting contact may be dialled at this moment. `calls_ahead` are others' to its number."""
    if listed:
        return Suppress("do_not_call")
    if _has_no_step_left(contact, campaign):
        return GiveUp("retries_exhausted")
    if is_too_late(contact, campaign, at):
        return GiveUp(OUT_OF_TIME)
    soonest, reason = soonest_dial(contact, campaign)
    if reason and soonest > max(at, contact.due_at):  # The ladder was stretched while it waited.
        return Wait(soonest, reason)
    if wait := held_by_caps(contact, contact.next_kind, campaign, history, at):
        return wait
    verdict = check_hours(contact, campaign, at)
    if not isinstance(verdict, Clear):
        return verdict
    if calls_ahead:
        return Wait(at + calls_ahead * LOOK_AGAIN_SECONDS, ON_ANOTHER_CALL)
    ends = (verdict.until, campaign.settings.end_at, contact.call_until)
    return replace(verdict, until=min(end for end in ends if end is not None))


def _has_no_step_left(contact: Contact, campaign: Campaign) -> bool:
    """The ladder was shortened while it waited."""
    retries = contact.count(AttemptKind.RETRY)
    return contact.next_kind is AttemptKind.RETRY and retries >= len(campaign.policy.delays)


def held_by_caps(
    contact: Contact, kind: AttemptKind, campaign: Campaign, history: CallHistory | None, at: float
) -> Wait | None:
    compliance = campaign.settings.config.compliance
    if not compliance.counts_calls:
        return None
    history = history or CallHistory(workspace=campaign.workspace, contact_id=contact.number_hash)
    uncounted = [attempt.attempted_at for attempt in contact.attempts if not attempt.counted]
    presets = [preset_for(name, contact.phone_number) for name in compliance.presets]
    caps = [(cap.max_attempts, cap.per_hours) for cap in compliance.frequency_caps]
    caps += [preset.cap for preset in presets if preset.cap]
    waits = [Wait(history.free_at(*cap, uncounted), "frequency_cap") for cap in caps]
    quiet_days = max((preset.quiet_days_after_conversation for preset in presets), default=0)
    if quiet_days and kind is not AttemptKind.CALLBACK:
        if history.talked_at is not None:
            waits.append(Wait(history.talked_at + quiet_days * DAY, "recent_conversation"))
        if history.may_be_talking(at):
            waits.append(Wait(at + MINUTE, ON_ANOTHER_CALL))
    return max((wait for wait in waits if wait.until > at), key=lambda wait: wait.until, default=None)


def put_aside(contact: Contact, campaign: Campaign, verdict: Wait | Suppress | GiveUp, now: float) -> None:
    match verdict:
        case Wait(until, reason):
            contact.wait(until, reason)
            keep_deadline(contact, campaign, now)
        case Suppress(reason):
            contact.end(ContactStatus.SUPPRESSED, reason)
        case GiveUp(reason) if reason == OUT_OF_TIME:
            expire(contact, campaign, now)
        case GiveUp(reason):
            give_up(contact, campaign, reason, now)
            raise_text(contact, campaign, now)


def may_be_capped_out(contact: Contact, campaign: Campaign) -> bool:
    """Whether it waits under a cap, with a deadline of its own or a next step that `end_at` may cut off."""
    settings = campaign.settings
    has_deadline = contact.call_until or (settings.end_at and contact.steps)
    is_capped = settings.config.compliance.counts_calls and campaign.run.started_at
    return bool(has_deadline and is_capped) and contact.status in WAITING


def put_aside_if_capped_out(
    contact: Contact, campaign: Campaign, history: CallHistory | None, now: float
) -> None:
    if not may_be_capped_out(contact, campaign) or _has_no_step_left(contact, campaign):
        return
    history = history and history.finished()
    wait = held_by_caps(contact, contact.next_kind, campaign, history, max(contact.due_at, now))
    if wait and (
        is_too_late(contact, campaign, wait.until) or is_after_the_end(contact, campaign, wait.until)
    ):
        put_aside(contact, campaign, wait, now)


def is_ruled_out(contact: Contact, config: CampaignConfig, now: float) -> bool:
    """Whether their zone is known, and yet the window and the presets leave no hour in it."""
    hours = hours_for(config, contact.phone_number, contact.timezone)
    has_one_zone = bool(contact.timezone) or len(zones_of(contact.phone_number)) == 1
    return has_one_zone and hours is not None and next_opening(hours, now) is None


def expected_dial(contact: Contact, campaign: Campaign, now: float) -> tuple[float | None, str | None]:
    """The soonest that a waiting contact could be rung, if the campaign lasts so long, and why no sooner."""
    at = max(contact.due_at, now, campaign.settings.start_at or 0)
    if is_after_the_end(contact, campaign, at):
        return None, ENDS_FIRST
    verdict = check_hours(contact, campaign, at)
    if isinstance(verdict, Wait):
        return verdict.until, verdict.reason
    if 0 < contact.due_at <= now:
        return contact.due_at, None if contact.reason == BEFORE_ITS_TIME else contact.reason
    return at, contact.reason


def check_hours(contact: Contact, campaign: Campaign, at: float) -> Clear | Wait | GiveUp:
    if campaign.event:
        return Clear(math.inf)
    hours = hours_for(campaign.settings.config, contact.phone_number, contact.timezone)
    if hours is None:
        return GiveUp("time_zone_unknown")
    opening = next_opening(hours, at)
    if opening is None:
        return GiveUp("no_time_suits_every_zone")
    if opening.opens > at:
        return Wait(
            opening.opens, "outside_window" if hours == campaign.shared_hours else "outside_recipient_hours"
        )
    return Clear(opening.closes, last_closing_of_day(hours, opening.closes))
