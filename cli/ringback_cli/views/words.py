"""What the API's codes are called in a terminal. A test holds these to the console's names."""

_NOT_PLAIN = {
    "short_duration": "hung up early",
    "no_input": "pressed no key",
    "failed": "did not go through",
    "canceled": "cut off while ringing",
    "provider_error": "carrier error",
    "internal_error": "message not played",
    "invalid_number": "number not in service",
    "undelivered": "refused by the carrier",
    "manual": "by hand",
    "manual_stop": "stopped by hand",
    "no_funds": "the wallet is empty",
    "carrier_no_funds": "the carrier account is out of money",
    "call_until_reached": "out of time",
}


def in_words(code: str) -> str:
    """For an outcome, or the reason for a pause or an end."""
    return _NOT_PLAIN.get(code, code.replace("_", " "))
