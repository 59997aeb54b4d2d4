"""Changes one notice wherever it now stands, and never a later one that has taken its place."""

from collections.abc import Callable
from typing import TypeVar

from ringback.domain.basics.refs import ContactRef
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.campaigns.notice import Notice
from ringback.domain.contacts.contact import Contact
from ringback.domain.notices.attempt_notice import AttemptNotice
from ringback.domain.notices.expiry_notice import ExpiryNotice
from ringback.domain.notices.outbox import Outbox
from ringback.domain.notices.reply_notice import ReplyNotice
from ringback.services.basics.runtime import Runtime
from ringback.services.contacts.past_ladders import ladder_that_raised

Holder = TypeVar("Holder", Contact, Campaign, AttemptNotice, ExpiryNotice, Outbox, ReplyNotice)


def change_notice(
    rt: Runtime, holder: Holder, raised_at: float, mutate: Callable[[Notice], object]
) -> Holder | None:
    """Gives the record that holds it, if any still does."""

    def change(latest: Holder) -> None:
        if latest.notice and latest.notice.raised_at == raised_at:
            mutate(latest.notice)

    changed = rt.store.change(holder, change)
    if changed and changed.notice and changed.notice.raised_at == raised_at:
        if isinstance(changed, Contact) and changed.is_past:
            _show_on_the_contact(rt, changed, changed.notice)
        return changed
    if isinstance(changed, Contact) and (past := ladder_that_raised(rt, changed, raised_at)):
        return change_notice(rt, past, raised_at, mutate)
    return None


def _show_on_the_contact(rt: Runtime, past: Contact, notice: Notice) -> None:
    """The desk reads it from the copy that the contact keeps."""

    def copy(contact: Contact) -> None:
        shown = contact.earlier_notice
        if shown is None or shown.raised_at < notice.raised_at:  # A late result raised it.
            contact.earlier_notice = notice
        elif shown.raised_at == notice.raised_at:
            shown.sends, shown.accepted = notice.sends, notice.accepted

    rt.store.update(Contact.key_for(ContactRef(past.run, past.contact_id)), copy)
