"""A new dialer's import, and then its first 16 parallel reads and its first secret, over TLS on loopback.

`python -m benchmarks.cold_start CHECKOUT` measures another checkout's code in the same way.
"""

import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from ringback_cli.local.template import load_template
from tests.integration.aws_clients.tls_server import aws_over_tls

_ROUNDS = 5
_DIALER = """
import time
began = time.process_time()
import functions.dialer.handler
imported = time.process_time()
from ringback.adapters.wiring import _runtime
from types import SimpleNamespace
rt = _runtime()
rt.system.parallel(rt.store.get, [SimpleNamespace(partition="p", sort=str(it)) for it in range(16)])
rt.secret("name")
print([imported - began, time.process_time() - imported])
"""


def main(checkout=Path(__file__).parents[1]):
    variables = dict.fromkeys(load_template()["Globals"]["Function"]["Environment"]["Variables"], "unused")
    variables |= {"DEFAULT_TIMEZONE": "UTC", "AWS_LAMBDA_FUNCTION_NAME": "dialer"}
    variables["PYTHONPATH"] = str(Path(checkout, "layers", "core"))
    # Replies are slow, so that each read opens a connection of its own.
    with (
        TemporaryDirectory() as folder,
        aws_over_tls(Path(folder), before_reply=lambda: time.sleep(0.3)) as (aws, _),
    ):
        command = [sys.executable, "-c", _DIALER]
        rounds = [
            json.loads(subprocess.check_output(command, cwd=checkout, env=variables | aws))
            for _ in range(_ROUNDS)
        ]
    importing, first_work = map(min, zip(*rounds, strict=True))
    print(f"A cold dialer over TLS: {importing:.3f} s to import, {first_work:.3f} s more to work")


if __name__ == "__main__":
    main(*sys.argv[1:])
