"""Promise 3: each dial against the hours, the operator's orders, the do-not-call list and the caps."""

from itertools import pairwise

from tests.simulation.judging.evidence import GRACE_SECONDS, require
from tests.simulation.judging.hours import caps_for, is_open, wall_clock
from tests.simulation.judging.ladders import endings


def no_dial_against_the_rules(case):
    for call in case.calls:
        may_dial = case.plot.may_dial.possible(call.at - GRACE_SECONDS, call.at)
        require(3, any(may_dial), f"{call.attempt_id} went after a pause or a stop")
        others = [it for it in case.story.world.carrier.calls_to(call.to) if it.is_placed and it.at < call.at]
        listed_at = min(
            [case.story.listed_at[call.to], *(it.ended_at for it in others if it.heard_key == "9")]
        )
        require(3, call.at <= listed_at + GRACE_SECONDS, f"{call.attempt_id} was on the do-not-call list")
        is_on = any(it.ended_at > call.at for it in others if it.attempt_id in case.used)
        require(3, not is_on, f"{call.attempt_id} rang someone who was on another call of the campaign")
        objections = [_objection(case, terms, call, others) for terms in case.terms_at(call.at)]
        require(
            3, None in objections, f"{call.attempt_id}, at {wall_clock(call.at, 'UTC')}, {objections[-1]}"
        )
    if case.plot.latest_terms.is_single_day:
        _each_day_has_its_own_start(case)


def _objection(case, terms, call, others):
    if not terms.start_at <= call.at < terms.end_at:
        return "was outside the campaign's start and end"
    if not is_open(terms, call.to, case.plot.zones.get(call.to), call.at):
        return f"was outside {terms.window} or {terms.presets}"
    for dials, hours in caps_for(terms, call.to):
        if sum(it.at > call.at - hours * 3600 for it in others) >= dials:
            return f"passed the cap of {dials} in {hours} hours"
    if "us_reg_f" in terms.presets:
        talks = [it for it in others if it.outcome == "answered" and it.said and it.ended_at < call.at]
        asked = [it for it in talks if any(ending.callback_at for ending in endings(case.story, it))]
        if talks and not any(it.attempt_id in case.used for it in asked):
            return "followed a conversation"
    return None


def _each_day_has_its_own_start(case):
    starts = [it for it in case.plot.may_dial.writes if it.value]
    window = case.plot.latest_terms.window
    for before, after in pairwise(case.calls):
        if wall_clock(before.at, window.zone).date() != wall_clock(after.at, window.zone).date():
            was_started = any(
                it.answered >= before.at - GRACE_SECONDS and it.sent <= after.at for it in starts
            )
            require(3, was_started, f"{after.attempt_id} went on the second day of a single_day campaign")
