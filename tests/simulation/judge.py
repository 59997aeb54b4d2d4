"""The promises, judged from what the carrier and the receivers saw."""

import math
from collections import Counter, defaultdict
from datetime import datetime
from itertools import accumulate, pairwise
from zoneinfo import ZoneInfo

from tests.simulation.desk import ESCALATION
from tests.simulation.story import CALLERS, FUNDS, MAX_CALLBACKS, PRICE

END_STATES = {"completed", "failed", "suppressed", "manual_stopped", "expired"}
_TURNED_AWAY = {"throttled", "unreachable"}
_OUTCOMES = {"server_error": "provider_error"}


class BrokenPromise(AssertionError):
    def __init__(self, number, evidence):
        super().__init__(f"promise {number}: {evidence}")
        self.number = number


def require(number, holds, evidence):
    if not holds:
        raise BrokenPromise(number, evidence)


def _truth(call):
    """The outcome that a dial should be recorded with."""
    is_dead = call.outcome == "answered" and "/hooks/" in call.fields.get("Url", "") and not call.said
    return "internal_error" if is_dead else _OUTCOMES.get(call.outcome, call.outcome)


def busiest_ten_seconds(times):
    times, first, most = sorted(times), 0, 0
    for last, at in enumerate(times):
        while at - times[first] >= 10:
            first += 1
        most = max(most, last - first + 1)
    return most


def most_at_once(calls):
    edges = sorted(edge for call in calls if call.is_placed for edge in ((call.at, 1), (call.ended_at, -1)))
    return max(accumulate(step for _, step in edges), default=0)


def judge(story):
    """Raises `BrokenPromise`, or gives the number of attempts that were judged."""
    ledger, attempts = story.world.carrier.ledger, 0
    escalations = []
    for plot in story.plots:
        calls = [call for call in ledger if plot.handle.id in call.attempt_id]
        runs = [
            (run, plot.handle.calls(f"&run={run['run_number']}")) for run in plot.handle.get("/runs")["items"]
        ]
        _no_double_dial(story, plot, calls)
        status, latest = plot.handle.get()["status"], plot.handle.calls()
        require(2, status == "completed" or not latest, f"the campaign is still {status}")
        _no_dial_against_the_rules(story, plot, calls)
        _pace_holds(calls, plot.config["attempts_per_second"], plot.handle.id)
        limit = plot.config["concurrency_limit"] or math.inf
        require(5, most_at_once(calls) <= limit, f"{most_at_once(calls)} calls at once, over {limit}")
        _reached_means_heard(calls, runs)
        _no_one_is_lost(plot, calls, runs)
        for run, records in runs:
            _figures_equal_a_recount(run["stats"], records.values())
            escalations += [
                (run["run_id"], record) for record in records.values() if record["status"] == "failed"
            ]
            attempts += sum(len(record["attempts"]) for record in records.values())
    for name, rate in story.connection_rates.items():
        _pace_holds([call for call in ledger if call.caller in CALLERS[name]], rate, name)
    _escalations_arrive_once(story, escalations)
    _budgets_hold(story, attempts)
    require(2, not story.world.queues.dead_letters, f"dead letters: {story.world.queues.dead_letters}")
    return attempts


def _no_double_dial(story, plot, calls):
    # A refusal leaves no record at the carrier, so it is lost with a reply or a dialer.
    struck = story.world.weather.struck
    may_lose_refusals = struck["dialer", "crash"] or struck["dialer", "carrier_timeout"]
    final_outcomes = ("answered", "failed", *([] if may_lose_refusals else ["invalid_number"]))
    used = [call for call in calls if call.outcome not in _TURNED_AWAY]
    for attempt_id, count in Counter(call.attempt_id for call in used).items():
        require(1, count == 1, f"{attempt_id} was dialled {count} times")
    by_contact, ladder = defaultdict(list), plot.config["retry"]["intervals_minutes"]
    for call in used:
        by_contact[call.attempt_id.rpartition("-")[0]].append(call)
    for contact, own in by_contact.items():
        callbacks = min(sum(call.step.digits == "2" for call in own), MAX_CALLBACKS)
        require(1, len(own) <= 1 + len(ladder) + callbacks, f"{contact} was dialled {len(own)} times")
        for before, after in pairwise(own):
            is_final = _truth(before) in final_outcomes and before.step.digits != "2"
            require(1, not is_final, f"{after.attempt_id} followed {before.outcome}")
            retry = int(before.attempt_id.rpartition("-")[2]) - 1
            minutes = min([*ladder, 5]) if callbacks else ladder[retry]
            require(3, after.at >= before.ended_at + 60 * minutes - 0.001, f"{after.attempt_id} came early")


def _no_dial_against_the_rules(story, plot, calls):
    window = plot.config["time_window"]
    opted_out = {
        call.to: call.ended_at for call in reversed(story.world.carrier.ledger) if call.heard_key == "9"
    }
    for call in calls:
        clock = f"{datetime.fromtimestamp(call.at, ZoneInfo(window.get('timezone', 'UTC'))):%H:%M}"
        require(3, not window["end"] <= clock < window["start"], f"{call.attempt_id} was dialled at {clock}")
        listed_at = min(story.listed_at.get(call.to, math.inf), opted_out.get(call.to, math.inf))
        require(3, call.at <= listed_at + 2, f"{call.attempt_id} was on the do-not-call list")
        for began, ended in plot.silences:
            is_late = began + 2 < call.at < (ended or math.inf)
            require(3, not is_late, f"{call.attempt_id} went {call.at - began:.1f} s after a pause or stop")


def _pace_holds(calls, rate, whose):
    most = busiest_ten_seconds(call.at for call in calls)
    require(4, most <= math.ceil(11 * rate), f"{most} dials in 10 s on {whose}, at {rate} a second")


def _reached_means_heard(calls, runs):
    said = {call.attempt_id: call.said for call in calls if call.is_placed}
    for record in (record for _, records in runs for record in records.values()):
        words = f"Hello {record['name']}, {record['variables']['amount']} is due."
        for attempt_id in (it["attempt_id"] for it in record["attempts"] if it["outcome"] == "answered"):
            require(8, words in said.get(attempt_id, []), f"{attempt_id} never heard {words!r}")


def _no_one_is_lost(plot, calls, runs):
    everyone = {number for _, records in runs for number in records}
    require(2, plot.numbers <= everyone, f"{plot.numbers - everyone} left the list")
    lists = {run["run_number"]: records.keys() for run, records in runs}
    for restart in plot.handle.get()["restart_history"]:
        if restart["scope"] == "all":
            dropped = lists[restart["run_number"] - 1] - lists[restart["run_number"]] - plot.by_form
            require(2, not dropped, f"the restart dropped {dropped}")
    recorded = {
        it["attempt_id"]: it
        for _, records in runs
        for record in records.values()
        for it in record["attempts"]
    }
    used = {call.attempt_id: call for call in calls if call.outcome not in _TURNED_AWAY}
    for attempt_id, call in used.items():
        outcome = recorded.get(attempt_id, {}).get("outcome")
        # A refusal leaves no record at the carrier, so one whose reply was lost can only be an error.
        truths = {_truth(call), *([] if call.is_placed else ["provider_error"])}
        require(2, outcome in truths, f"{attempt_id} was {call.outcome}, but is recorded as {outcome}")
    for attempt_id in recorded.keys() - used.keys():
        require(2, recorded[attempt_id]["outcome"] == "provider_error", f"{attempt_id} was never dialled")
    for run, records in runs:
        for record in records.values():
            require(2, record["status"] in END_STATES, f"{record['contact_id']} is still {record['status']}")
            if record["status"] == "failed" and record["attempts"][-1]["outcome"] not in (
                "invalid_number",
                "failed",
            ):
                dials = 1 + len(plot.config["retry"]["intervals_minutes"])
                require(2, len(record["attempts"]) == dials, f"{record['contact_id']} was given up too soon")
            was_cut_short = record["status"] in ("manual_stopped", "expired")
            require(2, not was_cut_short or run["completion_reason"] != "all_done", "stopped by no one")


def _figures_equal_a_recount(stats, records):
    recount = Counter(record["status"] for record in records)
    recount["total_calls"] = len(records)
    recount["escalated_count"] = sum(_was_escalated(record) for record in records)
    for name in (
        *END_STATES,
        "pending",
        "dialling",
        "in_progress",
        "retry_scheduled",
        "total_calls",
        "escalated_count",
    ):
        require(7, stats[name] == recount[name], f"{name} is {stats[name]}, and {recount[name]} by recount")
    outcomes = Counter(attempt["outcome"] for record in records for attempt in record["attempts"])
    require(
        7,
        +Counter(stats["attempts_by_outcome"]) == outcomes,
        f"{stats['attempts_by_outcome']}, and {outcomes} by recount",
    )


def _was_escalated(record):
    channels = record["escalation"] or {}
    return any((channels.get(medium) or {}).get("status") == "sent" for medium in ("email", "webhook"))


def _escalations_arrive_once(story, escalations):
    world = story.world
    posts = [it for it in world.internet.posts_to(ESCALATION["webhook_url"]) if "contact_id" in it.json]
    emails = [email for email in world.mail.sent if "escalated" in email.subject]
    expected = {(run_id, record["phone_number"]) for run_id, record in escalations}
    posted = {(post.json["run_id"], post.json["contact_phone"]) for post in posts}
    require(6, posted == expected, f"webhooks differ for {posted ^ expected}")
    require(
        6,
        len({post.headers["webhook-id"] for post in posts}) == len(expected),
        "webhook ids are not one each",
    )
    for run_id, number in expected:
        require(6, any(run_id in it.text and number in it.text for it in emails), f"no email for {number}")
    require(6, len({email.text for email in emails}) == len(expected), "an email for someone who was reached")
    struck = world.weather.struck
    doubts = struck["escalator", "crash"] * len(expected) + struck["escalator", "lost_reply"]
    require(6, len(emails) - len(expected) <= doubts, f"{len(emails)} emails for {len(expected)} contacts")
    refusals = struck["escalator", "failing_receiver"] + struck["escalator", "slow_receiver"]
    require(
        6, len(posts) - len(expected) <= doubts + refusals, f"{len(posts)} posts for {len(expected)} contacts"
    )


def _budgets_hold(story, attempts):
    if story.has_wallet:
        wallet = story.desk.call("GET", "wallet")
        require(
            7,
            (wallet["balance"], wallet["held"]) == (FUNDS - PRICE * attempts, 0),
            f"{wallet} after {attempts}",
        )
    for cap in story.caps:
        for number in {call.to for call in story.world.carrier.ledger}:
            times = [call.at for call in story.world.carrier.calls_to(number) if call.is_placed]
            spans = [last - first for first, last in zip(times, times[cap["max_attempts"] :], strict=False)]
            require(3, min(spans, default=math.inf) >= cap["per_hours"] * 3600, f"{number} passed its cap")
