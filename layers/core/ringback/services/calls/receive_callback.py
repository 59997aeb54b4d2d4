"""What carriers tell us: how a call is going, and which key was pressed."""

from ringback.domain.agents.agent import OPT_OUT, Agent, AgentSettings
from ringback.domain.agents.placeholders import fill
from ringback.domain.basics.errors import Forbidden
from ringback.domain.basics.inputs import normalised
from ringback.domain.basics.refs import AttemptRef
from ringback.domain.calls.attempt import Attempt
from ringback.domain.calls.telephony import Callback, CallReport, Hook, Markup, Speech
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.connections.connection import Connection
from ringback.domain.contacts.contact import Contact
from ringback.services.agents.load_agent_and_connections import at_version
from ringback.services.basics import links
from ringback.services.basics.outbound_ports import Carrier
from ringback.services.basics.runtime import Runtime
from ringback.services.calls.record_facts import record_fact, record_report
from ringback.services.checks.opt_out import opt_out
from ringback.services.pacing.hasten_pacer import offer_free_slot

_HANG_UP = Speech()


def receive_callback(
    rt: Runtime, connection_id: str, ref: AttemptRef, token: str, hook: Hook, callback: Callback
) -> Markup | None:
    """Gives the markup that the carrier is waiting for, if it is. A stale callback changes nothing."""
    carrier = _carrier(rt, ref.contact.run.workspace, connection_id)
    report = carrier.read_callback(callback)
    contact = rt.store.get(Contact.key_for(ref.contact))
    attempt = contact and contact.attempt(ref.number, token)
    campaign = rt.recent(Campaign.key_of(ref.contact.run))
    speech = _HANG_UP
    if contact and attempt and campaign and attempt.connection_id == connection_id:
        if hook is Hook.KEYS:
            _record_key(rt, contact, attempt, campaign, report)
        else:
            was_on = attempt.ended_at is None
            contact = record_report(rt, contact, attempt, report, campaign)
            if was_on and attempt.ended_at and campaign.settings.config.concurrency_limit:
                offer_free_slot(rt, contact.run)
        if hook is Hook.ANSWER and (attempt := contact.attempt(ref.number, token)):
            speech = _greeting(rt, contact, attempt, _agent(rt, campaign, attempt))
    return carrier.render(speech) if hook in (Hook.ANSWER, Hook.KEYS) else None


def _carrier(rt: Runtime, workspace: str, connection_id: str) -> Carrier:
    if connection := rt.recent(Connection.key_for(workspace, connection_id)):
        return rt.carrier(connection)
    raise Forbidden("The signature cannot be checked.")


def _agent(rt: Runtime, campaign: Campaign, attempt: Attempt) -> AgentSettings:
    """The agent as it was when the attempt was dialled."""
    key = Agent.key_for(campaign.workspace, attempt.agent_id)
    agent = at_version(rt, rt.recent(key), attempt.agent_version) or rt.store.get(key)
    return agent.settings if agent else AgentSettings()


def _greeting(rt: Runtime, contact: Contact, attempt: Attempt, agent: AgentSettings) -> Speech:
    words = agent.voicemail_message if attempt.machine else agent.say
    hooks_url = links.hooks_url(rt.settings, contact.attempt_ref(attempt), attempt)
    return Speech(
        text=words and fill(words, contact.all_variables, agent.language),
        language=agent.language,
        voice=agent.voice,
        keys_url=f"{hooks_url}/{Hook.KEYS}" if agent.keys and not attempt.machine else None,
    )


def _record_key(
    rt: Runtime, contact: Contact, attempt: Attempt, campaign: Campaign, report: CallReport
) -> None:
    disposition = (_agent(rt, campaign, attempt).keys or {}).get(report.digits or "")
    if disposition is None:
        return
    if normalised(disposition) == OPT_OUT:
        opt_out(rt, campaign.workspace, contact.phone_number, "key_press")
    record_fact(rt, contact, attempt, campaign, lambda attempt, _: attempt.hear_key(disposition))
