"""The whole local stack, started and stopped as one."""

import contextlib
import json
import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from email.header import decode_header, make_header
from pathlib import Path
from typing import Any, NoReturn, Self

from ringback.domain.basics.refs import workspace_key
from ringback_cli.local import loopback, template
from ringback_cli.local.control import ControlServer
from ringback_cli.local.emulator import Emulator
from ringback_cli.local.errors import LocalStackError
from ringback_cli.simulator import CarrierSimulator

STACK_NAME = "ringback"
SENDER_EMAIL = "ringback@example.com"
CONNECTION_ID = "simulator"
CALLER_NUMBERS = ("+12025550100", "+12025550101")
AGENT_ID = "demo"

_NO_RECORDS: dict[str, Any] = {"Records": []}
_HTTP_FUNCTIONS = {"ApiFunction": "/", "CarrierWebhookFunction": "/hooks/warm-up"}


class LocalStack:
    """`template.yaml` on the emulator, with a simulated carrier and a control server. Nothing outlasts it.

    `parameters` are the template's. `functions` replaces the folder of handlers.
    """

    url: str
    api_key: str
    org_id: str
    workspace_id: str
    control_url: str
    aws_endpoint: str
    simulator: CarrierSimulator
    outputs: dict[str, str]
    log_path: Path

    def __init__(
        self,
        port: int = 0,
        parameters: Mapping[str, str] | None = None,
        *,
        functions: Path = template.FUNCTIONS_PATH,
    ) -> None:
        self._port = port
        self._parameters = {"SenderEmail": SENDER_EMAIL, **(parameters or {})}
        self._functions = functions
        self._cleanup = contextlib.ExitStack()

    def __enter__(self) -> Self:
        with contextlib.ExitStack() as cleanup:
            control_listener = cleanup.enter_context(loopback.listen(0))
            self.control_url = loopback.origin_of(control_listener)
            self._emulator = cleanup.enter_context(
                Emulator(
                    api_port=self._port,
                    functions=self._functions,
                    worker_environment={"RINGBACK_REHEARSAL": "1", "RINGBACK_CONTROL_URL": self.control_url},
                )
            )
            self.url = self._emulator.api_url
            self.aws_endpoint = self._emulator.endpoint
            self.log_path = self._emulator.log_path

            self.simulator = CarrierSimulator(port=0, now=lambda: self.now().timestamp())
            self.simulator.start()
            cleanup.callback(self.simulator.stop)

            self._deploy()
            self._warm_up()
            self._seed()

            control = ControlServer(control_listener, self)
            control.start()
            cleanup.callback(control.shutdown)
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    @property
    def console_url(self) -> str:
        """Signs in as it opens. The key is in the fragment, which a browser never sends."""
        return f"{self.url}/console#key={self.api_key}"

    def wait(self) -> NoReturn:
        """Blocks until interrupted, and raises if the emulator dies first."""
        self._emulator.wait()

    def now(self) -> datetime:
        return self._emulator.clock.now()

    def advance(self, seconds: float) -> datetime:
        """Moves every process's clock forward at once, and returns the new time."""
        return self._emulator.clock.advance(seconds)

    def client(self, service: str) -> Any:
        """A boto3 client with the emulated account's root credentials."""
        return self._emulator.client(service)

    def resource(self, logical_id: str) -> str:
        """What `!Ref` gives for one of the template's resources: a queue's URL, a function's name."""
        return self._resources[logical_id]

    def emails(self) -> list[dict[str, Any]]:
        with loopback.http_session() as http:
            by_account = http.get(f"{self.aws_endpoint}/_ministack/ses/messages", timeout=30).json()[
                "messages"
            ]
        return [
            {
                "to": ", ".join(message["To"]),
                "subject": str(make_header(decode_header(message["Subject"]))),
                "html": message["BodyHtml"],
                "text": message["BodyText"],
            }
            for messages in by_account.values()
            for message in messages
        ]

    def simulated_connection(self) -> dict[str, Any]:
        """A body for `POST /api/v1/connections` that dials the simulator, from any workspace."""
        return {
            "connection_id": CONNECTION_ID,
            "carrier": "twilio",
            "phone_numbers": list(CALLER_NUMBERS),
            "credentials": self.simulator.credentials("twilio"),
            "max_calls_per_second": 500,
            "base_url": self.simulator.url,
        }

    def inbound_hooks(self) -> str:
        """What the URLs for the simulated connection's incoming calls and texts begin with."""
        return f"{self.url}/hooks/{CONNECTION_ID}/{workspace_key(self.org_id, self.workspace_id)}"

    def _deploy(self) -> None:
        cloudformation = self.client("cloudformation")
        body = template.with_code_at(
            template.load_template(), template.upload_empty_package(self.client("s3"))
        )
        parameters = {"PublicUrl": self.url, **self._parameters}
        self.outputs = template.deploy(self.client, STACK_NAME, body, parameters)
        self._resources: dict[str, str] = {
            resource["LogicalResourceId"]: resource["PhysicalResourceId"]
            for resource in cloudformation.describe_stack_resources(StackName=STACK_NAME)["StackResources"]
        }
        self.org_id = self.outputs["OrgId"]
        self.workspace_id = self.outputs["WorkspaceId"]
        root_key = self.client("secretsmanager").get_secret_value(SecretId=self.outputs["RootKeySecret"])
        self.api_key = root_key["SecretString"]
        if sender := parameters["SenderEmail"]:
            self.client("sesv2").create_email_identity(EmailIdentity=sender)

    def _warm_up(self) -> None:
        """Runs each function once, a core at a time, so that the first dial waits for no cold start."""
        self.client("lambda")  # Made once, before the threads share it.
        functions = [logical_id for logical_id in self._resources if logical_id.endswith("Function")]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(self._run_once, functions))

    def _run_once(self, function: str) -> None:
        if path := _HTTP_FUNCTIONS.get(function):
            with loopback.http_session() as http:
                failed = http.get(self.url + path, timeout=120, allow_redirects=False).status_code >= 500
        else:
            failed = "FunctionError" in self.client("lambda").invoke(
                FunctionName=self.resource(function), Payload=json.dumps(_NO_RECORDS)
            )
        if failed:
            raise LocalStackError(f"{function} failed on its first run:\n{self._emulator.log_tail()}")

    def _seed(self) -> None:
        self._create("connections", **self.simulated_connection())
        self._create("agents", agent_id=AGENT_ID, say="Hello. This is a test call from Ringback. Goodbye.")

    def _create(self, collection: str, **body: object) -> None:
        with loopback.http_session() as http:
            reply = http.post(
                f"{self.url}/api/v1/{collection}", json=body, headers={"X-API-Key": self.api_key}, timeout=120
            )
        if reply.status_code != 201:
            answer = f"POST /api/v1/{collection} answered {reply.status_code}: {reply.text}"
            raise LocalStackError(f"{answer}\n{self._emulator.log_tail()}")
