"""The simulation's world behind a loopback server: the real API for a browser, at little cost."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from email import message_from_bytes
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

from ringback.domain.basics.times import iso
from ringback.services.basics.aws_ports import UploadForm
from tests.simulation.carrier import CREDENTIALS
from tests.simulation.desk import CALLER
from tests.simulation.world import ROOT_KEY, Reply, World

_BUCKET, _CONTROL = "/bucket", "/control"


class ServedWorld:
    """It can stand in for a `LocalStack` in `Workspace`. Its clock runs with the real one, and can skip."""

    api_key = ROOT_KEY

    def __init__(self, *, rehearsal=False, **options):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.answer = lambda *request: self.do(lambda _: self._answer(*request))
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        if rehearsal:
            options |= {"rehearsal": True, "control_url": self.url + _CONTROL}
        # Greenlets belong to the thread that made them, so the world has one to itself.
        self._thread = ThreadPoolExecutor(1)
        self._world = world = self._thread.submit(World, **options).result()
        world.files.upload_form = lambda path, *_: UploadForm(self.url + _BUCKET, {"key": path})
        world.files.download_url = lambda path, _: f"{self.url}{_BUCKET}/{path}"
        self._last_asked = None

    def __enter__(self):
        Thread(target=self._server.serve_forever, args=[0.05]).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()
        self._thread.shutdown()

    def do(self, work):
        """Gives `work(world)`. Nothing else may touch the world."""
        return self._thread.submit(work, self._world).result()

    def advance(self, seconds):
        self.do(lambda world: world.run(seconds))

    def simulated_connection(self):
        account = {"carrier": "twilio", "credentials": CREDENTIALS, "max_calls_per_second": 100}
        return {"connection_id": "simulator", "phone_numbers": [CALLER], **account}

    def _answer(self, method, path, body, headers):
        world, now = self._world, time.monotonic()
        world.run(now - (self._last_asked or now))
        self._last_asked = now
        if path.startswith(_BUCKET):
            return self._as_bucket(path, body, headers)
        if not path.startswith(_CONTROL):
            return world.request(method, path, body, headers)
        world.run(json.loads(body)["advance_seconds"] if body else 0)
        content = self.simulated_connection() if path.endswith("/connection") else {"now": iso(world.now)}
        return Reply(200, {}, json.dumps(content).encode())

    def _as_bucket(self, path, body, headers):
        files = self._world.files
        if not body:
            return Reply(200, {}, files.objects[path.removeprefix(f"{_BUCKET}/")])
        form = message_from_bytes(f"content-type: {headers['content-type']}\r\n\r\n".encode() + body)
        key, file = (part.get_payload(decode=True) for part in form.get_payload())
        files.post_form({"key": key.decode()}, file)
        return Reply(204, {}, b"")


class _Handler(BaseHTTPRequestHandler):
    def _serve(self):
        headers = {name.lower(): value for name, value in self.headers.items()}
        body = self.rfile.read(int(headers.get("content-length", 0)))
        reply = self.server.answer(self.command, self.path, body, headers)
        with suppress(ConnectionError):  # The page has gone.
            self.send_response(reply.status)
            for name, value in {**reply.headers, "content-length": len(reply.body)}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(reply.body)

    do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = _serve  # noqa: N815

    def log_message(self, *_):
        pass
