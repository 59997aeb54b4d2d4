"""What the carrier and the webhook's receiver saw."""

from collections import Counter
from itertools import pairwise

import pytest

from tests.integration.sarvam.client import HOOK, faults
from tests.simulation.carrier import Step
from tests.simulation.desk import numbers

ON = {"enabled": True}
# A first dial that goes each way. A call that the agent reports as its own fault is an `internal_error`.
FIRST_DIALS = {
    "busy": Step("busy"),
    "no_answer": Step("no_answer"),
    "voicemail": Step("voicemail"),
    "failed": Step("failed"),
    "canceled": Step("canceled"),
    "provider_error": Step("provider_error"),
    "internal_error": Step("answered", talk=90),
    "19 seconds": Step("answered", talk=19),
    "20 seconds": Step("answered", talk=20),
    "invalid_number": Step("invalid_number"),
}


@pytest.mark.parametrize(
    ("retry_on", "retried"),
    [
        ({"busy": ON}, {"busy"}),
        ({"no_answer": ON}, {"no_answer", "voicemail"}),
        ({"failed": ON}, {"failed", "canceled"}),
        ({"provider_error": ON}, {"provider_error"}),
        ({"internal_error": ON}, {"internal_error"}),
        ({"short_duration": ON | {"threshold_seconds": 20}}, {"19 seconds"}),
        ({"busy": {"enabled": False}, "short_duration": {"enabled": False, "threshold_seconds": 20}}, set()),
        (None, set()),
    ],
)
def test_each_condition_retries_its_own_outcomes_and_no_other(sarvam, desk, world, retry_on, retried):
    number_of = dict(zip(FIRST_DIALS, numbers(len(FIRST_DIALS)), strict=True))
    world.carrier.script({number_of[name]: [step, "answered"] for name, step in FIRST_DIALS.items()})
    retry = {"max_retries": 2, "retry_interval_minutes": 5, "retry_on": retry_on}
    sarvam.create(list(number_of.values()), app_config={"retry_config": retry} if retry_on else {})
    world.run(180)
    (call,) = world.carrier.calls_to(number_of["internal_error"])
    desk.post("call-results", attempt_id=call.attempt_id, outcome="internal_error")

    world.run(3600)

    dials = {name: len(world.carrier.calls_to(number)) for name, number in number_of.items()}
    assert dials == {name: 1 + (name in retried) for name in FIRST_DIALS}


def test_twenty_retries_come_on_top_of_the_first_dial_and_a_short_list_repeats(sarvam, world):
    world.carrier.default = lambda _: "busy"
    retry = {"max_retries": 20, "retry_interval_minutes": [9, 5], "retry_on": {"busy": ON}}
    sarvam.create(numbers(1), app_config={"retry_config": retry})
    world.run(3 * 3600)
    waits = [(later.at - earlier.ended_at) // 60 for earlier, later in pairwise(world.carrier.ledger)]
    assert waits == [9] + [5] * 19


def test_weights_split_the_dials_with_no_limit_on_calls_at_once(sarvam, desk, world):
    heavy, light = ["+12025550110", "+12025550111", "+12025550112"], ["+12025550120", "+12025550121"]
    desk.add_connection("heavy", heavy)
    desk.add_connection("light", light)
    world.carrier.default = lambda _: Step("no_answer", ring=120)
    shares = [{"connection_id": "heavy", "weight": 3}, {"connection_id": "light", "weight": 1}]
    sarvam.create(numbers(400), app_config={"connection_configs": shares, "attempts_per_second": 20})

    world.run(180)

    expected = dict.fromkeys(heavy, 100) | dict.fromkeys(light, 50)
    assert Counter(call.caller for call in world.carrier.ledger) == pytest.approx(expected, rel=0.02)


def test_each_attempt_is_posted_and_can_be_posted_again(sarvam, world):
    (number,) = numbers(1)
    world.carrier.script({number: ["busy", "answered"]})
    retry = {"max_retries": 1, "retry_interval_minutes": 5, "retry_on": {"busy": ON}}
    webhook = {"url": HOOK, "metadata": {"team": "billing"}}
    path = sarvam.create(app_config={"retry_config": retry, "webhook_config": webhook})
    cohort = sarvam.stream(path, [number], user_identifier="u-7")
    world.run(900)

    first, second = (post.json for post in world.internet.posts_to(HOOK))
    told = ("connectivity_status", "completion_status", "next_action_status", "retry_attempt")
    assert [first[name] for name in told] == ["busy", "failed", "retry", 0]
    assert [second[name] for name in told] == ["connected", "completed", None, 1]
    assert (first["user_identifier"], first["cohort_id"]) == ("u-7", cohort["cohort_id"])
    assert first["metadata"] == {"team": "billing"}

    reply = sarvam.send("POST", f"{path}/webhooks/retry", {"attempt_ids": [first["attempt_id"]] * 200})
    world.run(300)

    assert reply.status == 202
    assert [post.json for post in world.internet.posts_to(HOOK)] == [first, second, first]


def test_only_a_campaigns_own_attempts_are_posted_again(sarvam, world):
    config = {"webhook_config": {"url": HOOK}}
    ours, other = (sarvam.create([number], app_config=config) for number in numbers(2))
    world.run(300)
    own, foreign = (world.carrier.calls_to(number)[0].attempt_id for number in numbers(2))

    def retry(path, attempt_ids):
        return sarvam.send("POST", f"{path}/webhooks/retry", {"attempt_ids": attempt_ids})

    assert (
        faults(retry(ours, [own, foreign])) == faults(retry(other, [foreign, "x"])) == {"body.attempt_ids.1"}
    )
    assert faults(retry(ours, [])) == faults(retry(ours, [own] * 201)) == {"body.attempt_ids"}
    assert retry(sarvam.create(), [own]).status == 409
    world.run(300)
    assert len(world.internet.posts_to(HOOK)) == 2


def test_a_condition_may_hold_the_retries_and_the_webhook_always_names_the_user(sarvam, world):
    (number,) = numbers(1)
    world.carrier.script({number: ["busy"]})
    retry = {"retry_on": {"busy": ON | {"max_retries": 2, "retry_interval_minutes": 7}}}
    sarvam.create([number], app_config={"retry_config": retry, "webhook_config": {"url": HOOK}})
    world.run(1800)

    first, second, _ = world.carrier.ledger
    assert second.at - first.ended_at == pytest.approx(7 * 60, abs=10)
    assert all(post.json["user_identifier"] for post in world.internet.posts_to(HOOK))
