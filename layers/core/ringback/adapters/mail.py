"""Email, through SES."""

from email.header import Header
from typing import TYPE_CHECKING

from botocore.exceptions import ClientError

from ringback.adapters.aws import LazyClient, error_code
from ringback.services.basics.aws_ports import MailRefused

if TYPE_CHECKING:
    from ringback.domain.notices.wording import Email

_THROTTLED = frozenset(
    {"TooManyRequestsException", "LimitExceededException", "Throttling", "ThrottlingException"}
)


class SesMail:
    def __init__(self, sender: str) -> None:
        self._sender = sender
        # SES has no idempotency token, so the SDK must not resend by itself.
        self._ses = LazyClient("sesv2", tries=1)

    def send(self, email: "Email") -> None:
        if not self._sender:
            raise MailRefused("The stack has no SenderEmail parameter, so it cannot send email.")
        content = {
            "Subject": _utf8(_as_header(email.subject)),
            "Body": {"Html": _utf8(email.html), "Text": _utf8(email.text)},
        }
        with self._ses() as ses:
            try:
                ses.send_email(
                    FromEmailAddress=self._sender,
                    Destination={"ToAddresses": email.addresses},
                    Content={"Simple": content},
                )
            except ClientError as error:
                status = error.response["ResponseMetadata"].get("HTTPStatusCode", 500)
                if error_code(error) in _THROTTLED or status == 429 or status >= 500:
                    raise
                raise MailRefused(
                    f"SES refused it: {error.response['Error'].get('Message') or status}"
                ) from error


def _as_header(subject: str) -> str:
    """SES takes ASCII or RFC 2047's encoded words. Text that only looks like one must be encoded too."""
    if subject.isascii() and subject.isprintable() and "=?" not in subject:
        return subject
    return Header(subject, "utf-8").encode(linesep="")


def _utf8(text: str) -> dict[str, str]:
    return {"Data": text, "Charset": "UTF-8"}
