"""Campaigns that dial just as their hours open or close: zones, presets, holidays, starts and ends."""

from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from random import Random

from ringback.domain.basics.times import iso
from tests.simulation.desk import ESCALATION
from tests.simulation.judge import judge
from tests.simulation.judging.hours import FLORIDA, is_open
from tests.simulation.plots.plot import Plot
from tests.simulation.plots.terms import WEEK, Period, Terms, Window
from tests.simulation.story import STORM, Story

_MINUTE, _HOUR, _DAY = 60, 3600, 86400
# A Friday, the eves of a holiday in the United States and in India, and the eve of summer time.
_DAYS = ["2027-01-15T12:00Z", "2027-01-17T20:00Z", "2027-01-25T12:00Z", "2027-03-13T20:00Z"]
_PREFIXES = ["+13035550", "+12125550", f"{FLORIDA}5550", "+919876543"]
_ZONES = ["America/Denver", "America/New_York", "Asia/Kolkata", "Europe/London"]
_ALL_DAY, _ALMOST_ALL_DAY = (Period(),), (Period("00:10", "23:50"),)
_PERIODS = [
    _ALL_DAY,
    _ALL_DAY,
    _ALMOST_ALL_DAY,
    (Period("09:00", "18:00", WEEK[:5]),),
    (Period("22:00", "02:30", WEEK[4:6]),),
    (Period("08:00", "12:00"), Period("12:20", "22:00", WEEK[:6])),
]
_PRESETS = [(), (), (), ("us_tcpa",), ("us_tcpa",), ("us_reg_f",), ("in_trai",), ("in_rbi", "us_tcpa")]
_HOLIDAYS = [(), ("US", "IN"), ("US", "IN"), ("2027-01-16", "2027-03-14")]


def _any_window(random):
    zone, holidays = random.choice(_ZONES), random.choice(_HOLIDAYS)
    return Window(random.choice(_PERIODS), zone, random.random() < 0.6, holidays)


def _any_scene(random, is_single_day):
    """Terms, a prefix, and a moment at which the hours of those who have it close, or now and then open."""
    while True:
        terms = Terms(
            rate=random.choice([2, 5, 5]), window=_any_window(random), presets=random.choice(_PRESETS)
        )
        if is_single_day:
            terms = Terms(terms.rate, window=Window(_ALMOST_ALL_DAY, terms.window.zone), is_single_day=True)
        prefix, opens = random.choice(_PREFIXES), random.random() < 0.25 and not is_single_day
        day = int(datetime.fromisoformat(random.choice(_DAYS)).timestamp())
        looks = ((at, is_open(terms, prefix, None, at)) for at in range(day, day + _DAY, 10 * _MINUTE))
        if edges := [at for (_, was), (at, now) in pairwise(looks) if was != now == opens]:
            return terms, prefix, random.choice(edges)


class Calendar(Story):
    meddling = {"pause": 1, "start": 2, "edit": 3, "list": 1}

    def __init__(self, seed):
        self._terms, self._prefix, self._edge = _any_scene(Random(f"scene {seed}"), seed % 6 == 3)
        super().__init__(seed, storm=replace(STORM, slow_connection=0.1), start=iso(self._edge - 2 * _MINUTE))

    def cast(self):
        random, count = self.random, 14
        lasts = random.choices([3, 90, 45 * _MINUTE, 15 * _HOUR, 3 * _DAY], [2, 3, 10, 4, 0.5])[0]
        lasts = max(lasts, _HOUR * self._terms.is_single_day)
        terms = replace(
            self._terms,
            start_at=round(self._edge - random.uniform(0.5, 1) * count / self._terms.rate - 1, 3),
            end_at=self._edge + lasts,
            ladder=random.choice([(1,), (1, 1, 1, 1), (2, 25)]),
            max_callbacks=1,
            caps=((1, 1),) if random.random() < 0.4 and not self._terms.is_single_day else (),
            escalation=ESCALATION,
        )
        # Most are in the zone of the scene, and some live elsewhere than their numbers say.
        listed = self.numbers(count - 3, f"{self._prefix}100")
        listed += [self.numbers(1, f"{prefix}500")[0] for prefix in random.sample(_PREFIXES, 3)]
        zones = {number: random.choice(_ZONES) for number in listed[1::3]}
        lists = [listed, listed[::2]] if terms.presets else [listed]
        return [Plot(self.desk, terms, it, connections={"main": 1}, zones=zones) for it in lists]

    def any_terms(self):
        terms = self.plots[0].latest_terms
        window = terms.window if terms.is_single_day or terms.presets else _any_window(self.random)
        return replace(super().any_terms(), window=window, limit=None)

    def unfold(self):
        world, end_at = self.world, self.plots[0].latest_terms.end_at
        for plot in self.plots:
            plot.start()
        if self.random.random() < 0.3:
            self.rage()
        # The last dials before the edge meet slow connections, which would carry them over it.
        world.run(max(self._edge - 1.5 - world.now, 0))
        world.weather.faults = replace(self.storm, slow_connection=0.8)
        world.run(1.5)
        self.rage()
        world.run(3)
        self.meddle(times=0 if self._terms.is_single_day else self.random.randrange(3), gaps=(10, 300))
        world.run(25 * _MINUTE)  # A single day is over, and the next has begun.
        self.keep_going()
        world.run(max(end_at - world.now, 0))


def play(seed):
    story = Calendar(seed).tell()
    judge(story)
    return story.world
