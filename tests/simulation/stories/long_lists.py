"""Lists that outlast a storm, so that the pace has a floor as well as a ceiling, and funds that do not."""

from dataclasses import replace

from tests.simulation.carrier import Step
from tests.simulation.judge import judge
from tests.simulation.plots.plot import Plot
from tests.simulation.plots.terms import Terms
from tests.simulation.story import Story

_STORM_SECONDS = 25
# For the functions to be warm after a start, and for the sweeper to wake a pacer that died in the storm.
_START_SECONDS, _RECOVERY_SECONDS = 20, 110


class LongList(Story):
    steps = {Step("busy"): 8, Step("answered", talk=8): 1, Step("no_answer", ring=15): 1}
    meddling = {"pause": 2, "list": 3, "top_up": 1}

    def _pause(self, plot):
        plot.pause()
        self.world.run(self.random.uniform(0, 8))
        plot.start()


class CalmThenStorm(LongList):
    clear_seconds = 15

    def cast(self):
        random = self.random
        rate = random.choices([1, 2, 5, 25], [20, 20, 3, 0.5])[0]
        calm_dials = rate * (_START_SECONDS + self.clear_seconds)
        if random.random() < 0.7:  # The funds run out early in the storm.
            self.open_wallet(attempts=calm_dials + rate * random.randint(0, 3))
        listed = self.numbers(calm_dials + rate * 12)
        return [Plot(self.desk, Terms(rate), listed, connections={"main": 1})]

    def unfold(self):
        (plot,), world = self.plots, self.world
        plot.start()
        world.run(_START_SECONDS + self.clear_seconds)
        self.clear_stretches.append((plot, world.now - self.clear_seconds, world.now))
        self.rage()
        self.meddle(times=3, gaps=(2, 4))
        world.run(_STORM_SECONDS)


class StormThenCalm(LongList):
    """No one resumes it, so it must find its pace again by itself."""

    clear_seconds = 50

    def cast(self):
        terms = Terms(rate=0.5, limit=self.random.choice([None, 50]))
        seconds = _STORM_SECONDS + _RECOVERY_SECONDS + self.clear_seconds + 20
        listed = self.numbers(round(terms.rate * seconds))
        self.storm = replace(self.storm, crash=0.02)
        return [Plot(self.desk, terms, listed, connections={"main": 1})]

    def unfold(self):
        (plot,), world = self.plots, self.world
        plot.start()
        self.rage()
        world.run(_STORM_SECONDS)
        self.calm()
        world.run(_RECOVERY_SECONDS + self.clear_seconds)
        self.clear_stretches.append((plot, world.now - self.clear_seconds, world.now))


def play(seed):
    story = (StormThenCalm if seed % 3 == 2 else CalmThenStorm)(seed).tell()
    judge(story)
    return story.world
