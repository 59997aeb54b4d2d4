"""A deadline can make any attempt the last, for the voicemail and for the webhook."""

import pytest

from ringback.domain.basics.times import iso
from tests.integration.people.asking import add, attempt_posts, open_campaign
from tests.simulation.desk import numbers


@pytest.mark.parametrize("bound", ["call_until", "end_at"])
def test_a_ladder_that_a_deadline_cuts_short_still_leaves_its_message(world, desk, bound):
    desk.post("agents", agent_id="own", say="Hello.", voicemail_message="Ring us.")
    world.carrier.default = lambda _: "voicemail"
    deadline = world.now + 900
    settings = {"agent_id": "own"} | ({"end_at": iso(deadline)} if bound == "end_at" else {})
    campaign = open_campaign(desk, (5, 60), settings, voicemail={"leave": "last"})

    add(campaign, numbers(1)[0], **({"call_until": deadline} if bound == "call_until" else {}))
    world.run(600)

    assert [call.said for call in world.carrier.ledger] == [[], ["Ring us."]]


@pytest.mark.parametrize(("hours_left", "next_step"), [(2, "stopped"), (30, "retry")])
def test_no_webhook_promises_a_retry_that_a_cap_holds_past_the_deadline(world, desk, hours_left, next_step):
    world.carrier.default = lambda _: "busy"
    campaign = open_campaign(desk, compliance={"frequency_caps": [{"max_attempts": 1, "per_hours": 24}]})

    add(campaign, numbers(1)[0], call_until=world.now + hours_left * 3600)
    world.run(60)

    assert [post["next_step"] for post in attempt_posts(world)] == [next_step]
