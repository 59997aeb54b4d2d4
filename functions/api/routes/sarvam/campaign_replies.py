"""Any campaign in Sarvam's words, whichever routes made it."""

from typing import Literal, Self

from ringback.domain.basics.times import MINUTE, Moment
from ringback.domain.campaigns.campaign import Campaign, CampaignStatus
from ringback.domain.campaigns.campaign_settings import AttemptWebhook, ConnectionShare
from ringback.domain.campaigns.retry_policy import DEFAULT_SHORT_SECONDS, RetryConditions, RetryPolicy
from ringback.domain.campaigns.run import CompletionReason

from ...web.replies import Reply

Status = Literal["scheduled", "active", "paused", "ended", "cancelled"]

_STATUSES: dict[CampaignStatus, Status] = {
    CampaignStatus.DRAFT: "paused",  # It can be edited, and `resume` starts it.
    CampaignStatus.SCHEDULED: "scheduled",
    CampaignStatus.RUNNING: "active",
    CampaignStatus.PAUSED: "paused",
    CampaignStatus.COMPLETED: "ended",
}


class SarvamSummary(Reply):
    name: str
    campaign_id: str
    status: Status
    app_id: str | None
    app_type: Literal["agent"] = "agent"
    app_version: int | None
    description: str | None
    start_timestamp: Moment | None
    end_timestamp: Moment | None
    created_by: str
    created_at: Moment
    updated_by: str
    updated_at: Moment

    @staticmethod
    def of(campaign: Campaign) -> "SarvamSummary":
        settings = campaign.settings
        was_stopped = campaign.run.completion_reason is CompletionReason.MANUAL_STOP
        return SarvamSummary(
            name=settings.name,
            campaign_id=campaign.campaign_id,
            status="cancelled" if was_stopped else _STATUSES[campaign.status],
            app_id=settings.agent_id,
            app_version=settings.agent_version,
            description=settings.description,
            start_timestamp=settings.start_at or campaign.run.started_at,
            end_timestamp=settings.end_at,
            created_by=campaign.created_by,
            created_at=campaign.created_at,
            updated_by=campaign.updated_by,
            updated_at=campaign.updated_at,
        )


class RetryConfigInForce(Reply):
    max_retries: int
    retry_interval_minutes: list[int]
    retry_on: RetryConditions

    @classmethod
    def of(cls, policy: RetryPolicy) -> Self:
        conditions: dict[str, dict[str, object]] = {
            name: {"enabled": name in policy.on} for name in RetryConditions.model_fields
        }
        threshold = policy.short_duration_seconds or DEFAULT_SHORT_SECONDS
        conditions["short_duration"]["threshold_seconds"] = threshold
        return cls(
            max_retries=len(policy.delays),
            retry_interval_minutes=[delay // MINUTE for delay in policy.delays],
            retry_on=RetryConditions.model_validate(conditions),
        )


class AppConfigInForce(Reply):
    app_id: str | None
    app_version: int | None
    app_type: Literal["agent"] = "agent"
    attempts_per_second: float
    connection_configs: list[ConnectionShare]
    webhook_config: AttemptWebhook | None
    retry_config: RetryConfigInForce | None


class ScheduleInForce(Reply):
    timezone: str
    allowed_start_time: str | None
    allowed_end_time: str | None
    allowed_days: list[str]


class SarvamCampaign(SarvamSummary):
    allowed_schedule: ScheduleInForce
    app_config: AppConfigInForce
    pause_detail: str | None

    @staticmethod
    def of(campaign: Campaign) -> "SarvamCampaign":
        settings, policy = campaign.settings, campaign.policy
        window = settings.config.time_window
        return SarvamCampaign(
            **dict(SarvamSummary.of(campaign)),
            allowed_schedule=ScheduleInForce(
                timezone=window.zone,
                allowed_start_time=window.start,
                allowed_end_time=window.end,
                allowed_days=list(window.days),
            ),
            app_config=AppConfigInForce(
                app_id=settings.agent_id,
                app_version=settings.agent_version,
                attempts_per_second=settings.config.attempts_per_second,
                connection_configs=settings.connections,
                webhook_config=settings.config.webhook,
                retry_config=RetryConfigInForce.of(policy) if policy.delays else None,
            ),
            pause_detail=campaign.pause_detail,
        )
