"""The promises, judged from what the carrier and the receivers saw, and what the operator was told."""

from tests.simulation.judging.evidence import BrokenPromise, Case, require
from tests.simulation.judging.ladders import ladders_are_kept, no_attempt_is_dialled_twice
from tests.simulation.judging.notices import each_attempt_is_posted, escalations_arrive_once
from tests.simulation.judging.pace import (
    busiest_ten_seconds,
    limit_holds,
    line_is_not_overrun,
    most_at_once,
    pace_holds,
)
from tests.simulation.judging.records import (
    END_STATES,
    figures_equal_a_recount,
    no_one_is_lost,
    reached_means_heard,
    the_account_uses_up_no_one,
)
from tests.simulation.judging.rules import no_dial_against_the_rules
from tests.simulation.story import CALLERS, PRICE

__all__ = ["END_STATES", "BrokenPromise", "busiest_ten_seconds", "judge", "most_at_once", "require"]

_CHECKS = (
    no_attempt_is_dialled_twice,
    reached_means_heard,
    the_account_uses_up_no_one,
    ladders_are_kept,
    no_dial_against_the_rules,
    pace_holds,
    limit_holds,
    no_one_is_lost,
    figures_equal_a_recount,
    each_attempt_is_posted,
)


def judge(story):
    """Raises `BrokenPromise`, or gives the number of attempts that were judged."""
    world, cases = story.world, [Case(story, plot) for plot in story.plots]
    for check in _CHECKS:
        for case in cases:
            check(case)
    for name, rate in story.connection_rates.items():
        line_is_not_overrun(story, CALLERS[name], rate)
    escalations_arrive_once(story, cases)
    attempts = sum(len(case.attempts) for case in cases)
    if story.deposits:
        _wallet_is_never_overspent(story, cases, attempts)
    require(2, not world.queues.dead_letters, f"dead letters: {world.queues.dead_letters}")
    return attempts


def _wallet_is_never_overspent(story, cases, attempts):
    dial_times = sorted(call.at for case in cases for call in case.used.values())
    for count, dialled_at in enumerate(dial_times, start=1):
        funds = sum(amount for at, amount in story.deposits if at <= dialled_at)
        require(3, PRICE * count <= funds, f"{count} dials were made on funds of {funds}")
    wallet, left = story.desk.call("GET", "wallet"), sum(it for _, it in story.deposits) - PRICE * attempts
    require(
        7, (wallet["balance"], wallet["held"]) == (left, 0), f"the wallet is {wallet}, and should hold {left}"
    )
