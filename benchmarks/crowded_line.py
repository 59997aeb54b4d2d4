"""100 campaigns and a few scheduled events on a line of one dial a second. Simulated."""

from tests.simulation.desk import numbers
from tests.simulation.event_trials import lateness_of_an_event
from tests.simulation.pace_trials import (
    crowd_a_line,
    dial_times,
    seconds_until_the_line_is_full_again,
    share_of,
)

_CAMPAIGNS, _NOTICES = 100, (300, 60, 10, 1)


def main():
    desk, campaigns = crowd_a_line(_CAMPAIGNS)
    world, began = desk.world, desk.world.now
    for notice, number in zip(_NOTICES, numbers(len(_NOTICES), 900_000), strict=True):
        late = lateness_of_an_event(world, number, notice)
        print(f"Lateness of an event made {notice} s ahead, among {_CAMPAIGNS} campaigns: {late:.1f} s")
    dials = [len(dial_times(world, campaign)) for campaign in campaigns]
    used = share_of(1, dial_times(world), began, world.now - began)
    print(f"The line was {used:.1%} used, and each campaign made {min(dials)} to {max(dials)} dials")
    seconds = seconds_until_the_line_is_full_again(desk, campaigns)
    print(f"The line was in full use again {seconds:.1f} s after {_CAMPAIGNS - 1} of them stopped")
