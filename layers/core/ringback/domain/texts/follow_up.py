"""Whether a contact's follow-up text may go now."""

import math

from ringback.domain.basics.times import DAY, HOUR, MINUTE
from ringback.domain.calls.outcomes import ContactStatus
from ringback.domain.campaigns.campaign import Campaign, CampaignStatus
from ringback.domain.checks.screening import Clear, GiveUp, Wait, check_hours
from ringback.domain.contacts.contact import CANCELLED, Contact
from ringback.domain.contacts.contact_parts import FollowUp

_STALE_SECONDS = 7 * DAY


def screen_text(
    contact: Contact, text: FollowUp, campaign: Campaign, now: float, *, listed: bool
) -> Clear | Wait | GiveUp:
    if reason := _why_never(contact, text, campaign, now, listed=listed):
        return GiveUp(reason)
    if campaign.status not in (CampaignStatus.RUNNING, CampaignStatus.COMPLETED):
        return try_later(text, "paused", now)
    if contact.live_attempt:
        return Wait(now + MINUTE, "on_a_call")
    if contact.call_from and contact.call_from > now:
        return Wait(contact.call_from, "call_from")
    verdict = check_hours(contact, campaign, now)
    if not isinstance(verdict, Clear):
        return verdict
    return Clear(min(verdict.until, campaign.settings.end_at or math.inf, contact.call_until or math.inf))


def try_later(text: FollowUp, reason: str, now: float) -> Wait:
    """For what ends at no known time. The longer it has lasted, the less often it is looked at."""
    return Wait(now + min(max((now - text.raised_at) / 10, MINUTE), HOUR), reason)


def _why_never(
    contact: Contact, text: FollowUp, campaign: Campaign, now: float, *, listed: bool
) -> str | None:
    run, missed = campaign.run_of(contact.run), contact.attempt(text.after_attempt)
    reasons = {
        "reached": contact.picked_up,
        CANCELLED: contact.cancellation is not None,
        "do_not_call": listed or contact.status is ContactStatus.SUPPRESSED,
        "rung_again": contact.is_past or run is not campaign.run,
        "number_corrected": missed is None or contact.number_dialled(missed) != contact.phone_number,
        "manual_stop": run is not None and run.leftover_status is ContactStatus.MANUAL_STOPPED,
        "end_time_reached": now >= (campaign.settings.end_at or math.inf),
        "call_until_reached": now >= (contact.call_until or math.inf),
        "turned_off": campaign.settings.config.follow_up_text is None,
        "too_late": now - text.raised_at > _STALE_SECONDS,
    }
    return next((reason for reason, holds in reasons.items() if holds), None)
