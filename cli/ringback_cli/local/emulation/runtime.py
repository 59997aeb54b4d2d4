"""A worker: the part of Lambda's Python runtime that loads one handler and feeds it events."""

import json
import os
import sys
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any

from ringback_cli.local.clock import SharedClock
from ringback_cli.local.emulation import time_travel
from ringback_cli.local.emulation.engine_clock import fit_the_engine
from ringback_cli.local.emulation.launch import Launch

# How an invocation went, in ministack's terms: a `body`, and `error` if it failed.
Outcome = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Function:
    name: str
    arn: str
    handler: str
    memory_mb: int
    timeout_seconds: float
    environment: dict[str, str]


@dataclass(slots=True)
class LambdaContext:
    function_name: str
    invoked_function_arn: str
    memory_limit_in_mb: int
    aws_request_id: str
    # Monotonic, so that a jump of the clock takes no time from a running invocation.
    _deadline: float = field(repr=False)
    function_version: str = "$LATEST"

    def get_remaining_time_in_millis(self) -> int:
        return max(0, int((self._deadline - time.monotonic()) * 1000))


def failure(error_type: str, message: str) -> Outcome:
    return {"error": True, "body": {"errorType": error_type, "errorMessage": message}}


def work(function: Function, pipe: Connection) -> None:
    """Says when the handler is loaded, and then answers each event with an outcome."""
    launch = Launch.from_environment()
    time_travel.follow(SharedClock(launch.clock_path))
    fit_the_engine()
    os.environ.update(function.environment)
    sys.path.insert(0, str(launch.functions))
    module, name = function.handler.removeprefix("functions.").rsplit(".", 1)  # The folder may have any name.
    handle = getattr(import_module(module), name)
    pipe.send("ready")
    while True:
        request_id, event = pipe.recv()
        deadline = time.monotonic() + function.timeout_seconds
        context = LambdaContext(function.name, function.arn, function.memory_mb, request_id, deadline)
        pipe.send(_invoke(handle, event, context))


def _invoke(handle: Callable[[Any, LambdaContext], Any], event: str, context: LambdaContext) -> Outcome:
    try:
        # Through JSON both ways, as on Lambda, where a reply that is not JSON is an error.
        return {"body": json.loads(json.dumps(handle(json.loads(event), context)))}
    except Exception as error:
        print(f"{context.function_name} failed:\n{traceback.format_exc()}", file=sys.stderr)
        return failure(type(error).__name__, str(error))
