"""A campaign as Sarvam's clients write it, and the settings that it stands for."""

from typing import Annotated, Any, Literal

from pydantic import Field

from ringback.domain.basics.errors import Invalid
from ringback.domain.basics.inputs import Id, Input, SmallObject, form, merged, parse
from ringback.domain.basics.times import DAY, Moment, ZoneName
from ringback.domain.campaigns.campaign_settings import (
    AttemptWebhook,
    CampaignSettings,
    ConnectionShare,
    Name,
    Rate,
)
from ringback.domain.campaigns.retry_policy import RetryConfig
from ringback.domain.hours.time_window import Day, EndTime, StartTime

_SOONEST_SECONDS = 120

Json = dict[str, Any]
Description = Annotated[str, Field(max_length=150)]
ConnectionConfigs = Annotated[list[ConnectionShare], Field(min_length=1, max_length=10)]


class AllowedSchedule(Input):
    timezone: ZoneName
    allowed_start_time: StartTime
    allowed_end_time: EndTime
    allowed_days: list[Day] = Field(min_length=1, max_length=7)

    def as_time_window(self) -> Json:
        return {
            "timezone": self.timezone,
            "start": self.allowed_start_time,
            "end": self.allowed_end_time,
            "days": self.allowed_days,
        }


class AppConfigChange(Input):
    app_id: Id | None = None
    app_version: int | None = Field(default=None, ge=1, le=1_000_000)
    app_type: Literal["agent"] = "agent"
    attempts_per_second: Rate | None = None
    connection_configs: ConnectionConfigs | None = None
    webhook_config: AttemptWebhook | None = None
    retry_config: RetryConfig | None = None
    phone_rotation: SmallObject | None = Field(
        default=None, description="Ignored: numbers always take turns."
    )

    def as_patch(self) -> Json:
        given, shares = self.model_fields_set, self.connection_configs
        config = _without_nulls(attempts_per_second=self.attempts_per_second)
        if "webhook_config" in given:
            config["webhook"] = self.webhook_config and self.webhook_config.model_dump()
        if "retry_config" in given:
            config["retry_config"] = _retry_patch(self.retry_config)
        patch = _without_nulls(agent_id=self.app_id, connections=shares, config=config)
        # A version that was pinned for another agent means nothing for this one.
        return patch | ({"agent_version": self.app_version} if self.app_id or "app_version" in given else {})


class AppConfig(AppConfigChange):
    app_id: Id
    connection_configs: ConnectionConfigs


class CampaignChange(Input):
    name: (
        Annotated[
            str,
            Field(min_length=1, max_length=50),
            form(r"^[\w -]*$", "only letters, digits, spaces, - and _"),
        ]
        | None
    ) = None
    description: Description | None = None
    end_timestamp: Moment | None = None
    allowed_schedule: AllowedSchedule | None = None
    app_config: AppConfigChange | None = None

    def as_patch(self, start_at: float) -> Json:
        if self.end_timestamp is not None:
            _check_span("end_timestamp", self.end_timestamp - start_at, 30, "after the start")
        patch = _without_nulls(
            name=self.name,
            end_at=self.end_timestamp,
            config=self.allowed_schedule and {"time_window": self.allowed_schedule.as_time_window()},
        )
        patch |= self.model_dump(include={"description"}, exclude_unset=True)
        return merged(patch, self.app_config.as_patch()) if self.app_config else patch


class NewCampaign(CampaignChange):
    name: Name
    start_timestamp: Moment
    end_timestamp: Moment
    allowed_schedule: AllowedSchedule
    app_config: AppConfig

    def as_settings(self, now: float) -> CampaignSettings:
        _check_span("start_timestamp", self.start_timestamp - now, 7, "ahead")
        config: Json = {"concurrency_limit": None, "campaign_mode": "multi_day", "retry_config": {}}
        base = {"start_at": self.start_timestamp, "config": config}
        return parse(CampaignSettings, merged(base, self.as_patch(self.start_timestamp)))


def _check_span(field: str, seconds: float, most_days: int, since: str) -> None:
    if not _SOONEST_SECONDS <= round(seconds, 3) <= most_days * DAY:
        raise Invalid.field(field, f"must be from {_SOONEST_SECONDS} seconds to {most_days} days {since}")


def _retry_patch(config: RetryConfig | None) -> Json:
    """Each field that is given is replaced whole, since a condition that is left out is off."""
    return config.model_dump(include=config.model_fields_set) if config else RetryConfig().model_dump()


def _without_nulls(**fields: object) -> Json:
    return {name: value for name, value in fields.items() if value is not None}
