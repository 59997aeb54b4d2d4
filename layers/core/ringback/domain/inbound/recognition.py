"""Which of the contacts on a number a call or a text is about. In doubt, it is about none of them."""

from collections.abc import Sequence
from dataclasses import dataclass

from ringback.domain.basics.times import DAY
from ringback.domain.calls.attempt import Attempt
from ringback.domain.calls.outcomes import LIVE, PERMANENT, WAITING, ContactStatus
from ringback.domain.calls.telephony import Channel
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.campaigns.run import CompletionReason
from ringback.domain.connections.connection import Connection
from ringback.domain.contacts.contact import Contact

RECENT_SECONDS = 7 * DAY


@dataclass(frozen=True, slots=True)
class Candidate:
    campaign: Campaign
    contact: Contact

    @property
    def last_dial(self) -> Attempt | None:
        """The last in this ladder that can have rung the number that they have now."""
        contact = self.contact
        rang = (it for it in reversed(contact.attempts) if it.outcome not in PERMANENT and not it.refusal)
        return next((it for it in rang if contact.number_dialled(it) == contact.phone_number), None)

    @property
    def texted_at(self) -> float | None:
        return self.contact.text.sent_at if self.contact.text else None

    @property
    def person(self) -> tuple[str, str | None]:
        """What the records of one contact share, in all of its runs and ladders."""
        return self.campaign.campaign_id, self.contact.external_id

    @property
    def has_begun(self) -> bool:
        run = self.campaign.run_of(self.contact.run)
        return bool(run and run.started_at)

    @property
    def run_is_open(self) -> bool:
        run = self.campaign.run_of(self.contact.run)
        return bool(run and run.started_at and not run.leftover_status)

    @property
    def is_waiting(self) -> bool:
        return self.run_is_open and self.contact.status in WAITING | LIVE

    @property
    def is_called_off(self) -> bool:
        run = self.campaign.run_of(self.contact.run)
        is_stopped = run is None or run.completion_reason is CompletionReason.MANUAL_STOP
        return is_stopped or self.contact.cancellation is not None

    def was_rung_lately(self, now: float) -> bool:
        return self.last_dial is not None and now - self.last_dial.attempted_at <= RECENT_SECONDS

    @property
    def contacted_at(self) -> float:
        return max(self.last_dial.attempted_at if self.last_dial else 0, self.texted_at or 0)

    def was_contacted_lately(self, now: float) -> bool:
        return now - self.contacted_at <= RECENT_SECONDS

    def is_text_since(self, moment: float) -> bool:
        """Whether it is a scheduled text that has gone since then, which a reply may be the answer to."""
        event = self.campaign.event
        return event is not None and event.channel is Channel.TEXT and self.contacted_at > moment

    def waits_to_repeat(self, earlier: "Candidate") -> bool:
        """Whether it is the copy that a restart made of that one, and waits for its first call."""
        is_later = self.contact.run == self.campaign.ref() != earlier.contact.run
        is_unrung = self.contact.status is ContactStatus.PENDING and not self.contact.attempts_made
        # One that was added to the run, and not copied, is a call that the user wants anew.
        is_copy = self.person == earlier.person and self.contact.position == earlier.contact.position
        return is_copy and is_later and is_unrung

    def uses(self, connection: Connection, number: str | None = None) -> bool:
        """Whether its campaign rings through this connection, and from this number if one is given."""
        name = connection.connection_id
        callers = [it.caller for it in self.contact.attempts if it.connection_id == name]
        for share in (it for it in self.campaign.settings.connections if it.connection_id == name):
            callers += connection.phone_numbers if share.phone_numbers is None else share.phone_numbers
        return bool(callers) if number is None else number in callers


def returning_caller(
    candidates: Sequence[Candidate], connection: Connection, called: str, now: float
) -> Candidate | None:
    """The one who waits, or else the one who was never reached, or else the only one.

    Whichever run or ladder rang them, the call belongs to the latest that has begun.
    """
    lately = {it.person for it in candidates if it.was_rung_lately(now)}
    records = [it for it in candidates if it.person in lately and not it.contact.is_past]
    cancelled = {it.person for it in _latest_runs(records) if it.contact.cancellation}  # If only in a draft.
    rung = [
        it
        for it in _latest_runs([it for it in records if it.has_begun and it.person not in cancelled])
        if it.campaign.settings.config.return_calls and it.uses(connection, called) and not it.is_called_off
    ]
    return _only(
        [it for it in rung if it.is_waiting] or [it for it in rung if not it.contact.picked_up] or rung
    )


def replying_contact(candidates: Sequence[Candidate], now: float) -> Candidate | None:
    """A reply names no one, so anyone else who waits, or was texted and is unreached, puts it in doubt."""
    events = [it for it in candidates if it.campaign.event]
    candidates = [it for it in candidates if not it.campaign.event]
    asked = _latest_runs([it for it in candidates if it.was_contacted_lately(now) and not it.is_called_off])
    unreached = [it for it in asked if not it.contact.picked_up]
    waiting = [it for it in candidates if it.is_waiting and not it.is_called_off]
    waiting = [it for it in waiting if not any(it.waits_to_repeat(earlier) for earlier in asked)]
    expected = waiting + [it for it in unreached if it.texted_at and not it.is_waiting]
    found = _only(expected or unreached or asked)
    if found is None or not any(found is it for it in asked):
        return None
    return None if any(event.is_text_since(found.contacted_at) for event in events) else found


def _latest_runs(candidates: Sequence[Candidate]) -> list[Candidate]:
    """A restart copies a contact, and the copy is the same person. They come the oldest run first."""
    return list({it.person: it for it in candidates}.values())


def _only(candidates: Sequence[Candidate]) -> Candidate | None:
    return candidates[0] if len(candidates) == 1 else None
