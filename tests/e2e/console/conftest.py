import os

import pytest

from tests.e2e.console import browsing
from tests.e2e.console.clinic import served_clinic
from tests.e2e.console.served_world import ServedWorld


@pytest.fixture(scope="module")
def clinic():
    with served_clinic() as running:
        yield running


@pytest.fixture(scope="module")
def site():
    with ServedWorld() as running:
        yield running


@pytest.fixture
def workspace(site):
    return browsing.Workspace(site).furnish()


@pytest.fixture(scope="module")
def browser():
    if not browsing.find_chromium():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("The console's tests need chromium on PATH.")
    with browsing.chromium() as running:
        yield running


@pytest.fixture
def browser_errors():
    """What the browser logs as an error, breaches of the content security policy among them."""
    errors = []
    yield errors
    assert errors == []


def is_a_fault(message):
    """A browser logs every 404, even the one which says that a number may be rung."""
    return message.type == "error" and not ("404" in message.text and "/dnc/" in message.location["url"])


@pytest.fixture
def page(browser, browser_errors):
    page = browsing.new_page(browser)
    page.on("console", lambda it: browser_errors.append(it.text) if is_a_fault(it) else None)
    page.on("pageerror", lambda it: browser_errors.append(it.stack))
    yield page
    page.context.close()
