"""The HTTP client against loopback servers that misbehave."""

import socket
import ssl
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from threading import Event, Thread

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from ringback.adapters import http_transport
from ringback.adapters.http import MAX_REPLY_BYTES, GuardedHttp
from ringback.services.basics.outbound_ports import HttpReply, NoReply, NotSent, TooLate


def reply(handler, body=b"ok", head=b"200 OK"):
    handler.wfile.write(b"HTTP/1.1 %s\r\nContent-Length: %d\r\n\r\n%s" % (head, len(body), body))


@pytest.fixture
def heard():
    return []


@pytest.fixture
def serve(heard):
    def serve(behave, tls=None):
        class Handler(BaseHTTPRequestHandler):
            protocol_version = "HTTP/1.1"

            def handle(self):
                with suppress(OSError):  # The client hangs up on a server that misbehaves.
                    super().handle()

            def do_POST(self):
                self.body = self.rfile.read(int(self.headers["content-length"]))
                heard.append((self.client_address, self.headers))
                behave(self)

        server = servers.enter_context(Server(("127.0.0.1", 0), Handler))
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        Thread(target=server.serve_forever, args=(0.002,), daemon=True).start()
        servers.callback(server.shutdown)
        return f"{'https' if tls else 'http'}://localhost:{server.server_address[1]}/secret-path"

    with ExitStack() as servers:
        yield serve


class Server(ThreadingTCPServer):
    daemon_threads = True
    request_queue_size = 64


@pytest.fixture
def post():
    http = GuardedHttp(rehearsal=True)
    yield lambda url, body=b"{}", timeout=30: http.request(
        "POST", url, headers={}, body=body, timeout=timeout
    )
    http.close()


def test_a_connection_is_kept_but_cookies_are_not(serve, post, heard):
    url = serve(lambda handler: reply(handler, head=b"200 OK\r\nSet-Cookie: tenant=first"))

    assert [post(url), post(url)] == [HttpReply(200, b"ok")] * 2

    (first, _), (second, headers) = heard
    assert first == second
    assert "cookie" not in headers


def test_a_connection_that_the_server_may_be_closing_is_not_used(serve, post, heard, monkeypatch):
    monkeypatch.setattr(http_transport, "MAX_IDLE_SECONDS", 0)
    url = serve(reply)

    post(url), post(url)

    assert heard[0][0] != heard[1][0]


def test_a_kept_connection_that_the_server_closed_is_replaced(serve, post):
    closed = Event()

    def reply_and_close(handler):
        reply(handler)
        handler.connection.shutdown(socket.SHUT_RDWR)
        closed.set()

    url = serve(reply_and_close)
    post(url)
    assert closed.wait(30)

    assert post(url).ok


def test_threads_get_their_own_replies(serve, post):
    url = serve(lambda handler: reply(handler, handler.body))
    bodies = [b"%d" % number for number in range(100)]

    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(lambda body: post(url, body).body, bodies)) == bodies


@pytest.mark.parametrize("head", [b"307 Moved\r\nLocation: /elsewhere", b"503 Busy\r\nRetry-After: 0"])
def test_nothing_is_followed_or_repeated(serve, post, heard, head):
    assert post(serve(lambda handler: reply(handler, head=head))).status == int(head[:3])
    assert len(heard) == 1


def test_an_endless_reply_is_cut_and_spoils_no_later_one(serve, post):
    url = serve(
        lambda handler: reply(handler, b"x" * 3 * MAX_REPLY_BYTES if handler.body == b"big" else b"ok")
    )

    assert post(url, b"big") == HttpReply(200, b"x" * MAX_REPLY_BYTES)
    assert post(url).body == b"ok"


def test_a_refused_connection_was_surely_not_sent(post):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))

        with pytest.raises(NotSent, match=r"^could not connect: Connection refused$"):
            post(f"http://127.0.0.1:{unheard.getsockname()[1]}/secret-path")


def test_a_handshake_that_never_ends_was_surely_not_sent(post):
    with socket.create_server(("127.0.0.1", 0)) as mute, pytest.raises(NotSent, match="timed out"):
        post(f"https://127.0.0.1:{mute.getsockname()[1]}/", timeout=0.2)


@pytest.mark.parametrize("said", [b"", b"nonsense\r\n", b"HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nhalf"])
def test_a_server_that_breaks_off_may_have_acted(serve, post, heard, said):
    def break_off(handler):
        handler.wfile.write(said)
        handler.close_connection = True

    with pytest.raises(NoReply) as error:
        post(serve(break_off))

    assert len(heard) == 1
    assert "secret-path" not in str(error.value)


@pytest.mark.parametrize(
    "start", [b"HTTP/1.1 200 OK\r\nX-Slow: ", b"HTTP/1.1 200 OK\r\nContent-Length: 9999\r\n\r\n"]
)
def test_a_dripping_server_does_not_outlast_the_deadline(serve, post, start):
    def drip(handler):
        handler.close_connection = True
        handler.wfile.write(start)
        for _ in range(1000):
            handler.wfile.write(b"x")
            time.sleep(0.02)

    url, began = serve(drip), time.monotonic()

    with pytest.raises(NoReply, match="timed out"):
        post(url, timeout=0.7)

    assert time.monotonic() - began < 10


@pytest.fixture
def certificate(tmp_path):
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "test")])
    now, day = datetime.now(UTC), timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    signed = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), False).sign(
        key, hashes.SHA256()
    )
    pem = serialization.Encoding.PEM
    path = tmp_path / "localhost.pem"
    path.write_bytes(
        signed.public_bytes(pem)
        + key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return path


def test_tls_is_verified_against_the_name_in_the_url(serve, post, heard, certificate, monkeypatch):
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate)
    url = serve(reply, tls)

    with pytest.raises(NotSent, match="certificate verify failed"):
        post(url)

    monkeypatch.setattr(http_transport, "tls_context", lambda: ssl.create_default_context(cafile=certificate))
    with pytest.raises(NotSent, match="mismatch"):
        post(url.replace("localhost", "127.0.0.1"))
    assert heard == []

    assert post(url, b"x" * 100_000) == HttpReply(200, b"ok")


def test_a_request_that_could_only_go_late_does_not_go(serve, heard):
    url, http = serve(reply), GuardedHttp(rehearsal=True)

    with pytest.raises(TooLate), http.sending_within(0):
        http.request("POST", url, headers={}, body=b"{}", timeout=30)
    with http.sending_within(30):
        assert http.request("POST", url, headers={}, body=b"{}", timeout=30).ok

    assert len(heard) == 1
    http.close()
