import pytest

from tests.simulation.wire_carriers import WireCarriers


@pytest.fixture
def wire(desk):
    return WireCarriers(desk)
