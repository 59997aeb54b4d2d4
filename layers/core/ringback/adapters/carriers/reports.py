"""Turning a carrier's reason for the end of a call into the engine's words."""

from ringback.adapters.carriers.error_codes import ErrorCodes, with_cure
from ringback.domain.calls.telephony import CallReport, CallStatus, Fault

_STATUS_BY_FAULT = {
    Fault.INVALID_NUMBER: CallStatus.INVALID_NUMBER,
    Fault.UNDELIVERABLE: CallStatus.UNDELIVERED,
    Fault.OPTED_OUT: CallStatus.UNDELIVERED,
}
_PARTIES = {
    **dict.fromkeys(("callee", "call recipient"), "user"),
    **dict.fromkeys(("caller", "answer xml", "api request"), "agent"),
}


def who_hung_up(source: object) -> str | None:
    return _PARTIES.get(str(source).lower())


def failure(call_id: str | None, codes: ErrorCodes, code: str, detail: str | None) -> CallReport:
    """The carrier took the request and named a fault afterwards. The status is final in any case."""
    fault = codes.faults[code]
    return CallReport(
        call_id,
        _STATUS_BY_FAULT.get(fault, CallStatus.PROVIDER_ERROR),
        detail=detail and with_cure(detail, codes.cures.get(code)),
        fault=fault if fault is Fault.OPTED_OUT or not fault.uses_attempt else None,
        cause=code if fault.may_be_the_accounts else None,
    )
