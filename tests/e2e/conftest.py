from collections.abc import Iterator

import pytest

from ringback_cli.local import LocalStack


@pytest.fixture(scope="session")
def stack() -> Iterator[LocalStack]:
    """The real functions on the local stack. Its tests share one clock, which only moves forward."""
    with LocalStack() as running:
        yield running
