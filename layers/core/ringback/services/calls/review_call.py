"""Deals with a call whose deadline has passed: decides without what never came, or asks the carrier."""

from contextlib import suppress
from functools import partial

from ringback.domain.basics.times import DAY, MINUTE
from ringback.domain.calls.attempt import POLL_SECONDS, Attempt
from ringback.domain.calls.dialled_batch import DialledBatch
from ringback.domain.calls.telephony import MAX_CALL_SECONDS, CallQuery, CallReport, Channel
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.connections.connection import Connection
from ringback.domain.contacts.contact import SILENCE_SECONDS, Contact
from ringback.domain.contacts.decisions import advance
from ringback.domain.messages import ReviewCall
from ringback.services.basics.aws_ports import Unavailable
from ringback.services.basics.logs import about, logger
from ringback.services.basics.outbound_ports import CarrierUnavailable
from ringback.services.basics.runtime import Runtime
from ringback.services.calls.record_facts import record_report
from ringback.services.calls.review_refusal import refused_dial, review_refusal
from ringback.services.contacts.past_ladders import with_recent_ladders
from ringback.services.people.find_people import find_by_number

# A carrier's records lag, so one empty answer proves nothing.
_EMPTY_ANSWERS_NEEDED = 2
# How long to go on asking a carrier that does not answer: about a dial it never confirmed, and one it took.
_UNCONFIRMED_PATIENCE = 15 * MINUTE
_PLACED_PATIENCE = MAX_CALL_SECONDS + SILENCE_SECONDS
# A carrier may hold a call in its queue for a day.
_QUEUED_PATIENCE = DAY + _PLACED_PATIENCE


def review_call(rt: Runtime, message: ReviewCall) -> None:
    if message.void_at is not None and message.void_at <= rt.now():
        return
    contact_key, campaign_key = Contact.key_for(message.contact), Campaign.key_of(message.contact.run)
    found = rt.store.get_many([contact_key, campaign_key])
    contact, campaign, now = found.get(contact_key), found.get(campaign_key), rt.now()
    if not (contact and campaign and (attempt := contact.live_attempt)) or contact.due_at > now:
        return
    if dial := refused_dial(contact):
        review_refusal(rt, contact, dial, campaign)
        return
    if attempt.ended_at is not None:
        if attempt.on_platform and attempt.connected and not attempt.has_result:
            contact = _ask_for_analysis(rt, contact, attempt, campaign)
        rt.store.change(contact, lambda contact: advance(contact, campaign, now))
        return

    rt.metrics.count("OverdueCalls", not attempt.is_polled)
    dialled_batch = rt.store.get(DialledBatch.key_for(campaign.workspace, attempt.batch_id))
    call_ids = dialled_batch.call_ids if dialled_batch else {}
    was_placed = contact.contact_id in call_ids or attempt.status is not None
    wait_or_close = partial(_wait_or_close, rt, attempt, campaign, was_placed)
    channel = campaign.event.channel if campaign.event else Channel.CALL
    query = _query(contact, attempt, channel, call_ids.get(contact.contact_id))
    try:
        report = _look_up(rt, contact, attempt, query)
    except CarrierUnavailable as error:
        logger.warning(
            "carrier could not be asked", extra=about(contact.attempt_ref(attempt), cause=str(error))
        )
        wait_or_close(contact, MINUTE, _patience(attempt, was_placed))
        return
    if report is None and now - attempt.attempted_at < MINUTE:  # Polled so soon that it proves nothing.
        wait_or_close(contact, POLL_SECONDS, _PLACED_PATIENCE)
        return
    if report is None:
        wait_or_close(contact, MINUTE, _PLACED_PATIENCE, not_found=True)
        return
    contact = record_report(rt, contact, attempt, report, campaign)
    patience = _PLACED_PATIENCE if channel is Channel.TEXT else _QUEUED_PATIENCE
    wait_or_close(contact, POLL_SECONDS if attempt.is_polled else SILENCE_SECONDS, patience)


def _query(contact: Contact, attempt: Attempt, channel: Channel, call_id: str | None = None) -> CallQuery:
    return CallQuery(
        attempt_id=contact.attempt_ref(attempt).attempt_id,
        channel=channel,
        call_id=attempt.call_id or call_id,
        to=contact.phone_number,
        caller=attempt.caller,
        dialled_at=attempt.attempted_at,
        token=attempt.token,
    )


def _ask_for_analysis(rt: Runtime, contact: Contact, attempt: Attempt, campaign: Campaign) -> Contact:
    """It may hold an opt-out, so it is not left to a webhook that can be lost."""
    with suppress(CarrierUnavailable):
        if report := _look_up(rt, contact, attempt, _query(contact, attempt, Channel.CALL)):
            return record_report(rt, contact, attempt, report, campaign)
    return contact


def _patience(attempt: Attempt, was_placed: bool) -> float:
    if attempt.ends_by_result and attempt.has_result:
        return 0  # The result named no outcome, and no other word will come.
    return _PLACED_PATIENCE if was_placed else _UNCONFIRMED_PATIENCE


def _look_up(rt: Runtime, contact: Contact, attempt: Attempt, query: CallQuery) -> CallReport | None:
    connection = rt.recent(Connection.key_for(contact.run.workspace, attempt.connection_id))
    if connection is None:
        raise CarrierUnavailable("the connection has been deleted")
    try:
        report = rt.carrier(connection).look_up(query)
    except Unavailable as error:
        raise CarrierUnavailable(f"its credentials cannot be read: {error}") from error
    is_guess = query.call_id is None and not attempt.on_platform  # A platform keeps our own reference.
    if report and is_guess and report.call_id in _ids_of_other_calls(rt, contact, attempt):
        return None
    return report


def _ids_of_other_calls(rt: Runtime, contact: Contact, attempt: Attempt) -> set[str]:
    """A search goes by numbers and time, so it can turn up another contact's call to the same number."""
    workspace, own = contact.run.workspace, (attempt.batch_id, contact.contact_id)
    call_ids = [
        call_id
        for partition in DialledBatch.partitions_around(workspace, attempt.batch_id)
        for dialled_batch in rt.store.each(DialledBatch, partition)
        for contact_id, call_id in dialled_batch.call_ids.items()
        if (dialled_batch.batch_id, contact_id) != own
    ]
    namesakes = find_by_number(rt, workspace, contact.listed_number, ever=True)
    ladders = with_recent_ladders(rt, [other for _, other in namesakes])
    call_ids += [it.call_id for ladder in ladders for it in ladder.attempts if it.token != attempt.token]
    return set(filter(None, call_ids))


def _wait_or_close(
    rt: Runtime,
    reviewed: Attempt,
    campaign: Campaign,
    was_placed: bool,
    contact: Contact,
    pause: float,
    patience: float,
    *,
    not_found: bool = False,
) -> None:
    now = rt.now()

    def apply(contact: Contact) -> None:
        attempt = contact.live_attempt
        if not attempt or attempt.token != reviewed.token or attempt.ended_at or contact.due_at > now:
            return
        attempt.times_not_found += not_found
        if attempt.times_not_found < _EMPTY_ANSWERS_NEEDED and now - attempt.attempted_at < patience:
            contact.due_at = now + pause
            return
        attempt.close_unheard(was_placed, now)
        advance(contact, campaign, now)

    rt.store.change(contact, apply)
