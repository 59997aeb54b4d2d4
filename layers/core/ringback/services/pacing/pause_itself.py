"""A campaign pauses itself when dialling on would do harm or nothing."""

from collections.abc import Mapping, Sequence

from ringback.domain.campaigns.campaign import Campaign, PauseReason
from ringback.domain.pacing.circuit_breaker import Health, Stage
from ringback.services.basics.logs import about, logger
from ringback.services.basics.runtime import Runtime


def pause_itself(rt: Runtime, seen: Campaign, reason: PauseReason, detail: str) -> Campaign:
    """Does nothing if someone has paused, resumed or stopped it since `seen`, so there is one notice."""
    now = rt.now()

    def pause(campaign: Campaign) -> None:
        if campaign.is_dialling(seen.ref(), seen.epoch):
            campaign.pause_itself(reason, detail, now)

    campaign = rt.store.update(seen.key, pause) or seen
    if campaign.updated_at == now:
        rt.metrics.count("CampaignsPaused")
        logger.warning("campaign paused itself", extra=about(seen.ref(), reason=reason, detail=detail))
    return campaign


def pause_if_carriers_fail(rt: Runtime, campaign: Campaign, health: Health | None) -> Campaign:
    connection_ids = [share.connection_id for share in campaign.settings.connections]
    if health is None or not health.all_resting(connection_ids, campaign.epoch, rt.now()):
        return campaign
    detail = f"Most recent dials on {', '.join(connection_ids)} ended in carrier errors."
    return pause_itself(rt, campaign, PauseReason.CARRIER_FAILING, detail)


def note_errors(
    rt: Runtime, campaign: Campaign, health: Health | None, stage: Stage, errors: Mapping[str, Sequence[bool]]
) -> None:
    """Feeds the circuit breaker, by connection, with whether each dial or call was a carrier error."""
    if not campaign.settings.config.compliance.circuit_breaker:
        return
    now = rt.now()

    def note(health: Health) -> None:
        for connection_id, results in errors.items():
            health.note(connection_id, stage, results, campaign.epoch, now)

    pause_if_carriers_fail(rt, campaign, rt.store.change(health or Health(run=campaign.ref()), note))
