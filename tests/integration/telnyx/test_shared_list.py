"""Events of one connection stand in one list, and yet each keeps to its own terms."""

import pytest

from ringback.domain.campaigns.event_list import event_list_ref
from ringback.domain.messages import Queue
from tests.integration.telnyx.client import NUMBER, SMS, retries
from tests.simulation.carrier import Step
from tests.simulation.desk import numbers
from tests.simulation.event_trials import schedule

OTHER = numbers(2)[1]


def test_events_to_one_number_at_one_moment_keep_their_own_agent_and_channel(events, world):
    events.create(), events.create(**SMS), schedule(world, NUMBER, world.now + 100)
    world.run(200)
    heard = sorted(call.text or call.said[0] for call in world.carrier.ledger)
    assert heard == ["Hello Asha", "Hello Asha, 12 is due.", "Hello Asha."]


def test_an_event_made_now_does_not_wait_behind_one_that_is_already_planned(events, world):
    events.create(after=100)
    world.run(91)
    due_at = world.now + 1
    events.create(OTHER, after=1)
    world.run(20)
    assert [call.to for call in world.carrier.ledger] == [OTHER, NUMBER]
    assert world.carrier.ledger[0].at - due_at < 3


def test_a_refusal_of_the_account_fails_its_event_and_no_later_one(events, world):
    world.carrier.script({NUMBER: ["no_funds"]})
    refused, later = events.create(**retries(3)), events.create(OTHER, after=200)
    world.run(400)
    assert [events.read(it)["status"] for it in (refused, later)] == ["failed", "completed"]
    assert "no_funds" in events.read(refused)["errors"][0]
    assert len(world.carrier.ledger) == 2


def test_a_silent_call_is_retried_by_its_own_events_policy(events, world):
    world.carrier.script({NUMBER: [Step("busy", lost=("final",))]})
    event_id = events.create(**retries(1))
    world.run(2 * 3600)
    assert (len(world.carrier.ledger), events.read(event_id)["status"]) == (2, "failed")


def test_erasing_deleted_events_leaves_the_others_in_the_list(events, world):
    deleted, kept = [events.create(), events.create()], events.create(OTHER, after=4 * 3600)
    assert [events.delete(it) for it in deleted] == [200, 200]
    world.run(4 * 3600 + 100)
    assert (events.ids(), [call.to for call in world.carrier.ledger]) == ([kept], [OTHER])
    assert [row.kind for row in world.table.rows.values()].count("contact") == 1


def test_an_event_goes_out_though_the_news_of_it_was_lost(events, world):
    events.create(after=30)
    world.run(300)
    world.queues.intercept = lambda queue, body, delay: [] if queue is Queue.PACE else [delay]
    events.create(OTHER, after=300)
    world.run(30)
    world.queues.intercept = lambda queue, body, delay: [delay]
    world.run(275)
    assert [call.to for call in world.carrier.ledger] == [NUMBER, OTHER]


@pytest.mark.parametrize("path", ["agents/assistant", "connections/main"])
def test_what_an_event_needs_can_be_deleted_only_once_it_is_over(events, world, path):
    event_id = events.create()
    for seconds in (0, 110):
        world.run(seconds)
        reply = world.api("DELETE", f"/api/v1/{path}")
        assert (reply.status, event_id in reply.body.decode()) == (409, True)
    assert world.api("DELETE", "/api/v1/agents/reminder").status < 300
    world.run(100)
    assert world.api("DELETE", f"/api/v1/{path}").status < 300


def test_the_lists_own_campaign_cannot_be_steered(events, world):
    events.create()
    campaign_id = event_list_ref(world.workspace, "main").campaign_id
    assert world.api("POST", f"/api/v1/campaigns/{campaign_id}/stop").status == 404
    assert events.delete(campaign_id) == 404
