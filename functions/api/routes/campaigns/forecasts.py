"""What a campaign will do, before it does it."""

from typing import Any

from pydantic import Field

from ringback.domain.basics.inputs import Id, Input
from ringback.domain.campaigns.campaign import MAX_RUNS
from ringback.domain.forecast import Assumptions, Forecast
from ringback.services.forecast.forecast_campaign import forecast_campaign, learn_from_run

from ...web.request import Request
from ...web.routing import Router
from .campaign_replies import without_echoed_retry
from .campaigns import PREFIX, campaign_of

router = Router(PREFIX, "Figures")


class EarlierRun(Input):
    campaign_id: Id | None = Field(default=None, description="This campaign, unless another is named.")
    run_number: int | None = Field(default=None, ge=1, le=MAX_RUNS, description="The latest, by default.")


class ForecastOptions(Input):
    assumptions: Assumptions = Field(default_factory=Assumptions)
    like: EarlierRun | None = Field(default=None, description="A run to take outcomes and talk time from.")
    settings: dict[str, Any] = Field(default={}, description="Changes to try out, as PATCH takes them.")


@router.post("/{campaign_id}/forecast", reads_only=True)
def read_forecast(request: Request, campaign_id: str, body: ForecastOptions) -> Forecast:
    """Forecast a campaign, as if it were started or resumed now

    Nothing is saved, so a viewer may ask.
    """
    campaign, assumptions = campaign_of(request, campaign_id), body.assumptions
    if body.like:
        earlier = campaign_of(request, body.like.campaign_id) if body.like.campaign_id else campaign
        assumptions = learn_from_run(request.rt, assumptions, earlier, body.like.run_number)
    return forecast_campaign(request.rt, campaign, assumptions, without_echoed_retry(body.settings))
