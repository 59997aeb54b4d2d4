"""The engine's `Http` port: requests reach the simulated carrier, or a user's receiver."""

import json
import math
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from urllib.parse import urlsplit

from ringback.services.basics.outbound_ports import HttpReply, NoReply, TooLate
from tests.simulation.weather import CPU_PER_REQUEST

_ROUND_TRIP_SECONDS = 0.05
_send_by = ContextVar("send_by", default=math.inf)


@dataclass(frozen=True)
class Request:
    at: float
    method: str
    url: str
    headers: dict
    body: bytes | None

    @property
    def json(self):
        return json.loads(self.body)


class Internet:
    def __init__(self, weather):
        self._weather = weather
        self._hosts = {}
        # Every request but the carrier's, as its receiver got it.
        self.received = []
        self.observers = []

    def serve(self, host, handler, *, recorded=True):
        """`handler(request)` gives a status, an `HttpReply` or a JSON object. It may sleep, or raise."""
        self._hosts[host] = handler, recorded

    def posts_to(self, url):
        return [request for request in self.received if request.url == url]

    def request(self, method, url, *, headers, body=None, timeout, max_bytes=1_000_000):
        host = urlsplit(url).hostname
        self._weather.may_crash(host, method, "before")
        with self._weather.connection_to(host, _ROUND_TRIP_SECONDS):
            reply = self._exchange(host, method, url, headers, body, timeout)
        return HttpReply(reply.status, reply.body[:max_bytes])

    def _exchange(self, host, method, url, headers, body, timeout):
        weather = self._weather
        handler, recorded = self._hosts.get(host, (self.any_receiver, True))
        weather.compute(CPU_PER_REQUEST)
        if weather.strikes("slow_connection"):
            weather.kernel.sleep(weather.random.uniform(1, 5))
        if weather.kernel.now >= _send_by.get():
            raise TooLate
        request = Request(weather.kernel.now, method, url, dict(headers), body)
        if recorded:
            self.received.append(request)
            for observer in self.observers:
                observer(request)
        reply = handler(request)
        weather.travel(0.1)
        weather.may_crash(host, method, "after")
        if weather.kernel.now - request.at >= timeout:
            raise NoReply(f"no answer within {timeout:g} s")
        if isinstance(reply, int):
            return HttpReply(reply, b"")
        return reply if isinstance(reply, HttpReply) else HttpReply(200, json.dumps(reply).encode())

    @contextmanager
    def sending_within(self, seconds):
        token = _send_by.set(self._weather.kernel.now + seconds)
        try:
            yield
        finally:
            _send_by.reset(token)

    def any_receiver(self, request):
        if self._weather.strikes("slow_receiver"):
            self._weather.kernel.sleep(self._weather.random.choice([3, 9, 10]))
        return 503 if self._weather.strikes("failing_receiver") else 200
