"""The guard on outbound URLs. The resolver is a stub, and no test here can open a connection."""

import socket
from threading import Event

import pytest

from ringback.adapters.http import GuardedHttp
from ringback.domain.basics.urls import check_url
from ringback.services.basics.outbound_ports import NotSent, UrlRefused

PUBLIC_ADDRESS = "93.184.216.34"
PRIVATE_ADDRESSES = [
    *(
        "127.0.0.1",
        "10.1.2.3",
        "172.16.0.1",
        "192.168.1.1",
        "169.254.1.1",
        "100.64.0.1",
        "0.0.0.0",
        "224.0.0.1",
    ),
    *("::1", "::", "fd00::1", "fe80::1", "fec0::1", "::ffff:10.0.0.1", "64:ff9b::a00:1", "2002:a00:1::"),
]


@pytest.fixture(autouse=True)
def dialled(monkeypatch):
    addresses = []

    def refuse(address, *_, **__):
        addresses.append(address)
        raise ConnectionRefusedError

    monkeypatch.setattr(socket, "create_connection", refuse)
    monkeypatch.setattr(socket, "socket", None)
    monkeypatch.setattr(socket, "getaddrinfo", None)
    return addresses


def post(url, resolve, rehearsal=False, timeout=30):
    return GuardedHttp(rehearsal, resolve).request("POST", url, headers={}, body=b"{}", timeout=timeout)


@pytest.mark.parametrize("address", PRIVATE_ADDRESSES)
def test_one_private_address_among_public_ones_refuses_the_name(address, dialled):
    with pytest.raises(UrlRefused, match="not public"):
        post("https://example.com/hook", lambda _: [PUBLIC_ADDRESS, address])

    assert dialled == []


def test_the_connection_goes_to_the_addresses_that_were_checked(dialled, monkeypatch):
    monkeypatch.setenv("https_proxy", "http://proxy.example.com:3128")
    answers = [["10.0.0.1"], [PUBLIC_ADDRESS, "2606:2800:220:1::1"]]

    with pytest.raises(NotSent, match="could not connect"):
        post("https://example.com:8443/hook", lambda _: answers.pop())

    assert dialled == [(PUBLIC_ADDRESS, 8443), ("2606:2800:220:1::1", 8443)]


def test_a_name_that_does_not_resolve_may_be_tried_again():
    def fail(_):
        raise socket.gaierror

    with pytest.raises(NotSent, match="could not be resolved") as error:
        post("https://example.com/", fail)

    assert not isinstance(error.value, UrlRefused)


def test_a_stuck_resolver_does_not_outlast_the_deadline():
    released = Event()

    with pytest.raises(NotSent, match="timed out"):
        post("https://example.com/", lambda _: released.wait(60), timeout=0.05)

    released.set()


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("http://example.com/", "https://"),
        ("example.com/hook", "https://"),
        ("http://127.0.0.1:8000/", "https://"),
        ("https://user:hunter2@example.com/", "credentials"),
        ("https://localhost./", "localhost"),
        ("https://app.LOCALHOST/", "localhost"),
        ("https://10.0.0.1/", "private"),
        ("https://[::ffff:127.0.0.1]/", "private"),
        ("https://2130706433/", "plainly written"),
        ("https://0x7f.0x1/", "plainly written"),
        ("https://example.com:99999/", "host or port"),
        ("https:///hook", "host or port"),
        ("https://example.com\\.example.org/", "backslashes"),
        ("https://example.com/a\r\nb", "control characters"),
        ("https://example.com/" + "a" * 2000, "longer"),
    ],
    ids=lambda value: value[:40],
)
def test_a_url_is_refused_when_saved_and_when_used(url, cause, dialled):
    with pytest.raises(ValueError, match=cause):
        check_url(url, rehearsal=False)
    with pytest.raises(UrlRefused, match=cause) as error:
        post(url, lambda _: [PUBLIC_ADDRESS])

    assert dialled == []
    assert "hunter2" not in str(error.value)


@pytest.mark.parametrize(
    "url", ["https://example.com/a?b=c", f"https://{PUBLIC_ADDRESS}/", "https://bücher.example"]
)
def test_a_rehearsal_saves_a_public_url_but_never_looks_it_up_or_reaches_it(url, dialled):
    looked_up = []
    check_url(url, rehearsal=False)
    check_url(url, rehearsal=True)

    with pytest.raises(UrlRefused, match="a rehearsal reaches only this machine"):
        post(url, looked_up.append, rehearsal=True)

    assert (looked_up, dialled) == ([], [])


@pytest.mark.parametrize(
    ("host", "first"), [("localhost", "127.0.0.1"), ("127.0.0.2", "127.0.0.2"), ("[::1]", "::1")]
)
def test_a_rehearsal_reaches_loopback_with_no_look_up(host, first, dialled):
    looked_up = []
    check_url(f"http://{host}:8000/", rehearsal=True)

    with pytest.raises(NotSent, match="could not connect"):
        post(f"http://{host}:8000/", looked_up.append, rehearsal=True)

    assert (looked_up, dialled[0]) == ([], (first, 8000))


@pytest.mark.parametrize(
    "url", ["http://example.com/", "https://192.168.1.1/", "http://localhost.example.com/"]
)
def test_a_rehearsal_saves_nothing_else_that_is_unsafe(url):
    with pytest.raises(ValueError, match="must"):
        check_url(url, rehearsal=True)
