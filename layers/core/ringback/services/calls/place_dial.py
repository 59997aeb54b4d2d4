"""Claims one contact, then dials it. No carrier's dial is idempotent, so the order is everything."""

from contextlib import suppress
from dataclasses import dataclass

from ringback.domain.agents.agent import Agent
from ringback.domain.agents.placeholders import fill
from ringback.domain.calls.attempt import Attempt
from ringback.domain.calls.extension import extension_of
from ringback.domain.calls.telephony import (
    CallReport,
    Channel,
    DialRequest,
    Fault,
    Hook,
    Placement,
    Refused,
    TextRequest,
)
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.checks.call_history import CallHistory
from ringback.domain.checks.number_lock import LOOK_AGAIN_SECONDS
from ringback.domain.checks.screening import Wait, held_by_caps
from ringback.domain.connections.connection import Connection
from ringback.domain.contacts.contact import ON_ANOTHER_CALL, Contact
from ringback.domain.contacts.voicemail import leaves_message
from ringback.domain.messages import DialBatch
from ringback.domain.pacing.slot import TOLERANCE, Slot
from ringback.services.basics import links
from ringback.services.basics.aws_ports import Conflict, Unavailable
from ringback.services.basics.logs import about, logger
from ringback.services.basics.outbound_ports import Carrier, TooLate
from ringback.services.basics.runtime import Runtime
from ringback.services.calls.record_facts import record_report, withdraw_attempt
from ringback.services.checks.lock_number import lock_number

# How long an unconfirmed dial's callback is waited for before the carrier is asked.
_UNCONFIRMED_SECONDS = 60


@dataclass(frozen=True, slots=True)
class Dial:
    rt: Runtime
    batch: DialBatch
    slot: Slot
    campaign: Campaign
    agent: Agent
    connection: Connection
    carrier: Carrier
    allowed_until: float  # When the checks that cleared it stop holding.

    @property
    def is_on_time(self) -> bool:
        return self.rt.now() < min(self.slot.at + TOLERANCE, self.allowed_until)

    def place(self, contact: Contact) -> Placement | None:
        """`None` if nothing went to the carrier."""
        attempt, due_at, reason = self._new_attempt(contact), contact.due_at, contact.reason
        request = self._request(contact, attempt)
        contact.begin(attempt)
        try:
            self.rt.store.save(contact)
            if wait := self._take_number(contact, attempt) or self._count_against_caps(contact, attempt):
                due_at, reason = wait.until, wait.reason
            may_go = wait is None
        except (Conflict, Unavailable):
            may_go = False  # The claim may have been written all the same.
        placement = self._send(request) if may_go and self.is_on_time else None
        if placement is None:
            withdraw_attempt(self.rt, contact.ref, attempt, due_at, reason)
            return None
        fault = placement.fault if isinstance(placement, Refused) else None
        logger.info("dialled", extra=about(contact.attempt_ref(attempt), fault=fault))
        if isinstance(placement, Refused):
            self._record_refusal(contact, attempt, placement, due_at, reason)
        return placement

    def _send(self, request: DialRequest | TextRequest) -> Placement | None:
        with suppress(TooLate), self.rt.http.sending_within(self.allowed_until - self.rt.now()):
            if isinstance(request, TextRequest):
                return self.carrier.send_text(request)
            return self.carrier.dial(request)
        return None

    @property
    def _text(self) -> str | None:
        event = self.campaign.event
        return event.text if event and event.channel is Channel.TEXT else None

    def _new_attempt(self, contact: Contact) -> Attempt:
        traits, agent = self.rt.carriers.traits(self.connection.carrier), self.agent.settings
        is_call, config = self._text is None, self.campaign.settings.config
        detects = is_call and traits.detects_machines and self._detects_machines(contact)
        owes_words = is_call and (agent.speaks or bool(agent.stream_url)) and traits.asks_for_words
        return Attempt(
            number=contact.attempts_made + 1,
            kind=contact.next_kind,
            token=self.rt.system.random_hex(32),
            batch_id=self.batch.batch_id,
            connection_id=self.slot.connection_id,
            caller=self.slot.caller,
            agent_id=self.agent.agent_id,
            agent_version=self.agent.version,
            attempted_at=self.rt.now(),
            awaits_verdict=detects,
            awaits_result=is_call and (agent.reports_results or traits.hosts_agents),
            on_platform=traits.hosts_agents,
            is_polled=self.connection.results_by == "polling",
            ends_by_result=traits.ends_by_result,
            allows_callback=agent.allow_callbacks,
            counted=self.batch.counts_calls,
            epoch=self.campaign.epoch,
            owes_words=owes_words,
            listens_first=owes_words and detects and traits.listens_first,
            streams=is_call and bool(agent.stream_url),
            asks_for_key=is_call and bool(agent.keys),
            withholds_message=not leaves_message(contact, self.campaign, self.rt.now()),
            message_reaches=config.voicemail.counts_as_reached,
        )

    def _detects_machines(self, contact: Contact) -> bool:
        """A switchboard's greeting would be taken for a machine, and Twilio will not do both."""
        return self.campaign.settings.config.machine_detection and not extension_of(contact.variables)

    def _request(self, contact: Contact, attempt: Attempt) -> DialRequest | TextRequest:
        settings, agent, variables = self.rt.settings, self.agent.settings, contact.all_variables
        ref = contact.attempt_ref(attempt)
        hooks_url = links.hooks_url(settings, ref, attempt)
        if self._text is not None:
            return TextRequest(
                attempt_id=ref.attempt_id,
                token=attempt.token,
                to=contact.phone_number,
                sender=attempt.caller,
                # A text of stored format 1 was never checked, and its braces may be part of the message.
                text=fill(self._text, variables, agent.language, keep_unknown=True),
                status_url=f"{hooks_url}/{Hook.STATUS}",
                results_url=links.results_url(settings),
            )
        order = self.campaign.settings.config.contacts.date_order
        message = None if attempt.withholds_message else agent.voicemail_message
        return DialRequest(
            attempt_id=ref.attempt_id,
            token=attempt.token,
            to=contact.phone_number,
            caller=attempt.caller,
            hooks_url=hooks_url,
            config_url=self.campaign.settings.config_url or links.config_url(settings),
            results_url=links.results_url(settings),
            agent_id=self.agent.agent_id,
            variables=variables,
            agent_url=agent.url,
            platform_agent_id=agent.platform_agent_id,
            is_polled=attempt.is_polled,
            assistant_id=agent.telnyx_assistant_id,
            say=agent.say and fill(agent.say, contact.sayable, agent.language, order),
            play=agent.play,
            voicemail_message=message and fill(message, contact.sayable, agent.language, order),
            detect_machine=self._detects_machines(contact),
            extension=extension_of(variables),
        )

    def _take_number(self, contact: Contact, attempt: Attempt) -> Wait | None:
        if lock_number(self.rt, self.campaign, contact, attempt):
            return None
        return Wait(self.rt.now() + LOOK_AGAIN_SECONDS, ON_ANOTHER_CALL)

    def _count_against_caps(self, contact: Contact, attempt: Attempt) -> Wait | None:
        """Checks and counts in one write, so that racing campaigns cannot both take the last call."""
        if not attempt.counted:
            return None
        wait = None

        def count(history: CallHistory) -> None:
            nonlocal wait
            if attempt.token not in history.dials:
                wait = held_by_caps(contact, attempt.kind, self.campaign, history, self.rt.now())
                if wait is None:
                    history.add(attempt.token, self.allowed_until)

        self.rt.store.upsert(
            CallHistory(workspace=contact.run.workspace, contact_id=contact.number_hash), count
        )
        return wait

    def _record_refusal(
        self, contact: Contact, attempt: Attempt, refusal: Refused, due_at: float, reason: str | None
    ) -> None:
        if refusal.fault.pauses:
            withdraw_attempt(self.rt, contact.ref, attempt, due_at, reason)
        elif refusal.fault is Fault.UNCONFIRMED:
            check_at = self.rt.now() + _UNCONFIRMED_SECONDS
            self.rt.store.change(contact, lambda it: it.doubt_dial(attempt.token, refusal.detail, check_at))
        else:
            report = CallReport(fault=refusal.fault, detail=refusal.detail, cause=refusal.cause)
            record_report(self.rt, contact, attempt, report, self.campaign, dial_failed=True)
