import subprocess
import sys

import pytest

from ringback.domain.basics.errors import Invalid
from ringback.domain.calls.telephony import Account
from ringback.services.basics.outbound_ports import CarrierUnavailable
from tests.integration.carriers.harness import CannedHttp, dial_request, query

PBX = {"url": "https://pbx.example.com/dial?site=2", "secret": "sixteen-or-more-characters"}


def test_the_simulators_accounts_pass_the_check(registry, account):
    registry.check(Account(account.carrier, account.credentials, "https://edge.example.com:8443/"))


@pytest.mark.parametrize(
    ("name", "changes", "field"),
    [
        ("twilio", {"auth_token": ""}, "credentials.auth_token"),
        ("twilio", {"auth_token": "pasted-secret\n"}, "credentials.auth_token"),
        ("twilio", {"authToken": "pasted-secret"}, "credentials.authToken"),
        ("twilio", {"account_sid": "SK-pasted-secret"}, "credentials.account_sid"),
        ("telnyx", {"public_key": "pasted-secret"}, "credentials.public_key"),
        ("plivo", {"auth_id": "pasted-secret"}, "credentials.auth_id"),
        ("http", {"secret": "pasted-secret"}, "credentials.secret"),
        ("http", {"secret": "whsec_pasted-secret-not-base64!"}, "credentials.secret"),
        ("http", {"url": "http://pbx.example.com/pasted-secret"}, "credentials.url"),
        ("http", {"lookup_url": "pasted-secret"}, "credentials.lookup_url"),
    ],
)
def test_a_bad_credential_is_named_and_not_repeated(registry, account, changes, field):
    with pytest.raises(Invalid) as error:
        registry.check(Account(account.carrier, {**account.credentials, **changes}))

    assert [problem.field for problem in error.value.fields] == [field]
    assert "pasted-secret" not in error.value.message


@pytest.mark.parametrize(
    "base_url", ["edge.example.com", "https://edge.example.com/v2", "https://a.example?x"]
)
def test_a_base_url_is_only_an_origin(registry, base_url):
    with pytest.raises(Invalid, match="base_url"):
        registry.check(Account("http", PBX, base_url))


def test_an_unknown_carrier_is_told_the_choices(registry):
    with pytest.raises(Invalid, match="carrier: must be one of twilio, telnyx, plivo, http"):
        registry.check(Account("pigeon", {}))


@pytest.mark.parametrize(
    ("name", "origin"),
    [("twilio", "api.twilio.com"), ("telnyx", "api.telnyx.com"), ("plivo", "api.plivo.com")],
)
def test_without_a_base_url_a_dial_is_addressed_to_the_carrier(account, origin):
    wire = CannedHttp()

    wire.connect(account).dial(dial_request())

    assert wire.requests[0].url.startswith(f"https://{origin}/")


def test_a_base_url_keeps_the_http_carriers_path():
    wire = CannedHttp()

    wire.connect(Account("http", PBX, "https://standby.example.com:8443")).dial(dial_request())

    assert wire.requests[0].url == "https://standby.example.com:8443/dial?site=2"


def test_an_http_carrier_without_a_lookup_url_cannot_be_asked():
    with pytest.raises(CarrierUnavailable, match="lookup_url"):
        CannedHttp().connect(Account("http", PBX)).look_up(query())


@pytest.mark.parametrize(
    ("module", "stranger"),
    [("ringback.adapters.carriers.registry", "cryptography"), ("ringback_cli.simulator", "ringback")],
)
def test_what_an_import_must_leave_out(module, stranger):
    program = f"import sys, {module}; sys.exit({stranger!r} in sys.modules)"

    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
