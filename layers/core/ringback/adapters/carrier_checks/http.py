"""Checks the user's own carrier, by asking about a call that was never placed."""

import json
from collections.abc import Iterator
from urllib.parse import urlsplit

from ringback.adapters.carrier_checks.inquiry import Inquiry
from ringback.domain.basics.findings import Finding
from ringback.domain.basics.signing import signed_headers


def inspect(inquiry: Inquiry) -> Iterator[Finding]:
    account, rt = inquiry.account, inquiry.rt
    if not account.credentials.get("lookup_url"):
        yield Finding.good(
            "credentials", "Not checked: a request to `url` might ring someone. Add a `lookup_url` to check."
        )
        return
    url = urlsplit(account.credentials["lookup_url"])
    base = urlsplit(account.base_url) if account.base_url else url
    attempt_id = f"check-{rt.system.random_hex(12)}"
    body = json.dumps({"type": "status.requested", "attempt_id": attempt_id, "call_id": None}).encode()
    headers = signed_headers(account.credentials["secret"], attempt_id, rt.now(), body)
    reply = inquiry.send("POST", url._replace(scheme=base.scheme, netloc=base.netloc).geturl(), headers, body)
    yield Finding.good(
        "credentials",
        f"`lookup_url` did not refuse the signature, and answered {reply.status} about a made-up call. "
        "Nothing was sent to `url`.",
    )
