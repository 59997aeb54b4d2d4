"""The promises hold in a storm. `make mutants` shows that the judge would notice if they did not."""

import dataclasses

import pytest

from tests.simulation import stories
from tests.simulation.story import STORM, Story


def seeds_of(story):
    count = 200 if story == "campaigns" else 20
    return [pytest.param(story, seed, marks=[pytest.mark.slow] * (seed != 1)) for seed in range(count)]


@pytest.mark.parametrize(("story", "seed"), [it for story in stories.NAMES for it in seeds_of(story)])
def test_the_promises_hold(story, seed):
    stories.play(story, seed)


@pytest.mark.slow
def test_the_storm_can_bring_every_fault():
    unseen = {field.name for field in dataclasses.fields(STORM) if getattr(STORM, field.name)}
    for seed in range(1, 40):
        if not (unseen := unseen - set(Story(seed).tell().world.weather.injected)):
            break
    assert not unseen


@pytest.mark.slow
def test_a_seed_replays_exactly():
    def ledger():
        return [(call.at, call.attempt_id, call.outcome) for call in Story(7).tell().world.carrier.ledger]

    assert ledger() == ledger() != []
