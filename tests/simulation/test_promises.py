"""The promises hold in a storm, and the judge notices when a safeguard is taken out."""

import dataclasses

import pytest

from ringback.domain.calls.attempt import Attempt
from ringback.services.calls import dial_batch, place_dial
from tests.simulation import stories
from tests.simulation.judge import BrokenPromise, judge
from tests.simulation.memory_table import MemoryTable
from tests.simulation.story import STORM, Story


def seeds_of(story):
    count = 200 if story == "campaigns" else 20
    return [
        pytest.param(story, seed, marks=[pytest.mark.slow] * (seed not in (1, 2))) for seed in range(count)
    ]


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


def test_a_seed_replays_exactly():
    def ledger():
        return [(call.at, call.attempt_id, call.outcome) for call in Story(7).tell().world.carrier.ledger]

    assert ledger() == ledger() != []


def broken_promises(**world):
    for seed in range(1, 100):
        try:
            judge(Story(seed, **{name: make() for name, make in world.items()}).tell())
        except BrokenPromise as broken:
            yield broken.number


@pytest.mark.slow
def test_without_the_claims_condition_someone_is_dialled_twice():
    class Unconditional(MemoryTable):
        def put(self, row):
            if row.kind == "contact" and row.tag == "dialling":
                self.restore(row)
            else:
                super().put(row)

    assert 1 in broken_promises(table=Unconditional)


@pytest.mark.slow
def test_without_the_sweeper_someone_is_lost():
    assert 2 in broken_promises(sweeper=lambda: False)


@pytest.mark.slow
def test_without_the_guard_on_late_messages_the_pace_or_the_limit_is_passed(monkeypatch):
    for module in (dial_batch, place_dial):
        monkeypatch.setattr(module, "TOLERANCE", 3600)
    assert any(number in (4, 5) for number in broken_promises())


@pytest.mark.slow
def test_without_the_check_on_served_words_someone_is_reached_who_heard_nothing(monkeypatch):
    monkeypatch.setattr(Attempt, "was_dead", False)
    with pytest.raises(BrokenPromise, match="never heard"):
        [stories.play("on_the_line", seed) for seed in range(9)]
