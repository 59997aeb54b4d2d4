"""Claims a contact's follow-up text, then sends it. As with a dial, one in doubt is never repeated."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from ringback.domain.agents.placeholders import fill
from ringback.domain.basics.times import MINUTE
from ringback.domain.calls.telephony import Fault, Hook, Placed, Placement, TextRequest
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.checks.screening import Clear, GiveUp, Wait
from ringback.domain.checks.wallet import Wallet
from ringback.domain.contacts.contact import Contact
from ringback.domain.contacts.contact_parts import FollowUp, TextStatus
from ringback.domain.messages import SendFollowUp
from ringback.domain.pacing.slot import FRESH, Slot
from ringback.domain.texts.follow_up import screen_text, try_later
from ringback.services.agents.load_agent_and_connections import load_agent_and_connections
from ringback.services.basics import links
from ringback.services.basics.aws_ports import Conflict, Unavailable
from ringback.services.basics.logs import about, logger
from ringback.services.basics.outbound_ports import Carrier, TooLate
from ringback.services.basics.runtime import Runtime
from ringback.services.checks.hold_funds import hold_funds
from ringback.services.checks.opt_out import entries_for, opt_out

# Longer than its sender can live.
_SENDING_SECONDS = 2 * MINUTE


def send_follow_up(rt: Runtime, message: SendFollowUp) -> None:
    ref, read_at = message.contact, rt.now()
    keys = Contact.key_for(ref), Campaign.key_of(ref.run), Wallet.key_for(ref.run.workspace)
    found = rt.store.get_many(keys)
    contact, campaign, wallet = found.get(keys[0]), found.get(keys[1]), found.get(keys[2])
    if not (contact and (text := contact.text) and text.due_at is not None):
        return
    is_due = text.due_at <= read_at
    if text.status is TextStatus.SENDING:
        if is_due:
            text.end(TextStatus.UNCONFIRMED, "Its sender never said whether the carrier took it.")
            _save(rt, contact)
        return
    listed = bool(entries_for(rt, ref.run.workspace, contact.phone_number))
    verdict = screen_text(contact, text, campaign, rt.now(), listed=listed) if campaign else GiveUp("deleted")
    if not (is_due or isinstance(verdict, GiveUp)):
        return
    if campaign and isinstance(verdict, Clear):
        sending = _Sending(rt, contact, text, campaign, min(verdict.until, read_at + FRESH))
        if (held := sending.send(wallet)) is None:
            return
        verdict = held
    if isinstance(verdict, Wait):
        text.wait(verdict.until, verdict.reason)
    elif isinstance(verdict, GiveUp):
        text.end(TextStatus.SKIPPED, verdict.reason)
    _save(rt, contact)


def _save(rt: Runtime, contact: Contact) -> None:
    with suppress(Conflict):  # It keeps its deadline, so it is looked at again.
        rt.store.save(contact)


@dataclass(frozen=True, slots=True)
class _Sending:
    rt: Runtime
    contact: Contact
    text: FollowUp
    campaign: Campaign
    allowed_until: float  # When the checks that cleared it stop holding.

    def send(self, wallet: Wallet | None) -> Wait | GiveUp | None:
        """Gives what stands in its way, if that is known before it is claimed."""
        rt, contact, text, claim = self.rt, self.contact, self.text, self.rt.system.random_hex(24)
        if isinstance(prepared := self._prepare(), GiveUp):
            return prepared
        slot = Slot(rt.now() + FRESH, contact.contact_id, contact.revision, "", "")
        if wallet and not (wallet.affordable(1) and hold_funds(rt, wallet, contact.run, claim, [slot])):
            return try_later(text, "no_funds", rt.now())
        text.status, text.reason, text.claim = TextStatus.SENDING, None, claim
        text.sent_at, text.due_at = rt.now(), rt.now() + _SENDING_SECONDS
        try:
            rt.store.save(contact)
        except (Conflict, Unavailable):
            placement = None  # The claim may have been written all the same, and is then taken back.
        else:
            placement = self._hand_over(*prepared)
        self._change(claim, lambda text: _note(text, placement, rt.now()))
        if placement and not isinstance(placement, Placed) and placement.fault is Fault.OPTED_OUT:
            opt_out(rt, contact.run.workspace, contact.phone_number, "carrier")
        logger.info("follow-up text tried", extra=about(contact.ref, was_sent=isinstance(placement, Placed)))
        return None

    def _prepare(self) -> tuple[Carrier, TextRequest] | GiveUp:
        """It comes from the number that rang them, so that a reply or a return call finds its way."""
        rt, contact, setup = self.rt, self.contact, load_agent_and_connections(self.rt, self.campaign)
        missed, rule = contact.attempt(self.text.after_attempt), self.campaign.settings.config.follow_up_text
        connection = setup.connections.get(missed.connection_id) if missed else None
        if not (missed and rule and connection and missed.caller in connection.phone_numbers):
            return GiveUp("setup_changed")
        language = setup.agent.settings.language if setup.agent else None
        words = fill(rule.text, contact.sayable, language, self.campaign.settings.config.contacts.date_order)
        if not words.strip():
            return GiveUp("blank")
        ref = contact.attempt_ref(missed)
        return (
            rt.carrier(connection),
            TextRequest(
                attempt_id=f"{ref.attempt_id}-text",  # With the dial's, it could be dropped as a repeat.
                token=missed.token,
                to=contact.phone_number,
                sender=missed.caller,
                text=words,
                status_url=f"{links.hooks_url(rt.settings, ref, missed)}/{Hook.RECEIPT}",
                results_url=links.results_url(rt.settings),
            ),
        )

    def _hand_over(self, carrier: Carrier, request: TextRequest) -> Placement | None:
        if (seconds := self.allowed_until - self.rt.now()) > 0:
            with suppress(TooLate), self.rt.http.sending_within(seconds):
                return carrier.send_text(request)
        return None

    def _change(self, claim: str, mutate: Callable[[FollowUp], None]) -> None:
        def change(contact: Contact) -> None:
            if contact.text and contact.text.claim == claim and contact.text.status is TextStatus.SENDING:
                mutate(contact.text)

        self.rt.store.update(self.contact.key, change)


def _note(text: FollowUp, placement: Placement | None, now: float) -> None:
    if placement is None:
        text.wait(now, "delayed")
    elif isinstance(placement, Placed):
        text.end(TextStatus.SENT)
    elif placement.fault is Fault.UNCONFIRMED:
        text.end(TextStatus.UNCONFIRMED, placement.detail)
    elif placement.fault.uses_attempt:
        text.end(TextStatus.FAILED, placement.detail)
    else:
        text.wait(try_later(text, placement.detail, now).until, placement.detail)
