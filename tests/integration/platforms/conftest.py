import pytest

from tests.integration.carriers.conftest import carrier, clock, engine, registry, settle, simulator
from tests.integration.carriers.harness import PLATFORMS
from tests.integration.platforms.hosted import Hosted

__all__ = ["carrier", "clock", "engine", "registry", "settle", "simulator"]


@pytest.fixture(params=PLATFORMS)
def name(request):
    return request.param


@pytest.fixture
def hosted(desk, name):
    return Hosted(desk, name)
