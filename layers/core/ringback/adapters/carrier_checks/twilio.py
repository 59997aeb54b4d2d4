"""Checks a Twilio account."""

from collections.abc import Iterator
from functools import partial
from urllib.parse import quote

from ringback.adapters.carrier_checks.inquiry import Inquiry, Reader
from ringback.adapters.carrier_checks.numbers import VERIFIED_CALLER_ID, Destination, Number, inspect_numbers
from ringback.adapters.carriers.api import basic_auth, origin
from ringback.domain.basics.findings import Finding


def inspect(inquiry: Inquiry) -> Iterator[Finding]:
    sid, token = (inquiry.account.credentials[name] for name in ("account_sid", "auth_token"))
    root = f"{origin(inquiry.account, 'https://api.twilio.com')}/2010-04-01/Accounts/{quote(sid, safe='')}"
    api = Reader(inquiry, root, basic_auth(sid, token))
    account = api.require(".json")
    if account.get("status") == "active":
        yield Finding.good("credentials", "Twilio accepts the credentials.")
    else:
        yield Finding.bad("credentials", "The account is suspended or closed. Reactivate it at Twilio.")
    if account.get("type") == "Trial":
        yield Finding.bad("trial", "This is a trial account, which rings only verified numbers. Upgrade it.")
    else:
        yield Finding.good("trial", "This is a paid account.")
    yield from inspect_numbers(inquiry, partial(_look_up, api))


def _look_up(api: Reader, number: str) -> Number | None:
    query = {"PhoneNumber": number}
    if own := api.find("/IncomingPhoneNumbers.json", query, "incoming_phone_numbers", number):
        # A trunk or an application overrides the number's own URL.
        voice = "a TwiML application" if own.get("voice_application_sid") else None
        sms = "a TwiML application" if own.get("sms_application_sid") else None
        return Number(
            Destination(
                own.get("voice_url"),
                own.get("voice_method"),
                "a SIP trunk" if own.get("trunk_sid") else voice,
            ),
            Destination(own.get("sms_url"), own.get("sms_method"), sms),
        )
    is_verified = api.find("/OutgoingCallerIds.json", query, "outgoing_caller_ids", number)
    return VERIFIED_CALLER_ID if is_verified else None
