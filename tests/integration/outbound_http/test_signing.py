import time
from base64 import b64encode

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from ringback.domain.basics.signing import signed_headers

SECRET = "whsec_" + b64encode(bytes(range(32))).decode()
PLAIN = "any-sixteen-characters"


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [(SECRET, SECRET), (SECRET.rstrip("="), SECRET), (PLAIN, b64encode(PLAIN.encode()).decode())],
)
def test_the_reference_library_accepts_our_signature(ours, theirs):
    body = '{"name": "Zoë"}'.encode()

    headers = signed_headers(ours, "message-1", time.time(), body)

    assert (headers["content-type"], headers["webhook-id"]) == ("application/json", "message-1")
    assert Webhook(theirs).verify(body, headers) == {"name": "Zoë"}
    with pytest.raises(WebhookVerificationError):
        Webhook(theirs).verify(body + b" ", headers)
