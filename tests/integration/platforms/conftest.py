import pytest

from tests.integration.platforms.hosted import PLATFORMS, Hosted


@pytest.fixture(params=PLATFORMS)
def name(request):
    return request.param


@pytest.fixture
def hosted(desk, name):
    return Hosted(desk, name)


@pytest.fixture
def polled(desk, name):
    return Hosted(desk, name, results_by="polling")
