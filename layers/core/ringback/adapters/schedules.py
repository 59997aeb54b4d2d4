"""One-shot schedules, on EventBridge Scheduler. They put a message in the pacer's queue."""

from contextlib import suppress
from datetime import UTC, datetime

from ringback.adapters.aws import LazyClient
from ringback.domain.messages import Message


class OneShotSchedules:
    def __init__(self, group: str, queue_arn: str, role_arn: str, dead_letter_arn: str) -> None:
        self._group = group
        self._target = {
            "Arn": queue_arn,
            "RoleArn": role_arn,
            "DeadLetterConfig": {"Arn": dead_letter_arn},
            "RetryPolicy": {"MaximumRetryAttempts": 10, "MaximumEventAgeInSeconds": 3600},
        }
        self._scheduler = LazyClient("scheduler")

    def create(self, name: str, at: float, message: Message) -> None:
        with self._scheduler() as scheduler, suppress(scheduler.exceptions.ConflictException):
            scheduler.create_schedule(
                Name=name,
                GroupName=self._group,
                ScheduleExpression=f"at({datetime.fromtimestamp(at, UTC):%Y-%m-%dT%H:%M:%S})",
                ScheduleExpressionTimezone="UTC",
                FlexibleTimeWindow={"Mode": "OFF"},
                ActionAfterCompletion="DELETE",
                Target={**self._target, "Input": message.encode()},
            )
