"""A campaign pauses itself when dialling on would do harm or nothing."""

from collections.abc import Mapping, Sequence

from ringback.domain.calls.telephony import Fault
from ringback.domain.campaigns.campaign import Campaign, PauseReason
from ringback.domain.pacing.circuit_breaker import Health, Stage
from ringback.services.basics.logs import about, logger
from ringback.services.basics.runtime import Runtime

Errors = Mapping[tuple[str, Stage], Sequence[bool]]  # By connection and stage.

_CARRIER_ERRORS = PauseReason.CARRIER_FAILING, "Most recent dials on {} ended in carrier errors."
_PAUSES: dict[Stage, tuple[PauseReason, str]] = {
    "dials": _CARRIER_ERRORS,
    "calls": _CARRIER_ERRORS,
    "words": (
        PauseReason.CARRIER_FAILING,
        "On most recent calls that were picked up on {}, nothing was said: the carrier did not get its "
        "markup. Check that it can reach the stack's public URL, or the agent's own, and that the "
        "connection's credentials are the ones that sign its requests.",
    ),
    "results": (
        PauseReason.AGENT_NOT_REPORTING,
        "The agent posted no result for a run of calls that were picked up on {}. Check that it is "
        "running and can post to call-results, or turn off its reports_results.",
    ),
}
_USUAL_CURES = {
    PauseReason.BAD_CREDENTIALS: "Correct the connection's credentials, then resume.",
    PauseReason.CARRIER_NO_FUNDS: "Add funds to the carrier account, then resume.",
    PauseReason.CARRIER_MISCONFIGURED: "Correct the carrier account or the connection, then resume.",
}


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
    reason, detail = _PAUSES[health.connections[connection_ids[0]].tripped_by]
    return pause_itself(rt, campaign, reason, detail.format(", ".join(connection_ids)))


def pause_for_account(rt: Runtime, campaign: Campaign, fault: Fault, connection_id: str, words: str) -> None:
    """The carrier has said that no dial on this connection would go. An event cannot be resumed."""
    reason, detail = PauseReason(fault), f"{connection_id}: {words}"
    if not campaign.event:
        detail = f"{detail.rstrip('.')}. {_USUAL_CURES[reason]}"
    pause_itself(rt, campaign, reason, detail)


def note_errors(rt: Runtime, campaign: Campaign, health: Health | None, errors: Errors) -> None:
    """Feeds the circuit breaker with whether each dial or call went wrong."""
    if not campaign.settings.config.compliance.circuit_breaker:
        return
    now = rt.now()

    def note(health: Health) -> None:
        for (connection_id, stage), results in errors.items():
            health.note(connection_id, stage, results, campaign.epoch, now)

    pause_if_carriers_fail(rt, campaign, rt.store.change(health or Health(run=campaign.ref()), note))
