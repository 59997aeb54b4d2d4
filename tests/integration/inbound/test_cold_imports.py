"""Someone who only dials through Twilio does not pay for conversations at a cold start."""

import subprocess
import sys

import pytest

UNUSED = (
    "ringback.services.inbound",
    "ringback.services.texts",
    "ringback.domain.inbound",
    "ringback.domain.texts",
    "ringback.services.calls.follow_transfer",
    "ringback.domain.notices.reply_notice",
    "websockets",
)


@pytest.mark.slow
def test_neither_the_dialer_nor_the_webhook_loads_them():
    program = (
        "import sys, functions.dialer.handler, functions.carrier_webhook.handler\n"
        "import ringback.adapters.carriers.twilio\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", program], check=True, capture_output=True, text=True
    ).stdout.split()

    assert "ringback.services.calls.receive_callback" in loaded
    assert [name for name in loaded if name.startswith(UNUSED)] == []
