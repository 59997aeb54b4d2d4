"""Forecasts a job with no stack, as the draft that it would become."""

from ringback.domain.basics.inputs import parse
from ringback.domain.campaigns.campaign import SYSTEM, Campaign
from ringback.domain.campaigns.campaign_settings import CampaignSettings, ConnectionShare
from ringback.domain.campaigns.run import Run
from ringback.domain.figures.figures import Figures
from ringback.domain.forecast import Assumptions, Crowd, Forecast, forecast
from ringback.domain.preview.oversights import oversights
from ringback_cli.job import Job, as_contact

_NO_ID = "offline"


def forecast_job(job: Job, assumptions: Assumptions, connection_rate: float | None, now: float) -> Forecast:
    settings = parse(CampaignSettings, job.body)
    settings.connections = settings.connections or [ConnectionShare(connection_id="default")]
    run = Run(run_id=_NO_ID, number=1, list_id=_NO_ID, imported=job.contents)
    stamps = {"created_by": SYSTEM, "created_at": now, "updated_by": SYSTEM, "updated_at": now}
    draft = Campaign.model_validate(
        {"workspace": _NO_ID, "campaign_id": _NO_ID, "settings": settings, "runs": [run], **stamps}
    )
    sample = [as_contact(row, draft.ref()) for row in job.rows.sample]
    rates = {share.connection_id: connection_rate for share in settings.connections if connection_rate}
    agent = job.agent.settings if job.agent else None
    amiss = oversights(draft, agent, job.rows.census, sends_email=True)
    return forecast(
        draft,
        Crowd(job.rows.contacts, sample),
        assumptions,
        now,
        connection_rates=rates,
        figures=Figures(),
        agent=agent,
        oversights=amiss,
    )
