"""Learns how a return call ended. A carrier tells of that unasked only if the number is set up for it."""

from contextlib import suppress
from functools import partial

from ringback.domain.calls.attempt import Attempt
from ringback.domain.calls.telephony import MAX_CALL_SECONDS, CallQuery, CallReport, Channel
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.connections.connection import Connection
from ringback.domain.contacts.contact import SILENCE_SECONDS, Contact
from ringback.domain.messages import ReviewReturnCalls
from ringback.services.basics.aws_ports import Unavailable
from ringback.services.basics.outbound_ports import CarrierUnavailable
from ringback.services.basics.runtime import Runtime
from ringback.services.calls.record_facts import record_fact
from ringback.services.inbound.spare_copies import recall_copy

LOOK_AGAIN_SECONDS = 30
_EMPTY_ANSWERS_NEEDED = 3
_PATIENCE = MAX_CALL_SECONDS + 2 * SILENCE_SECONDS


def review_return_calls(rt: Runtime, message: ReviewReturnCalls) -> None:
    contact_key, campaign_key = Contact.key_for(message.contact), Campaign.key_of(message.contact.run)
    found = rt.store.get_many([contact_key, campaign_key])
    contact, campaign = found.get(contact_key), found.get(campaign_key)
    if not (contact and campaign):
        return
    for attempt in [it for it in contact.return_calls if it.review_at and it.review_at <= rt.now()]:
        report = CallReport() if attempt.ended_at else _look_up(rt, contact, attempt)
        contact = record_fact(rt, contact, attempt, campaign, partial(_hear, report))
    if contact.run != campaign.ref() and not contact.picked_up:
        recall_copy(rt, campaign, contact)
    # A last word is waited for only briefly, and a failed transfer should not wait for the next sweep too.
    over = [it.review_at for it in contact.return_calls if it.review_at and it.ended_at]
    if over and not contact.live_attempt and min(over) > rt.now():
        rt.send(message, not_before=min(over))


def _look_up(rt: Runtime, contact: Contact, attempt: Attempt) -> CallReport | None:
    """An empty report if the carrier cannot be asked."""
    query = CallQuery(
        attempt_id=contact.attempt_ref(attempt).attempt_id,
        channel=Channel.CALL,
        call_id=attempt.call_id,
        to=attempt.caller,
        caller=contact.number_dialled(attempt),
        dialled_at=attempt.attempted_at,
    )
    with suppress(CarrierUnavailable, Unavailable):
        connection = rt.recent(Connection.key_for(contact.run.workspace, attempt.connection_id))
        return rt.carrier(connection).look_up(query) if connection else None
    return CallReport()


def _hear(report: CallReport | None, attempt: Attempt, now: float) -> None:
    if attempt.review_at is None or attempt.review_at > now or attempt.ended_at:
        return
    attempt.hear_carrier(report or CallReport(), now)
    attempt.times_not_found += report is None
    attempt.review_at = now + LOOK_AGAIN_SECONDS
    is_lost = attempt.times_not_found >= _EMPTY_ANSWERS_NEEDED or now - attempt.attempted_at > _PATIENCE
    if is_lost and attempt.ended_at is None:
        attempt.close_unheard(True, now)
