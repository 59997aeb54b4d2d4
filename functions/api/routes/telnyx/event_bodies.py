"""A scheduled event as Telnyx's clients write it."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from ringback.domain.basics.errors import Invalid
from ringback.domain.basics.inputs import E164, Input, Label, SmallObject
from ringback.domain.basics.times import DAY, MINUTE, Moment
from ringback.domain.calls.telephony import Channel
from ringback.domain.campaigns.scheduled_event import ScheduledEvent
from ringback.domain.contact_files.contact_list import why_too_large
from ringback.domain.numbers.phone_numbers import is_premium_rate

ChannelName = Literal["phone_call", "sms_chat"]
CHANNELS: dict[ChannelName, Channel] = {"phone_call": Channel.CALL, "sms_chat": Channel.TEXT}

_NUMBER = re.compile(r"\+[1-9][0-9]{6,14}")
_SIP_URI = re.compile(r"sips?:([\w.!~*'()&=+$,;?/%-]+@)?[A-Za-z0-9\[][\w.!~*'()&=+$;?/%:\[\]-]*", re.ASCII)


def _check_recipient(target: str) -> str:
    if not (_NUMBER.fullmatch(target) or _SIP_URI.fullmatch(target)):
        raise ValueError("must be an E.164 number, such as +12025550143, or a SIP URI")
    if _NUMBER.fullmatch(target) and is_premium_rate(target):
        raise ValueError("is a premium-rate number, and those are never dialled")
    return target


def _check_metadata(metadata: dict[str, Any]) -> dict[str, Any]:
    if not all(isinstance(value, str | int) for value in metadata.values()):
        raise ValueError("may hold only strings, integers and booleans")
    return metadata


class CallSettings(Input):
    sip_region: Label | None = Field(default=None, description="Kept and shown, but not used.")


class NewEvent(Input):
    scheduled_at_fixed_datetime: Moment
    telnyx_conversation_channel: ChannelName
    telnyx_agent_target: E164
    telnyx_end_user_target: Annotated[str, Field(max_length=255), AfterValidator(_check_recipient)]
    text: Annotated[str, Field(max_length=1600)] | None = None
    max_retries_client_errors: int | None = Field(default=None, ge=0, le=10)
    retry_interval_secs: int | None = Field(default=None, ge=0, le=DAY, description="From 60; 0 is absent.")
    conversation_metadata: Annotated[SmallObject, AfterValidator(_check_metadata)] | None = None
    dynamic_variables: dict[Label, str] | None = None
    call_settings: CallSettings | None = None

    def check(self, now: float) -> None:
        if self.scheduled_at_fixed_datetime <= now:
            raise Invalid.field("scheduled_at_fixed_datetime", "must be in the future")
        if why_too_large(None, self.dynamic_variables or {}):
            raise Invalid.field("dynamic_variables", "may hold at most 200 variables and 8 KB of text")
        if self.telnyx_conversation_channel == "sms_chat":
            self._check_text()
        else:
            self._check_retries()

    def as_event(self) -> ScheduledEvent:
        return ScheduledEvent(
            channel=CHANNELS[self.telnyx_conversation_channel],
            scheduled_at=self.scheduled_at_fixed_datetime,
            text=self.text,
            max_retries=self.max_retries_client_errors or 0,
            retry_interval_seconds=self.retry_interval_secs or None,
            conversation_metadata=self.conversation_metadata,
            call_settings=self.call_settings.model_dump() if self.call_settings else None,
        )

    def _check_text(self) -> None:
        for name in ("max_retries_client_errors", "retry_interval_secs"):
            if getattr(self, name):
                raise Invalid.field(name, "is only for phone_call events")
        if not (self.text or "").strip():
            raise Invalid.field("text", "is required for sms_chat")
        if not _NUMBER.fullmatch(self.telnyx_end_user_target):
            raise Invalid.field("telnyx_end_user_target", "must be an E.164 number for sms_chat")

    def _check_retries(self) -> None:
        retries, interval = self.max_retries_client_errors, self.retry_interval_secs
        if interval and interval < MINUTE:
            raise Invalid.field("retry_interval_secs", f"must be from {MINUTE} to {DAY}")
        if retries and not interval:
            raise Invalid.field("retry_interval_secs", "is required with max_retries_client_errors")
        if interval and not retries:
            raise Invalid.field("max_retries_client_errors", "must be at least 1 with retry_interval_secs")
