import pytest

from tests.simulation.desk import Desk
from tests.simulation.world import World

_SLOW_FOLDERS = ("tests/e2e/", "tests/local_stack/")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(_SLOW_FOLDERS) and not item.get_closest_marker("quick"):
            item.add_marker(pytest.mark.slow)


@pytest.fixture
def world():
    """The real handlers in virtual time, in fair weather."""
    return World()


@pytest.fixture
def desk(world):
    """The world's API, with a connection `main` and an agent `reminder`."""
    return Desk(world)
