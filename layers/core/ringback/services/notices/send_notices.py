"""The three things that Ringback tells its users: an escalation, a pause, and a finished attempt."""

from ringback.domain.basics.errors import NotFound, WrongState
from ringback.domain.basics.refs import AttemptRef, ContactRef, RunRef, digest
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.campaigns.notice import Medium, Notice, Send, SendStatus, media_of
from ringback.domain.contacts.contact import Contact
from ringback.domain.messages import SendAttemptNotice, SendEscalation, SendPauseNotice
from ringback.domain.notices.attempt_notice import AttemptNotice
from ringback.domain.notices.attempt_payloads import attempt_payload
from ringback.domain.notices.wording import Post, Wording, escalation_wording, pause_wording
from ringback.services.basics.aws_ports import Metric
from ringback.services.basics.logs import about, logger
from ringback.services.basics.runtime import Runtime
from ringback.services.calls.record_result import Call, agent_of, find_call
from ringback.services.notices.deliver_notice import deliver_notice

# With the pauses between them, about three quarters of an hour.
_ATTEMPT_NOTICE_RETRIES = 9


def send_escalation(rt: Runtime, message: SendEscalation) -> None:
    ref = message.contact
    found = rt.store.get_many([Contact.key_for(ref), Campaign.key_of(ref.run)])
    contact, campaign = found.get(Contact.key_for(ref)), found.get(Campaign.key_of(ref.run))
    if not (contact and campaign and contact.notice and contact.notice.pending):
        return
    was_accepted = contact.notice.accepted
    zone = campaign.local_zone(rt.settings.default_timezone)
    wording = escalation_wording(contact, campaign, contact.notice.raised_at, zone)
    tried = deliver_notice(rt, contact, campaign.workspace, wording, message)
    if not was_accepted and any(send.status is SendStatus.SENT for send in tried.values()):
        rt.metrics.count("Escalations")
    _report(rt, "escalation", ref, tried, "EscalationFailures")


def resend_escalation(rt: Runtime, campaign: Campaign, ref: ContactRef) -> Contact:
    media, now = media_of(campaign.settings.config.escalation), rt.now()

    def reopen(contact: Contact) -> None:
        if contact.notice is None:
            raise NotFound(f"The contact {ref.contact_id} has not been escalated.")
        if not media:
            raise WrongState("The campaign has no escalation email or webhook to send to.")
        if not contact.notice.is_under_way(now):
            contact.notice.reopen(media, now)

    if contact := rt.store.update(Contact.key_for(ref), reopen):
        return contact
    raise NotFound(f"The campaign has no contact {ref.contact_id}.")


def send_pause_notice(rt: Runtime, message: SendPauseNotice) -> None:
    campaign = rt.store.get(Campaign.key_of(message.run))
    if campaign and campaign.notice and campaign.notice.pending:
        wording = pause_wording(
            campaign, campaign.notice.raised_at, campaign.local_zone(rt.settings.default_timezone)
        )
        tried = deliver_notice(rt, campaign, campaign.workspace, wording, message)
        _report(rt, "pause notice", message.run, tried, "EscalationFailures")


def send_attempt_notice(rt: Runtime, message: SendAttemptNotice) -> None:
    ref = message.attempt
    call, stored = find_call(rt, ref), rt.store.get(AttemptNotice.key_for(ref))
    post = call and _attempt_post(rt, call, ref)
    if stored or post:
        attempt_notice = stored or AttemptNotice(attempt=ref, notice=Notice.by(["webhook"], rt.now()))
        tried = deliver_notice(rt, attempt_notice, ref.contact.run.workspace, Wording(post=post), message)
        _report(rt, "attempt webhook", ref, tried, "WebhookFailures")


def resend_attempt_notice(rt: Runtime, ref: AttemptRef) -> None:
    now = rt.now()
    rt.store.update(
        AttemptNotice.key_for(ref), lambda attempt_notice: attempt_notice.notice.reopen(["webhook"], now)
    )
    rt.send(SendAttemptNotice(attempt=ref))


def _attempt_post(rt: Runtime, call: Call, ref: AttemptRef) -> Post | None:
    campaign, contact, attempt = call
    if campaign.event:
        url = agent.settings.webhook_url if (agent := agent_of(rt, call)) else None
    else:
        url = webhook.url if (webhook := campaign.settings.config.webhook) else None
    if url is None or attempt.outcome is None or campaign.is_deleted:
        return None
    payload = attempt_payload(contact, attempt, attempt.outcome, campaign)
    webhook_id = f"att_{digest(ref.attempt_id, length=32)}"
    return Post(url, webhook_id, payload, _ATTEMPT_NOTICE_RETRIES, retries_any_status=False)


def _report(
    rt: Runtime, what: str, ref: RunRef | ContactRef | AttemptRef, tried: dict[Medium, Send], failures: Metric
) -> None:
    for medium, send in tried.items():
        fields = about(ref, medium=medium, status=send.status, detail=send.detail)
        if send.status is SendStatus.FAILED:
            rt.metrics.count(failures)
            logger.warning(f"{what} failed", extra=fields)
        else:
            logger.info(f"{what} tried", extra=fields)
