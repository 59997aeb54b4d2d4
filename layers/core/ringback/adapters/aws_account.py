"""Reads the account's quotas, its standing with SES, and the stack's sweeps and dead letters."""

from collections.abc import Mapping

from ringback.adapters.aws import LazyClient
from ringback.services.basics.account_port import MailStanding


class AwsAccountReader:
    def __init__(self, env: Mapping[str, str]) -> None:
        self.sender = env.get("SENDER_EMAIL", "")
        self.is_fitted_to_new_account = env.get("ACCOUNT_SIZE") == "new"
        queues = env["PACE_QUEUE_URL"].rpartition("/")[0]
        pairs = (entry.split("=") for entry in env["DEAD_LETTER_QUEUES"].split())
        self._dead_letter_urls = {label: f"{queues}/{name}" for label, name in pairs}
        self._schedule_group, self._sweep_schedule = env["SCHEDULE_GROUP"], env["SWEEP_SCHEDULE"]
        self._lambda, self._ses, self._sqs, self._scheduler = map(
            LazyClient, ("lambda", "sesv2", "sqs", "scheduler")
        )

    def lambda_concurrency(self) -> int:
        with self._lambda() as client:
            return int(client.get_account_settings()["AccountLimit"]["UnreservedConcurrentExecutions"])

    def is_verified(self, identity: str) -> bool:
        with self._ses() as ses:
            try:
                return bool(ses.get_email_identity(EmailIdentity=identity)["VerifiedForSendingStatus"])
            except ses.exceptions.NotFoundException:
                return False

    def mail_standing(self) -> MailStanding:
        with self._ses() as ses:
            account = ses.get_account()
        if not account["SendingEnabled"]:
            return "paused"
        return "production" if account["ProductionAccessEnabled"] else "sandbox"

    def is_sweeping(self) -> bool:
        with self._scheduler() as scheduler:
            try:
                schedule = scheduler.get_schedule(GroupName=self._schedule_group, Name=self._sweep_schedule)
            except scheduler.exceptions.ResourceNotFoundException:
                return False
        return bool(schedule["State"] == "ENABLED")

    def dead_letters(self) -> dict[str, int]:
        count = "ApproximateNumberOfMessages"
        with self._sqs() as sqs:
            return {
                label: int(
                    sqs.get_queue_attributes(QueueUrl=url, AttributeNames=[count])["Attributes"][count]
                )
                for label, url in self._dead_letter_urls.items()
            }
