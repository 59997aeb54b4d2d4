"""A contact as users see it. An attempt's token is never among its fields."""

from typing import Any, Self

from pydantic import Field

from ringback.domain.basics.times import Moment
from ringback.domain.calls.attempt import Attempt
from ringback.domain.calls.outcomes import WAITING, AttemptKind, ContactStatus, NextStep, Outcome
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.campaigns.notice import Medium, Notice, SendStatus
from ringback.domain.checks.screening import expected_dial
from ringback.domain.contacts.contact import Contact
from ringback.services.basics.links import recording_url
from ringback.services.basics.runtime import Runtime
from ringback.services.contacts.search_contacts import CallbackStatus

from ...web.replies import Reply


class AttemptReply(Reply):
    attempt_id: str
    attempt_number: int
    kind: AttemptKind
    attempted_at: Moment
    ended_at: Moment | None
    outcome: Outcome | None = Field(description="Null until it is decided.")
    duration: int | None
    connection_id: str
    caller_phone: str
    call_id: str | None
    agent_version: int
    detail: str | None
    disposition: str | None
    disconnected_by: str | None
    analysis: dict[str, Any] | None
    recording_url: str | None = Field(description="A stable link that needs no key.")
    opt_out: bool
    next_step: NextStep | None
    next_attempt_at: Moment | None

    @classmethod
    def of(cls, rt: Runtime, contact: Contact, attempt: Attempt) -> Self:
        ref = contact.attempt_ref(attempt)
        return cls(
            **dict(attempt, recording_url=recording_url(rt.settings, ref, attempt)),
            attempt_id=ref.attempt_id,
            attempt_number=attempt.number,
            caller_phone=attempt.caller,
        )


class CallbackReply(Reply):
    status: CallbackStatus
    requested_at: Moment
    at: Moment


class ChannelResult(Reply):
    status: SendStatus
    tries: int
    at: Moment | None
    detail: str | None


class EscalationResult(Reply):
    escalated_at: Moment
    accepted: bool = Field(description="Whether any channel ever took it.")
    email: ChannelResult | None
    webhook: ChannelResult | None

    @classmethod
    def of(cls, notice: Notice) -> Self:
        def result(medium: Medium) -> ChannelResult | None:
            return ChannelResult(**dict(notice.sends[medium])) if medium in notice.sends else None

        return cls(
            escalated_at=notice.raised_at,
            accepted=notice.accepted,
            email=result("email"),
            webhook=result("webhook"),
        )


class EscalationReply(EscalationResult):
    contact_id: str
    phone_number: str
    name: str | None
    outcome: Outcome | None
    attempts: int
    reason: str | None

    @classmethod
    def about(cls, contact: Contact, notice: Notice) -> Self:
        return cls(
            **dict(EscalationResult.of(notice)),
            contact_id=contact.contact_id,
            phone_number=contact.phone_number,
            name=contact.name,
            outcome=contact.attempts[-1].outcome if contact.attempts else None,
            attempts=len(contact.attempts),
            reason=contact.reason,
        )


class ContactReply(Reply):
    contact_id: str
    cohort_id: str
    row: int
    phone_number: str
    name: str | None
    timezone: str | None
    variables: dict[str, str]
    status: ContactStatus
    next_attempt_at: Moment | None = Field(description="While it waits, the soonest that it could be rung.")
    reason: str | None = Field(description="Why it waits, was skipped or failed.")
    callback: CallbackReply | None
    escalation: EscalationResult | None
    attempts: list[AttemptReply]

    @classmethod
    def of(cls, rt: Runtime, contact: Contact, campaign: Campaign, now: float) -> Self:
        waits, callback = contact.status in WAITING, contact.callback
        at, reason = expected_dial(contact, campaign, now) if waits else (None, contact.reason)
        return cls(
            contact_id=contact.contact_id,
            cohort_id=contact.cohort_id,
            row=contact.row,
            phone_number=contact.phone_number,
            name=contact.name,
            timezone=contact.timezone,
            variables=contact.variables,
            status=contact.status,
            next_attempt_at=at,
            reason=reason,
            callback=CallbackReply(**callback._asdict()) if callback else None,
            escalation=EscalationResult.of(contact.notice) if contact.notice else None,
            attempts=[AttemptReply.of(rt, contact, attempt) for attempt in contact.attempts],
        )
