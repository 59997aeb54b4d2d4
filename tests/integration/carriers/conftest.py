import pytest

from ringback.adapters.carriers.registry import CarrierRegistry
from ringback.adapters.http import GuardedHttp
from ringback.domain.calls.telephony import Account
from ringback_cli.simulator import CarrierSimulator
from tests.integration.carriers.harness import (
    CARRIERS,
    Clock,
    Engine,
    add_elevenlabs_webhook,
    serving,
    wait_until,
)


@pytest.fixture(params=CARRIERS)
def name(request):
    return request.param


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def simulator(clock):
    with CarrierSimulator(now=clock, call_seconds=0, workers=2) as simulator:
        yield simulator


@pytest.fixture(scope="session")
def credentials():
    simulator = CarrierSimulator()
    simulator.stop()
    return simulator.credentials


@pytest.fixture
def account(name, credentials):
    """At the carrier's own origin, so only for `CannedHttp`."""
    return Account(name, credentials(name))


@pytest.fixture
def registry(clock):
    http = GuardedHttp(rehearsal=True)
    yield CarrierRegistry(http, clock)
    http.close()


@pytest.fixture
def carrier(name, registry, simulator):
    return registry.connect(Account(name, simulator.credentials(name), simulator.url))


@pytest.fixture
def engine(name, carrier, simulator):
    engine = Engine(carrier)
    with serving(engine) as engine.url:
        if name == "elevenlabs":
            add_elevenlabs_webhook(simulator, f"{engine.url}/results")
        yield engine


@pytest.fixture
def settle(simulator):
    return lambda: wait_until(lambda: simulator.in_flight() == 0)
