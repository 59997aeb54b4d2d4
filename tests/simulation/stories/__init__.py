"""The storm's stories. Each module here has `play(seed)`, which tells one and judges it.

It raises `BrokenPromise`, or gives the world that it played in. The tests and the soak find every module.
"""

import pkgutil
from importlib import import_module

NAMES = [module.name for module in pkgutil.iter_modules(__path__)]


def play(name, seed):
    return import_module(f"{__name__}.{name}").play(seed)
