"""Puts escalations in an outbox, and sends what waits there a batch at a time."""

from contextlib import suppress

from ringback.domain.basics.records import Key
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.campaigns.notice import Medium, Notice, Send, SendStatus
from ringback.domain.contacts.contact import Contact
from ringback.domain.messages import SendOutbox
from ringback.domain.notices.outbox import WAITING_PREFIX, Outbox, WaitingEscalation, outboxes_of
from ringback.domain.notices.wording import wording_of
from ringback.services.basics.aws_ports import Conflict
from ringback.services.basics.runtime import Runtime
from ringback.services.contacts.past_ladders import ladder_that_raised
from ringback.services.notices.change_notice import change_notice
from ringback.services.notices.deliver_notice import deliver_notice, report_sends, writer_for


def add_to_outbox(rt: Runtime, row: WaitingEscalation) -> None:
    rt.store.upsert(Outbox(ref=row.outbox), lambda outbox: outbox.watch(rt.now()))
    rt.store.insert(row)
    outbox = rt.store.get(Outbox.key_for(row.outbox))
    if outbox and (outbox.look_at is None or row.due_at < outbox.look_at):
        rt.store.change(outbox, lambda outbox: outbox.look_by(row.due_at))
        _look_again(rt, outbox, row.due_at)


def send_outbox(rt: Runtime, message: SendOutbox) -> None:
    """Takes one step, and is safe to repeat or to run twice at once."""
    outbox = rt.store.get(Outbox.key_for(message.outbox))
    with suppress(Conflict):  # Whoever changed it takes the next step.
        if outbox and (outbox.batch or _seal_a_batch(rt, outbox, message)):
            _send_batch(rt, outbox)


def _seal_a_batch(rt: Runtime, outbox: Outbox, message: SendOutbox) -> bool:
    now = rt.now()
    if not (oldest := _waiting(rt, outbox, 1)):
        rt.store.change(outbox, lambda outbox: outbox.rest(now))
        if oldest := _waiting(rt, outbox, 1):  # Its writer may have seen the outbox still at work.
            _look_again(rt, outbox, oldest[0].due_at)
        return False
    if (ready_at := max(oldest[0].due_at, outbox.quiet_until)) > now:
        # A queue's delay is short, so a long wait is a chain of messages. Only one chain is kept going.
        if outbox.look_at != ready_at or message.due_at == ready_at:
            outbox.look_at = ready_at
            _look_again(rt, outbox, ready_at)
            rt.store.save(outbox)
        return False
    waiting = _waiting(rt, outbox, outbox.rows_to_read) or oldest
    campaign = rt.store.get(Campaign.key_of(waiting[0].contact.run))
    # A webhook that is no longer Slack's is a program's, which takes one escalation at a time.
    may_share = campaign and outbox.ref.medium in outboxes_of(campaign, waiting[0].contact.run.list_id)
    outbox.seal(waiting if may_share or outbox.ref.medium == "email" else waiting[:1], now)
    try:
        rt.store.save(outbox)
    except Conflict:
        _look_again(rt, outbox, now + 1)
        return False
    return True


def _send_batch(rt: Runtime, outbox: Outbox) -> None:
    medium, batch, notice = outbox.ref.medium, outbox.batch, outbox.notice
    assert notice
    keys = [Key(WaitingEscalation, outbox.ref.partition, sort) for sort in batch]
    rows = rt.store.get_many(keys).all(WaitingEscalation)
    unsent = [(it, it.notice) for it in _escalated(rt, rows) if it.notice and it.notice.waits_for(medium)]
    unsent.sort(key=lambda pair: (pair[1].raised_at, pair[0].position))
    send = notice.sends[medium]
    if unsent and notice.pending and (campaign := rt.store.get(Campaign.key_of(rows[0].contact.run))):
        run = rows[0].contact.run
        wording = wording_of(writer_for(rt, campaign, run).escalations(unsent, notice.raised_at), campaign)
        again = SendOutbox(outbox=outbox.ref, due_at=notice.raised_at)
        tried = deliver_notice(rt, outbox, campaign.workspace, wording, again)
        report_sends(rt, "escalations", run, tried, "EscalationFailures")
        if medium not in tried or (send := tried[medium]).status is SendStatus.PENDING:
            return
    if send.status is not SendStatus.PENDING:
        rt.system.parallel(lambda pair: _mark(rt, *pair, medium, send), unsent)
    rt.store.erase(keys)
    done = rt.store.update(outbox.key, lambda it: it.unseal(rt.now()) if it.batch == batch else None)
    _look_again(rt, outbox, done.quiet_until if done else 0)


def _escalated(rt: Runtime, rows: list[WaitingEscalation]) -> list[Contact]:
    """Each once, as it was when it escalated: it may have been put back in the queue while its row waited."""
    found = rt.store.get_many(Contact.key_for(row.contact) for row in rows)

    def holder(row: WaitingEscalation) -> Contact | None:
        contact = found.get(Contact.key_for(row.contact))
        return contact and ladder_that_raised(rt, contact, row.raised_at)

    return list({it.ref: it for it in rt.system.parallel(holder, rows) if it}.values())


def _mark(rt: Runtime, contact: Contact, notice: Notice, medium: Medium, send: Send) -> None:
    if not notice.accepted and send.status is SendStatus.SENT:
        rt.metrics.count("Escalations")
    change_notice(rt, contact, notice.raised_at, lambda it: it.hear_outbox(medium, send))


def _waiting(rt: Runtime, outbox: Outbox, limit: int) -> list[WaitingEscalation]:
    return rt.store.page(WaitingEscalation, outbox.ref.partition, WAITING_PREFIX, limit=limit).items


def _look_again(rt: Runtime, outbox: Outbox, at: float) -> None:
    rt.send(SendOutbox(outbox=outbox.ref, due_at=at), not_before=at)
