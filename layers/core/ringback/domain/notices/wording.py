"""The words of escalations and pause notices. Users' text stays text in all of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

from ringback.domain.basics.refs import digest
from ringback.domain.basics.times import iso, local_text
from ringback.domain.calls.outcomes import Outcome
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.contacts.contact import Contact
from ringback.domain.numbers.phone_numbers import mask

_ADVICE = {
    "invalid_number": "The number is not in service. Correct it in your records, or reach them another way.",
    "undelivered": "The carrier will not put calls through to this number. Reach them another way.",
    "time_zone_unknown": "They were not rung: their zone is unknown. Give them a timezone, or call yourself.",
    "no_time_suits_every_zone": (
        "They were not rung: no hour suits the window and presets in every zone that they may be in. "
        "Give them a timezone, widen the window, or call yourself."
    ),
}
_USUAL_ADVICE = (
    "Ringback will not ring them again in this run. Please call them yourself, or try another way."
)


@dataclass(frozen=True)
class Email:
    to: str
    subject: str
    html: str
    text: str


@dataclass(frozen=True)
class Post:
    url: str
    webhook_id: str  # The same on every try, so a receiver can tell a repeat.
    payload: Mapping[str, Any]
    retries: int
    retries_any_status: bool


@dataclass(frozen=True)
class Wording:
    email: Email | None = None
    post: Post | None = None


def escalation_wording(contact: Contact, campaign: Campaign, at: float, zone: str) -> Wording:
    run_id = (campaign.run_of(contact.run) or campaign.run).run_id
    outcome = (contact.attempts[-1].outcome if contact.attempts else None) or Outcome.FAILED
    return _wording(
        campaign,
        webhook_id=f"esc_{digest(contact.run.list_id, contact.contact_id, length=32)}",
        title="Contact escalated",
        subject_detail=mask(contact.phone_number),
        facts={
            "Name": contact.name or "(none given)",
            "Number": contact.phone_number,
            "Last outcome": outcome if contact.attempts else f"not dialled ({contact.reason})",
            "Attempts": str(len(contact.attempts)),
            **_campaign_facts(campaign, run_id, at, zone),
        },
        advice=_ADVICE.get(contact.reason or "", _USUAL_ADVICE),
        payload={
            **_envelope("campaign.contact_escalated", campaign, run_id, at, zone),
            "contact_id": contact.contact_id,
            "contact_phone": contact.phone_number,
            "contact_name": contact.name,
            "outcome": outcome,
            "attempt": len(contact.attempts),
        },
    )


def pause_wording(campaign: Campaign, at: float, zone: str) -> Wording:
    # Read from the log, since the campaign may have been resumed by now.
    entry = next(
        (e for e in reversed(campaign.log) if e.action == "paused" and e.at == at and e.detail), None
    )
    reason, _, detail = (entry.detail or "" if entry else "").partition(": ")
    run_id = campaign.run.run_id
    return _wording(
        campaign,
        webhook_id=f"pause_{digest(campaign.campaign_id, iso(at), length=32)}",
        title="Campaign paused",
        subject_detail=reason,
        facts={"Reason": reason, "Detail": detail, **_campaign_facts(campaign, run_id, at, zone)},
        advice="No one is being rung, and no one has been dropped. Resume the campaign to carry on.",
        payload={
            **_envelope("campaign.paused", campaign, run_id, at, zone),
            "reason": reason,
            "detail": detail,
        },
    )


def _envelope(event: str, campaign: Campaign, run_id: str, at: float, zone: str) -> dict[str, Any]:
    return {
        "event": event,
        "campaign_id": campaign.campaign_id,
        "campaign_name": campaign.settings.name,
        "run_id": run_id,
        "timestamp": iso(int(at)),
        "timestamp_local": local_text(int(at), zone),
        "timezone": zone,
    }


def _campaign_facts(campaign: Campaign, run_id: str, at: float, zone: str) -> dict[str, str]:
    return {
        "Campaign": campaign.settings.name,
        "Campaign id": campaign.campaign_id,
        "Run id": run_id,
        "Local time": local_text(int(at), zone),
    }


def _wording(
    campaign: Campaign,
    *,
    webhook_id: str,
    title: str,
    subject_detail: str,
    facts: Mapping[str, str],
    advice: str,
    payload: Mapping[str, Any],
) -> Wording:
    to = campaign.settings.config.escalation
    subject = _one_line(f"[{campaign.settings.name}] {title} — {subject_detail}")
    facts = {label: _one_line(value) for label, value in facts.items()}
    return Wording(
        email=Email(to.email, subject, _html(title, facts, advice), _text(title, facts, advice))
        if to.email
        else None,
        post=Post(to.webhook_url, webhook_id, payload, to.webhook_retries, retries_any_status=True)
        if to.webhook_url
        else None,
    )


def _one_line(text: str) -> str:
    """A line break would start a header in a subject, or pass for one of our own lines in a body."""
    return " ".join("".join(" " if c < " " or "\x7f" <= c <= "\x9f" else c for c in text).split())


def _text(title: str, facts: Mapping[str, str], advice: str) -> str:
    lines = "\n".join(f"{label}: {value}" for label, value in facts.items())
    return f"{title}\n\n{lines}\n\nWhat to do next: {advice}\n"


def _html(title: str, facts: Mapping[str, str], advice: str) -> str:
    rows = "".join(
        f'<tr><th align="left" style="padding:4px 16px 4px 0">{label}</th><td>{escape(value)}</td></tr>'
        for label, value in facts.items()
    )
    return (
        f'<html><body style="font-family:sans-serif"><h2>{title}</h2><table>{rows}</table>'
        f"<p><strong>What to do next:</strong> {escape(advice)}</p></body></html>"
    )
