"""Promises 2, 7 and 8: what the API shows at rest, against what the carrier saw."""

import math
from collections import Counter
from itertools import groupby

from tests.simulation.judging.evidence import require
from tests.simulation.judging.hours import caps_for, is_open
from tests.simulation.judging.ladders import endings, is_spoken_by_ringback

END_STATES = {"completed", "failed", "suppressed", "manual_stopped", "expired"}
_OTHER_STATES = {"pending", "dialling", "in_progress", "retry_scheduled"}
_LOOK_SECONDS, _LOOKS_TO_BE_RUNG = 300, 5


def reached_means_heard(case):
    for contact in case.contacts:
        words = f"Hello {contact['name']}, {contact['variables']['amount']} is due."
        answered = [it["attempt_id"] for it in contact["attempts"] if it["outcome"] == "answered"]
        require(8, answered or contact["status"] != "completed", f"{contact['contact_id']} never picked up")
        for attempt_id in answered:
            call = case.used.get(attempt_id)
            was_heard = call and (words in call.said or not is_spoken_by_ringback(call))
            require(8, was_heard, f"{attempt_id} never heard {words!r}")


def the_account_uses_up_no_one(case):
    """A refusal's attempt is given back, unless its reply is lost or its batch's dialer dies."""
    struck, rate = case.story.world.weather.struck, max(it.rate for it in case.plot.terms.possible(0))
    in_doubt = struck["dialer", "carrier_timeout"] + struck["dialer", "crash"] * math.ceil(rate)
    charged = sum(call.outcome in ("bad_credentials", "no_funds") for call in case.used.values())
    require(8, charged <= in_doubt, f"{charged} attempts were used up by the account's fault")


def no_one_is_lost(case):
    plot, shown = case.plot, case.plot.handle.get()
    is_unstarted = shown["status"] == "draft" and plot.cannot_start
    require(2, is_unstarted or shown["status"] == "completed", f"the campaign is still {shown['status']}")
    missing = plot.numbers - {contact["phone_number"] for contact in case.contacts}
    require(2, not missing, f"{missing} left the list")
    _restarts_take_whom_they_should(case, shown["restart_history"])
    for attempt_id in [*case.used, *case.attempts]:
        outcome = case.attempts.get(attempt_id, {}).get("outcome")
        truths = {ending.outcome for ending in endings(case.story, case.used.get(attempt_id))}
        require(2, outcome in truths, f"{attempt_id} was {truths}, but is recorded as {outcome}")
    for run, contacts in case.runs:
        for contact in () if is_unstarted and run["run_id"] == shown["run_id"] else contacts.values():
            _ended_for_a_reason(case, run, contact)


def _restarts_take_whom_they_should(case, restarts):
    lists = {run["run_number"]: contacts for run, contacts in case.runs}
    for restart in restarts:
        before, after = lists[restart["run_number"] - 1], lists[restart["run_number"]]
        left_out = before.keys() - after.keys() - case.plot.latecomers
        if restart["scope"] == "unreached":
            reached = {number for number, it in before.items() if _picked_up(it)}
            left_out -= reached | {number for number, it in before.items() if it["status"] == "suppressed"}
            again = {number for number in reached & after.keys() if after[number]["attempts"]}
            require(1, again <= case.plot.offered, f"{again} were reached, and rung again as unreached")
        require(2, not left_out, f"the restart dropped {left_out}")


def _picked_up(contact):
    return any(attempt["outcome"] == "answered" for attempt in contact["attempts"])


def _ended_for_a_reason(case, run, contact):
    number, status, story = contact["phone_number"], contact["status"], case.story
    require(2, status in END_STATES, f"{number} is still {status}")
    if status in ("manual_stopped", "expired"):
        require(2, run["completion_reason"] != "all_done", f"{number} was stopped by no one")
    if status == "suppressed":
        pressed = any(call.step.digits == "9" for call in story.world.carrier.calls_to(number))
        require(2, pressed or number in story.asked_to_list, f"{number} was suppressed for no reason")
    if not contact["attempts"] and status in ("failed", "expired") and number not in case.plot.offered:
        require(
            2, not _had_its_chance(case, number), f"{number} is {status} unrung, though its hours were open"
        )


def _had_its_chance(case, number):
    """Whether there were twenty minutes in which nothing forbade a dial."""
    plot, terms = case.plot, case.plot.latest_terms
    if terms.is_single_day or terms.limit or case.story.deposits or caps_for(terms, number):
        return False

    def is_clear(at):
        stretch = at - _LOOK_SECONDS, at
        return all(plot.may_dial.possible(*stretch)) and all(
            it.start_at <= at < it.end_at and is_open(it, number, plot.zones.get(number), at)
            for it in plot.terms.possible(*stretch)
        )

    looks = map(is_clear, range(int(plot.made_at), int(case.story.world.now), _LOOK_SECONDS))
    return any(clear and len(list(stretch)) >= _LOOKS_TO_BE_RUNG for clear, stretch in groupby(looks))


def figures_equal_a_recount(case):
    for run, contacts in case.runs:
        stats, records = run["stats"], contacts.values()
        recount = Counter(record["status"] for record in records)
        recount["total_calls"], recount["escalated_count"] = len(records), sum(map(_was_escalated, records))
        for name in (*END_STATES, *_OTHER_STATES, "total_calls", "escalated_count"):
            require(
                7, stats[name] == recount[name], f"{name} is {stats[name]}, and {recount[name]} by recount"
            )
        outcomes = Counter(attempt["outcome"] for record in records for attempt in record["attempts"])
        shown = +Counter(stats["attempts_by_outcome"])
        require(7, shown == outcomes, f"{shown}, and {outcomes} by recount")


def _was_escalated(record):
    channels = record["escalation"] or {}
    return any((channels.get(medium) or {}).get("status") == "sent" for medium in ("email", "webhook"))
