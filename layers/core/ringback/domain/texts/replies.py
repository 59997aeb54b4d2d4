"""What a reply by text means, and what a contact keeps of it."""

import unicodedata
from collections.abc import Mapping

from ringback.domain.contacts.contact import Contact
from ringback.domain.contacts.contact_parts import TextReply

MOST_REPLIES = 10
LONGEST_REPLY = 320


def disposition_of(text: str, text_replies: Mapping[str, str] | None) -> str | None:
    """Only a whole message counts: "yes, but not on Monday" is for a person to read."""
    words = _plain(text)
    return next((it for word, it in (text_replies or {}).items() if words and _plain(word) == words), None)


def keep_reply(contact: Contact, reply: TextReply) -> None:
    """The oldest gives way, unless it is the one that settled the contact."""
    if any(it.reply_id == reply.reply_id for it in contact.replies):
        return
    contact.replies.append(reply.model_copy(update={"text": reply.text[:LONGEST_REPLY]}))
    if len(contact.replies) > MOST_REPLIES:
        settling = next((it for it in reversed(contact.replies) if it.disposition), None)
        contact.replies.remove(next(it for it in contact.replies if it is not settling))


def _plain(text: str) -> str:
    """Without case, accents, or the marks round it. A question mark stays, since "yes?" is no yes."""
    letters = (
        it for it in unicodedata.normalize("NFKD", text).casefold() if unicodedata.category(it) != "Mn"
    )
    return " ".join("".join(letters).split()).strip(" .,!\u00a1\u3002\"'\u201c\u201d")
