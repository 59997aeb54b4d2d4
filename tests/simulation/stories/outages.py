"""Barred numbers, and a carrier account that stops working, beside a thin wallet, caps and meddling."""

import math

from tests.simulation.carrier import Step
from tests.simulation.judge import judge
from tests.simulation.story import Story


class Outage(Story):
    storm_seconds = 400

    def cast(self):
        random, plots = self.random, super().cast()
        self._barred = set(random.sample(self.pool, random.choice([4, 12])))
        self._fault = Step(random.choice(["bad_credentials", "no_funds"]))
        self._fails_after = random.choice([0, 4, 10, math.inf])  # So many dials.
        return plots

    def next_step(self, fields):
        if len(self.world.carrier.ledger) >= self._fails_after:
            return self._fault
        return Step("barred") if fields["To"] in self._barred else super().next_step(fields)

    def keep_going(self):
        if any(plot.status() == "paused" for plot in self.plots):
            self._fails_after = math.inf
        return super().keep_going()


def play(seed):
    story = Outage(seed).tell()
    judge(story)
    return story.world
