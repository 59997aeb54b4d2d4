"""Sends a notice under a lease, and records each medium's result as soon as it is known."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from pydantic_core import to_json

from ringback.domain.basics.signing import signed_headers
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.campaigns.notice import Medium, Notice, Send, SendStatus
from ringback.domain.contacts.contact import Contact
from ringback.domain.messages import Message
from ringback.domain.notices.attempt_notice import AttemptNotice
from ringback.domain.notices.wording import Email, Post, Wording
from ringback.services.basics.aws_ports import MailRefused, Unavailable
from ringback.services.basics.outbound_ports import HttpFailure, UrlRefused
from ringback.services.basics.runtime import Runtime

H = TypeVar("H", Contact, Campaign, AttemptNotice)

_WEBHOOK_TIMEOUT_SECONDS = 10

Result = tuple[SendStatus, str | None]


def deliver_notice(
    rt: Runtime, holder: H, workspace: str, wording: Wording, again: Message
) -> dict[Medium, Send]:
    """Gives what was tried: nothing if the notice is not due, or another sender has it."""
    sender, now = rt.system.random_hex(12), rt.now()
    current: H | None = holder

    def change(mutate: Callable[[Notice], object]) -> Notice | None:
        nonlocal current
        current = current and rt.store.change(current, lambda it: it.notice and mutate(it.notice))
        return current.notice if current else None

    notice = change(lambda notice: notice.claim(sender, now))
    if notice is None or notice.sender != sender:
        return {}
    tried = {}
    for medium, earlier in [(medium, notice.sends[medium]) for medium in notice.pending]:
        tries = earlier.tries + 1
        status, detail = (
            _email(rt, wording.email) if medium == "email" else _post(rt, wording.post, workspace, tries)
        )
        tried[medium] = Send(status=status, tries=tries, at=rt.now(), detail=detail)
        notice = change(partial(Notice.record, sender=sender, tried=dict(tried), now=rt.now()))
    if notice and notice.due_at is not None:
        rt.send(again, not_before=notice.due_at)
    return tried


def _email(rt: Runtime, email: Email | None) -> Result:
    if email is None:
        return SendStatus.FAILED, "The campaign no longer has an escalation email."
    try:
        rt.mail.send(email)
    except MailRefused as error:
        return SendStatus.FAILED, str(error)
    except Unavailable as error:
        return SendStatus.PENDING, str(error)
    return SendStatus.SENT, None


def _post(rt: Runtime, post: Post | None, workspace: str, tries: int) -> Result:
    if post is None:
        return SendStatus.FAILED, "There is no longer a webhook URL."
    body = to_json(post.payload)
    try:
        headers = signed_headers(rt.webhook_secret(workspace), post.webhook_id, rt.now(), body)
        reply = rt.http.request(
            "POST", post.url, headers=headers, body=body, timeout=_WEBHOOK_TIMEOUT_SECONDS
        )
    except Unavailable as error:
        return SendStatus.PENDING, f"The signing secret could not be read: {error}"
    except HttpFailure as error:
        detail, may_pass = str(error), not isinstance(error, UrlRefused)
    else:
        if reply.ok:
            return SendStatus.SENT, f"HTTP {reply.status}"
        detail = f"HTTP {reply.status}"
        may_pass = post.retries_any_status or reply.status == 429 or reply.status >= 500
    return (SendStatus.PENDING if may_pass and tries <= post.retries else SendStatus.FAILED), detail
