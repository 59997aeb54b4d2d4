"""Imported once by the process that workers are forked from, so that a cold start takes little time.

Only modules that read nothing from a function's environment as they load belong here.
"""

import gc
import pkgutil
from contextlib import suppress
from importlib import import_module

import ringback.services

_SHARED_MODULES = (
    "aws_lambda_powertools.event_handler",
    "boto3",
    "ringback.adapters.wiring",
    "ringback_cli.local.emulation.runtime",
    *(module.name for module in pkgutil.walk_packages(ringback.services.__path__, "ringback.services.")),
)

for name in _SHARED_MODULES:
    with suppress(Exception):  # The worker that needs a broken module fails on it, and says why.
        import_module(name)

# Otherwise each worker's collector would walk, and so copy, all that it shares with the others.
gc.freeze()
