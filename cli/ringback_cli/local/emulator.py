"""Starts and stops the process that emulates AWS."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NoReturn, Self

import requests

from ringback_cli.local import loopback, template
from ringback_cli.local.clock import SharedClock
from ringback_cli.local.emulation.launch import Launch
from ringback_cli.local.errors import LocalStackError

_START_SECONDS = 120
# All that the emulator inherits. The rest could hold credentials, proxies or ministack's own switches.
_INHERITED = (
    "PATH",
    "LANG",
    "LC_ALL",
    "LD_LIBRARY_PATH",
    "PYTHONHOME",
    "PYTHONPATH",
    "PYTHONUSERBASE",
    "HOME",
)


class Emulator:
    """ministack on loopback with IAM enforced, and nothing deployed.

    `functions` is the folder that handlers are imported from, and `worker_environment` is added to theirs.
    `api_port` is where the HTTP API, once one is deployed, is served.
    """

    endpoint: str
    api_url: str
    log_path: Path
    clock: SharedClock

    def __init__(
        self,
        *,
        api_port: int = 0,
        functions: Path | None = None,
        worker_environment: Mapping[str, str] | None = None,
    ) -> None:
        self._api_port = api_port
        self._functions = functions
        self._worker_environment = worker_environment or {}
        self._clients: dict[str, Any] = {}
        self._cleanup = contextlib.ExitStack()

    def __enter__(self) -> Self:
        if os.name != "posix":
            raise LocalStackError("The local stack needs Linux or macOS. On Windows, run it under WSL.")
        with contextlib.ExitStack() as cleanup:
            directory = _make_directory()
            cleanup.callback(shutil.rmtree, directory, ignore_errors=True)
            with loopback.listen(self._api_port) as api, loopback.listen(0) as aws:
                self._process = self._spawn(directory, aws, api)
                cleanup.callback(_end, self._process)
            self._wait_until_ready()
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._clients.clear()
        self._cleanup.close()

    @property
    def environment(self) -> dict[str, str]:
        """The variables that point boto3 and pynamodb at this emulator."""
        return loopback.aws_environment(self.endpoint)

    def client(self, service: str) -> Any:
        """A boto3 client with the emulated account's root credentials."""
        if service not in self._clients:
            self._clients[service] = loopback.aws_client(service, self.endpoint)
        return self._clients[service]

    def deploy_table(self) -> str:
        """Creates a new, empty copy of the template's table, and returns its name."""
        name = f"table-{uuid.uuid4().hex[:12]}"
        return template.deploy(self.client, name, template.table_only(), {})["TableName"]

    def wait(self) -> NoReturn:
        """Blocks until interrupted, and raises if the emulator dies first."""
        self._process.wait()
        raise LocalStackError(f"The emulator stopped unexpectedly:\n{self.log_tail()}")

    def log_tail(self) -> str:
        return "\n".join(self.log_path.read_text(errors="replace").splitlines()[-30:])

    def _spawn(self, directory: Path, aws: socket.socket, api: socket.socket) -> subprocess.Popen[bytes]:
        launch = Launch(directory, aws.fileno(), api.fileno(), self._functions)
        self.endpoint = loopback.origin_of(aws)
        self.api_url = loopback.origin_of(api)
        self.log_path = directory / "stack.log"
        self.clock = SharedClock.create(launch.clock_path)
        environment = {
            **{name: os.environ[name] for name in _INHERITED if name in os.environ},
            **self._worker_environment,
            **self.environment,
            **launch.to_environment(),
            "AUTH": "true",
            "MINISTACK_HOST": loopback.HOST,
            "GATEWAY_PORT": str(aws.getsockname()[1]),
            "LOG_LEVEL": "INFO",
            "TMPDIR": str(directory),
            "TZ": "UTC",
            "PYTHONUNBUFFERED": "1",
        }
        with self.log_path.open("ab") as log:
            return subprocess.Popen(
                [sys.executable, "-m", "ringback_cli.local.emulation"],
                env=environment,
                cwd=directory,
                stdin=subprocess.PIPE,  # It closes however this process ends, and the emulator then ends too.
                stdout=log,
                stderr=log,
                pass_fds=(aws.fileno(), api.fileno()),
                start_new_session=True,
            )

    def _wait_until_ready(self) -> None:
        # The socket is already listening, so this waits in its backlog, or fails if the emulator dies.
        try:
            with loopback.http_session() as http:
                http.get(f"{self.endpoint}/_ministack/health", timeout=_START_SECONDS).raise_for_status()
        except requests.RequestException as error:
            raise LocalStackError(f"The emulator did not start:\n{self.log_tail()}") from error


def _make_directory() -> Path:
    # It holds a Unix socket, whose whole path must fit in about a hundred bytes.
    is_short = len(tempfile.gettempdir()) <= 50
    return Path(tempfile.mkdtemp(prefix="ringback-", dir=None if is_short else "/tmp"))


def _end(process: subprocess.Popen[bytes]) -> None:
    """Ends the emulator and its workers, which share its process group and hold nothing worth saving."""
    with process, contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
