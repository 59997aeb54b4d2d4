from typing import NamedTuple

import pytest

from tests.integration.api.samples import furnish
from tests.simulation.desk import Desk
from tests.simulation.world import World


class Furnished(NamedTuple):
    world: World
    values: dict
    viewer_key: str
    stranger_key: str  # An admin of another workspace.


@pytest.fixture(scope="module")
def furnished():
    desk = Desk(World())
    values = furnish(desk)
    desk.world.run(300)
    viewer, stranger = desk.post("keys", role="viewer"), desk.post("workspaces", workspace_id="other")
    return Furnished(desk.world, values, viewer["api_key"], stranger["api_key"])
