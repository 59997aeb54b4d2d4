"""Turning a carrier's reason for the end of a call into the engine's words."""

from collections.abc import Mapping

from ringback.domain.calls.telephony import CallReport, CallStatus, Fault

_STATUS_BY_FAULT = {
    Fault.INVALID_NUMBER: CallStatus.INVALID_NUMBER,
    Fault.UNDELIVERABLE: CallStatus.UNDELIVERED,
    Fault.OPTED_OUT: CallStatus.UNDELIVERED,
    Fault.REJECTED: CallStatus.FAILED,
}
_PARTIES = {
    **dict.fromkeys(("callee", "call recipient"), "user"),
    **dict.fromkeys(("caller", "answer xml", "api request"), "agent"),
}


def by_code(codes: Mapping[Fault, str]) -> dict[str, Fault]:
    """Inverts a table that lists each fault's codes, separated by spaces."""
    return {code: fault for fault, listed in codes.items() for code in listed.split()}


def who_hung_up(source: object) -> str | None:
    return _PARTIES.get(str(source).lower())


def failure(call_id: str | None, fault: Fault, detail: str | None) -> CallReport:
    """The carrier took the request and named a fault afterwards. The status is final in any case."""
    status = _STATUS_BY_FAULT.get(fault, CallStatus.PROVIDER_ERROR)
    says_more = fault is Fault.OPTED_OUT or not fault.uses_attempt
    return CallReport(call_id, status, detail=detail, fault=fault if says_more else None)
