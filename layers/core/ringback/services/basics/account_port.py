"""The port through which the doctor reads the AWS account. Each method may raise `Unavailable`."""

from typing import Literal, Protocol

MailStanding = Literal["production", "sandbox", "paused"]


class AwsAccount(Protocol):
    sender: str
    is_fitted_to_new_account: bool

    def lambda_concurrency(self) -> int: ...

    def is_verified(self, identity: str) -> bool:
        """Whether SES may send from this address or domain."""

    def mail_standing(self) -> MailStanding: ...

    def is_sweeping(self) -> bool:
        """Whether the sweeper's schedule is there and enabled. A sweep that fails leaves a dead letter."""

    def dead_letters(self) -> dict[str, int]: ...
