"""The call API that Twilio defined and Telnyx's TeXML follows."""

from collections.abc import Mapping

from ringback.adapters.carriers.api import Document, redact, seconds, text
from ringback.adapters.carriers.reports import failure, who_hung_up
from ringback.domain.calls.telephony import CallReport, CallStatus, Fault

_STATUSES = {
    "queued": CallStatus.RINGING,
    "initiated": CallStatus.RINGING,
    "ringing": CallStatus.RINGING,
    "in-progress": CallStatus.IN_PROGRESS,
    "answered": CallStatus.IN_PROGRESS,
    "completed": CallStatus.COMPLETED,
    "busy": CallStatus.BUSY,
    "no-answer": CallStatus.NO_ANSWER,
    "failed": CallStatus.FAILED,
    "canceled": CallStatus.CANCELED,
}
_NO_SUCH_NUMBER_SIP_CODES = {"404", "410", "484", "604"}


def read_call_fields(fields: Mapping[str, str], faults: Mapping[str, Fault]) -> CallReport:
    call_id = text(fields.get("CallSid"))
    status = _STATUSES.get(fields.get("CallStatus", ""))
    detail = None
    if status is CallStatus.FAILED:
        code = fields.get("ErrorCode", "")
        sip = fields.get("SipResponseCode") or fields.get("SipHangupCause", "")
        detail = redact(", ".join(filter(None, [code and f"error {code}", sip and f"SIP {sip}"]))) or None
        if code in faults:
            return failure(call_id, faults[code], detail)
        if sip in _NO_SUCH_NUMBER_SIP_CODES:
            status = CallStatus.INVALID_NUMBER
        elif sip.startswith("5"):
            status = CallStatus.PROVIDER_ERROR
    return CallReport(
        call_id,
        status,
        machine=_is_machine(fields.get("AnsweredBy")),
        duration=seconds(fields.get("CallDuration")) if status and status.is_final else None,
        digits=text(fields.get("Digits")),
        recording_url=text(fields.get("RecordingUrl")),
        disconnected_by=who_hung_up(fields.get("HangupSource")),
        detail=detail,
    )


def read_call_record(record: Document) -> CallReport:
    status = _STATUSES.get(str(record.get("status")))
    return CallReport(
        text(record.get("sid")),
        status,
        machine=_is_machine(text(record.get("answered_by"))),
        duration=seconds(record.get("duration")) if status and status.is_final else None,
    )


def _is_machine(answered_by: str | None) -> bool | None:
    """A detector that could not tell has still given its verdict, and the person gets the benefit of it."""
    return answered_by.startswith(("machine", "fax")) if answered_by else None
