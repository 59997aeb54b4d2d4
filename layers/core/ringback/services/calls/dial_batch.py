"""Dials one batch, each contact at its own moment and in parallel."""

from ringback.domain.basics.refs import ContactRef
from ringback.domain.calls.dialled_batch import DialledBatch
from ringback.domain.calls.telephony import Placement
from ringback.domain.campaigns.agent_and_connections import AgentAndConnections
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.checks.screening import Clear, Suppress, Wait
from ringback.domain.contacts.contact import Contact
from ringback.domain.messages import DialBatch
from ringback.domain.pacing.circuit_breaker import Health
from ringback.domain.pacing.dial_plan import FRESH, TOLERANCE, Slot
from ringback.services.agents.load_agent_and_connections import load_agent_and_connections
from ringback.services.basics.aws_ports import Unavailable
from ringback.services.basics.logs import about, logger
from ringback.services.basics.runtime import Runtime
from ringback.services.calls.follow_up_dials import FollowUp
from ringback.services.calls.place_dial import Dial
from ringback.services.checks.screen_contacts import hold_back, screen_found, screening_keys
from ringback.services.checks.scrub_number import ALLOWED_FOR_SECONDS, scrub_number

_READ_AHEAD_SECONDS = 0.15
_REMEMBER_SECONDS = 5


def dial_batch(rt: Runtime, batch: DialBatch) -> None:
    """A dial that misses its moment is dropped. Its contact is still due, and the pacer releases it again."""
    agent_and_connections = rt.now() < batch.slots[-1].at + TOLERANCE and _agent_and_connections(rt, batch)
    dialled = _dial_all(rt, batch, agent_and_connections) if agent_and_connections else 0
    rt.metrics.count("Dials", dialled)
    rt.metrics.count("DialsMissed", len(batch.slots) - dialled)
    rt.metrics.count("BatchesMissed", not dialled)


def _agent_and_connections(rt: Runtime, batch: DialBatch) -> AgentAndConnections | None:
    def load() -> AgentAndConnections | None:
        campaign = rt.store.get(Campaign.key_of(batch.run))
        return (
            load_agent_and_connections(rt, campaign)
            if campaign and campaign.is_dialling(batch.run, batch.epoch)
            else None
        )

    # A campaign's settings cannot change within an epoch.
    return rt.remember(("setup", batch.run, batch.epoch), _REMEMBER_SECONDS, load)


def _dial_all(rt: Runtime, batch: DialBatch, agent_and_connections: AgentAndConnections) -> int:
    """Gives how many went to the carrier."""
    agent, connections = agent_and_connections.agent, agent_and_connections.connections
    slots = [slot for slot in batch.slots if slot.connection_id in connections]
    if agent is None or not slots:
        return 0
    carriers = {
        name: rt.carrier(connections[name]) for name in sorted({slot.connection_id for slot in slots})
    }
    refs = [ContactRef(batch.run, slot.contact_id) for slot in slots]
    dialled_batch = DialledBatch(
        run=batch.run, batch_id=batch.batch_id, contact_ids=[ref.contact_id for ref in refs]
    )
    rt.store.insert(dialled_batch)  # A repeat of the batch finds it there.
    scrubbed = _scrub(rt, agent_and_connections.campaign, refs)

    rt.sleep_until(slots[0].at - _READ_AHEAD_SECONDS)
    fresh_until = rt.now() + FRESH
    keys = [
        Campaign.key_of(batch.run),
        Health.key_for(batch.run),
        *screening_keys(agent_and_connections.campaign, refs),
    ]
    found = rt.store.get_many(keys)
    campaign, health = found.get(Campaign.key_of(batch.run)), found.get(Health.key_for(batch.run))
    if campaign is None or not campaign.is_dialling(batch.run, batch.epoch):
        return 0
    resting = health.resting(batch.epoch, rt.now()) if health else set()

    def dial(slot: Slot) -> Placement | None:
        contact = found.get(Contact.key_for(ContactRef(batch.run, slot.contact_id)))
        if contact is None or contact.revision != slot.revision or slot.connection_id in resting:
            return None
        rt.sleep_until(slot.at)
        verdict = scrubbed.get(slot.contact_id) or screen_found(
            found, contact, campaign, max(rt.now(), slot.at)
        )
        if not isinstance(verdict, Clear):
            hold_back(rt, contact, campaign, verdict)
            return None
        route = connections[slot.connection_id], carriers[slot.connection_id]
        cleared = Dial(rt, batch, slot, campaign, agent, *route, min(fresh_until, verdict.until))
        if cleared.is_on_time:
            return cleared.place(contact)
        if slot.contact_id in scrubbed:
            contact.scrubbed_until = rt.now() + ALLOWED_FOR_SECONDS
            hold_back(rt, contact, campaign, Wait(contact.due_at, "registry_slow"))
        return None

    def dial_alone(slot: Slot) -> None:
        try:
            if placement := dial(slot):
                follow_up.note(slot, placement)
        except Unavailable:  # The others' call ids must still be kept; the sweeper sees to this one.
            logger.exception("dial interrupted", extra=about(ContactRef(batch.run, slot.contact_id)))

    follow_up = FollowUp(rt, dialled_batch, campaign, health)
    rt.system.parallel(dial_alone, slots)
    follow_up.close()
    return len(follow_up.placements)


def _scrub(rt: Runtime, campaign: Campaign, refs: list[ContactRef]) -> dict[str, Wait | Suppress | None]:
    if not (url := campaign.settings.config.compliance.scrub_url):
        return {}
    contacts = rt.store.get_many(map(Contact.key_for, refs)).all(Contact)
    unchecked = [contact for contact in contacts if contact.scrubbed_until <= rt.now()]
    verdicts = rt.system.parallel(lambda contact: scrub_number(rt, url, contact), unchecked)
    return {contact.contact_id: verdict for contact, verdict in zip(unchecked, verdicts, strict=True)}
