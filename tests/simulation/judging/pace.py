"""Promises 4 and 5: the pace's ceiling and floor, and the calls that are on at once."""

import math
from bisect import bisect_left
from itertools import accumulate

from tests.simulation.judging.evidence import GRACE_SECONDS, require

_FLOOR = 0.98


def busiest_ten_seconds(times):
    return max((count for _, count in _ten_seconds_from_each(sorted(times))), default=0)


def most_at_once(calls):
    edges = sorted(edge for call in calls if call.is_placed for edge in ((call.at, 1), (call.ended_at, -1)))
    return max(accumulate(step for _, step in edges), default=0)


def pace_holds(case):
    story, plot, times = case.story, case.plot, [call.at for call in case.calls]
    for at, count in _ten_seconds_from_each(times):
        rate = max(terms.rate for terms in plot.terms.possible(at - GRACE_SECONDS, at + 10))
        require(4, count <= _ceiling(story, rate), f"{count} dials in 10 s, at {rate} a second")
    for since, until in (stretch for whose, *stretch in story.clear_stretches if whose is plot):
        count, rate = sum(since <= at < until for at in times), min(it.rate for it in case.terms_at(since))
        is_enough = count >= math.floor(_FLOOR * rate * (until - since))
        require(4, is_enough, f"only {count} dials in {until - since:.0f} clear seconds, at {rate} a second")


def line_is_not_overrun(story, callers, rate):
    most = busiest_ten_seconds(call.at for call in story.world.carrier.ledger if call.caller in callers)
    require(4, most <= _ceiling(story, rate), f"{most} dials in 10 s on a line of {rate} a second")


def limit_holds(case):
    on = []
    for call in (call for call in case.calls if call.is_placed):
        on = [*(it for it in on if it.ended_at > call.at), call]
        limit = max(terms.limit or math.inf for terms in case.terms_at(call.at))
        require(5, len(on) <= limit, f"{call.attempt_id} made {len(on)} calls at once, over {limit}")


def _ceiling(story, rate):
    """Where the promise ends: a connection that is slow to open holds a dial as long as promise 3 allows."""
    return math.ceil(
        rate * (11 + GRACE_SECONDS * bool(story.world.weather.struck["dialer", "slow_connection"]))
    )


def _ten_seconds_from_each(times):
    return [(at, bisect_left(times, at + 10) - index) for index, at in enumerate(times)]
