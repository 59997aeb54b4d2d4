import pytest

from tests.simulation.remains import logged


@pytest.fixture
def lines():
    with logged() as lines:
        yield lines
