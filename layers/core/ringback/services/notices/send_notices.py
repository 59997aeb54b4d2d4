"""The three things that Ringback tells its users: an escalation, a pause, and a finished attempt."""

from ringback.domain.basics.errors import NotFound, WrongState
from ringback.domain.basics.refs import AttemptRef, ContactRef, RunRef, digest
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.campaigns.notice import Medium, Notice, Send, SendStatus, media_of
from ringback.domain.contacts.contact import Contact
from ringback.domain.messages import AnnounceAttempt, SendEscalation, SendPauseNotice
from ringback.domain.notices.attempt_notice import Announcement
from ringback.domain.notices.attempt_payloads import attempt_payload
from ringback.domain.notices.wording import Letter, Post, escalation_letter, pause_letter
from ringback.services.basics.aws_ports import Metric
from ringback.services.basics.logs import about, logger
from ringback.services.basics.runtime import Runtime
from ringback.services.calls.record_result import Call, agent_of, find_call
from ringback.services.notices.deliver_notice import deliver_notice

# With the pauses between them, about three quarters of an hour.
_ANNOUNCEMENT_RETRIES = 9


def send_escalation(rt: Runtime, message: SendEscalation) -> None:
    ref = message.contact
    found = rt.store.get_many([Contact.key_for(ref), Campaign.key_of(ref.run)])
    contact, campaign = found.get(Contact.key_for(ref)), found.get(Campaign.key_of(ref.run))
    if not (contact and campaign and contact.notice and contact.notice.pending):
        return
    was_accepted = contact.notice.accepted
    zone = campaign.local_zone(rt.settings.default_timezone)
    letter = escalation_letter(contact, campaign, contact.notice.raised_at, zone)
    tried = deliver_notice(rt, contact, campaign.workspace, letter, message)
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
        letter = pause_letter(
            campaign, campaign.notice.raised_at, campaign.local_zone(rt.settings.default_timezone)
        )
        tried = deliver_notice(rt, campaign, campaign.workspace, letter, message)
        _report(rt, "pause notice", message.run, tried, "EscalationFailures")


def announce_attempt(rt: Runtime, message: AnnounceAttempt) -> None:
    ref = message.attempt
    call, stored = find_call(rt, ref), rt.store.get(Announcement.key_for(ref))
    post = call and _attempt_post(rt, call, ref)
    if stored or post:
        announcement = stored or Announcement(attempt=ref, notice=Notice.by(["webhook"], rt.now()))
        tried = deliver_notice(rt, announcement, ref.contact.run.workspace, Letter(post=post), message)
        _report(rt, "attempt webhook", ref, tried, "WebhookFailures")


def announce_again(rt: Runtime, ref: AttemptRef) -> None:
    now = rt.now()
    rt.store.update(
        Announcement.key_for(ref), lambda announcement: announcement.notice.reopen(["webhook"], now)
    )
    rt.send(AnnounceAttempt(attempt=ref))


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
    return Post(url, webhook_id, payload, _ANNOUNCEMENT_RETRIES, retries_any_status=False)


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
