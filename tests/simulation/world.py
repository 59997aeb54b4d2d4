"""The whole stack in one process and in virtual time: the real handlers, and a stand-in for all else."""

import json as jsonlib
import logging
from base64 import b64decode, b64encode
from dataclasses import dataclass
from datetime import datetime
from random import Random
from urllib.parse import parse_qsl, urlsplit

from ringback.adapters.carriers.registry import CarrierRegistry
from ringback.domain.basics.refs import workspace_key
from ringback.services.basics.aws_ports import Conflict, Unavailable
from ringback.services.basics.logs import logger
from ringback.services.basics.runtime import Runtime, Settings
from ringback.services.basics.store import Store
from tests.simulation import carrier
from tests.simulation.climate import Climate
from tests.simulation.deployment import deployment
from tests.simulation.internet import Internet
from tests.simulation.kernel import Kernel, VirtualSystem
from tests.simulation.lambdas import Lambdas
from tests.simulation.memory_table import MemoryTable
from tests.simulation.messaging import SimulatedQueues, SimulatedSchedules
from tests.simulation.services import SimulatedFiles, SimulatedMail, SimulatedMetrics, SimulatedSecrets
from tests.simulation.table import SimulatedTable, Stream
from tests.simulation.weather import Faults, Weather

PUBLIC_URL = "https://ringback.example"
ROOT_KEY = "RootKeyOfTheSimulatedStack0123456789abcd"
MONDAY_MORNING = "2027-01-11T10:00:00Z"


@dataclass(frozen=True)
class Reply:
    status: int
    headers: dict
    body: bytes

    @property
    def json(self):
        return jsonlib.loads(self.body)


class _RaiseBugs(logging.Handler):
    """A handler logs a failed message and goes on. Here, any error but the weather's fails the test."""

    def emit(self, record):
        if record.exc_info and not isinstance(record.exc_info[1], Unavailable | Conflict):
            raise record.exc_info[1]


logger.addHandler(_RaiseBugs(logging.ERROR))


class World:
    def __init__(
        self,
        seed=0,
        *,
        start=MONDAY_MORNING,
        faults=None,
        sweeper=True,
        table=None,
        climate=None,
        parameters=None,
        **settings,
    ):
        """`parameters` are the template's, and decide the functions' memory and caps."""
        stack = deployment(**parameters or {})
        is_new_account = (parameters or {}).get("AccountSize") == "new"
        self.kernel = Kernel(datetime.fromisoformat(start).timestamp())
        self.weather = weather = Weather(
            self.kernel, Random(seed), faults or Faults(), climate or Climate(), stack
        )
        settings.setdefault("retention_days", int((parameters or {}).get("DataRetentionDays", 0)))
        self.settings = Settings(**{"public_url": PUBLIC_URL, "is_new_account": is_new_account, **settings})
        self.workspace = workspace_key(self.settings.org_id, self.settings.workspace_id)
        self.system = VirtualSystem(self.kernel, Random(f"ids {seed}"))
        self.lambdas = Lambdas(weather, self._new_runtime)
        streams = [Stream(mapping, weather, self.lambdas) for mapping in stack.streams]
        self.table = SimulatedTable(table or MemoryTable(), weather, streams)
        self.queues = SimulatedQueues(weather, self.lambdas)
        self.schedules = SimulatedSchedules(weather, self.queues)
        self.files = SimulatedFiles(weather, self.queues)
        self.mail = SimulatedMail(weather)
        self.metrics = SimulatedMetrics()
        self.secrets = SimulatedSecrets(
            weather, {self.settings.root_key_secret: ROOT_KEY, self.settings.signing_secret: "signing secret"}
        )
        self.internet = Internet(weather)
        self.carrier = carrier.SimulatedCarrier(weather, lambda *request: self.request("POST", *request))
        self.internet.serve(carrier.HOST, self.carrier.serve, recorded=False)
        if is_new_account:  # Only then does the stack call itself.
            self.internet.serve(urlsplit(PUBLIC_URL).hostname, self._serve_itself, recorded=False)
        # For a test's own use: its calls take no time and meet no faults.
        self.rt = self._new_runtime()
        if sweeper:
            self.kernel.spawn(self._sweep, 60)

    @property
    def now(self):
        return self.kernel.now

    def run(self, seconds):
        self.kernel.sleep(seconds)

    def run_until(self, condition, *, within, step=1):
        deadline = self.now + within
        while not condition():
            assert self.now < deadline, f"still not so after {within} s"
            self.run(step)

    def api(self, method, path, *, json=None, body=None, headers=None, key=ROOT_KEY):
        sent = {"authorization": f"Bearer {key}"} if key else {}
        if json is not None:
            body, sent["content-type"] = jsonlib.dumps(json), "application/json"
        sent |= {name.lower(): value for name, value in (headers or {}).items()}
        return self.request(method, path, body.encode() if isinstance(body, str) else body, sent)

    def request(self, method, url, body=None, headers=None):
        """As API Gateway would route it. A function that fails, dies or is throttled gives a 500."""
        url = urlsplit(url)
        self.weather.requests["gateway", "request"] += 1
        event = http_event(method, url.path, url.query, headers or {}, body)
        reply = self.lambdas.invoke("carrier_webhook" if url.path.startswith("/hooks/") else "api", event)
        if reply is None:
            return Reply(500, {}, b'{"message": "Internal Server Error"}')
        content = reply.get("body") or ""
        return Reply(
            reply["statusCode"],
            {name.lower(): value for name, value in (reply.get("headers") or {}).items()},
            b64decode(content) if reply.get("isBase64Encoded") else content.encode(),
        )

    def _serve_itself(self, request):
        return self.request(request.method, request.url, request.body, request.headers).status

    def _sweep(self):
        self.kernel.spawn(self._sweep, 60)
        for pause in (1, 2, 4, 8, 16):  # Lambda tries a throttled asynchronous invocation again.
            if self.lambdas.is_full:
                self.kernel.sleep(pause)
        self.lambdas.invoke("sweeper", {"sweep": True})

    def _new_runtime(self):
        return Runtime(
            settings=self.settings,
            system=self.system,
            store=Store(self.table, self.system),
            queues=self.queues,
            schedules=self.schedules,
            files=self.files,
            mail=self.mail,
            secrets=self.secrets,
            http=self.internet,
            carriers=CarrierRegistry(self.internet, self.system.now),
            metrics=self.metrics,
        )


def http_event(method, path, query, headers, body):
    """An HTTP API's payload, format 2.0."""
    parameters = {}
    for name, value in parse_qsl(query, keep_blank_values=True):
        parameters[name] = f"{parameters[name]},{value}" if name in parameters else value
    return {
        "version": "2.0",
        "routeKey": "$default",
        "rawPath": path,
        "rawQueryString": query,
        "headers": {"host": "abc123.execute-api.us-east-1.amazonaws.com", **headers},
        "requestContext": {"http": {"method": method, "path": path}, "stage": "$default", "requestId": "r"},
        "isBase64Encoded": bool(body),
        **({"queryStringParameters": parameters} if parameters else {}),
        **({"body": b64encode(body).decode()} if body else {}),
    }
