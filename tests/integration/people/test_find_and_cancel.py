"""Finding a person anywhere in a workspace, and stopping all that waits for them."""

import json
import logging

import pytest

from ringback.domain.basics.refs import contact_id_of
from ringback.domain.basics.times import HOUR
from ringback.domain.messages import Message
from tests.integration.api.samples import EVENT, EVENTS
from tests.integration.people.asking import add, attempt_posts, escalations, find, open_campaign, read
from tests.simulation.carrier import Step
from tests.simulation.desk import CampaignHandle, Desk, numbers
from tests.stored_formats.snapshot import FOLDER, restore

A, B = numbers(2)


def cancel(campaign, contact):
    return campaign.do(f"contacts/{contact['contact_id']}/cancel", note="paid")


def test_someone_who_pays_between_attempts_is_neither_rung_nor_escalated_nor_restarted(world, desk):
    world.carrier.script({A: ["busy"]})
    campaign = open_campaign(desk)
    contact = add(campaign, A)
    world.run(60)

    cancelled = cancel(campaign, contact)
    world.run(HOUR)

    assert (cancelled["status"], cancelled["reason"], cancelled["cancellation"]["note"]) == (
        "manual_stopped", "cancelled", "paid",
    )  # fmt: skip
    assert (len(world.carrier.ledger), escalations(world), cancel(campaign, contact)) == (1, [], cancelled)
    campaign.do("stop")
    assert campaign.do("restart", scope="unreached")["stats"]["total_calls"] == 0


@pytest.mark.parametrize(("outcome", "status"), [("no_answer", "manual_stopped"), ("answered", "completed")])
def test_a_live_call_finishes_and_nothing_follows(world, desk, outcome, status):
    world.carrier.script({A: [Step(outcome, ring=40)]})
    campaign = open_campaign(desk)
    contact = add(campaign, A)
    world.run(20)
    assert desk.post("people/cancel", phone_number=A) == {"cancelled": 1}
    world.run(HOUR)

    assert (read(campaign, contact)["status"], len(world.carrier.ledger), escalations(world)) == (
        status,
        1,
        [],
    )
    assert [post["next_attempt_at"] for post in attempt_posts(world)] == [None]


def test_a_dial_that_was_already_released_does_not_go(world, desk):
    campaign = desk.start(numbers(8), attempts_per_second=1)
    world.run_until(lambda: world.carrier.ledger, within=30, step=0.1)
    last = numbers(8)[3]
    desk.post("people/cancel", phone_number=last)
    campaign.wait_for("completed", within=300)
    assert (world.carrier.calls_to(last), len(world.carrier.ledger)) == ([], 7)


def test_a_person_is_found_and_cancelled_in_every_campaign_and_event(world, desk):
    draft, loans = desk.draft([A, B]), open_campaign(desk)
    add(loans, A, external_id="loan-1", call_from=world.now + HOUR)
    add(loans, B, external_id="loan-2", call_from=world.now + HOUR)
    event = world.api(
        "POST", EVENTS.format(assistant_id="reminder"), json=EVENT | {"telnyx_end_user_target": A}
    ).json
    stranger = desk.post("workspaces", workspace_id="other")["api_key"]

    assert [it["campaign_id"] for it in find(desk, A)] == [draft.id, loans.id, event["scheduled_event_id"]]
    assert [it["phone_number"] for it in desk.call("GET", "people?external_id=loan-2")["items"]] == [B]
    assert world.api("GET", f"/api/v1/people?phone={A}", key=stranger).json["items"] == []
    assert desk.call("GET", f"people?phone={A}&limit=2&cursor=2")["items"][0]["kind"] == "scheduled_event"
    assert [desk.post("people/cancel", phone_number=A)["cancelled"] for _ in range(2)] == [3, 0]
    assert desk.post("people/cancel", external_id="loan-2") == {"cancelled": 1}
    assert {it["status"] for it in find(desk, A)} == {"manual_stopped"}


@pytest.mark.parametrize("query", ["", f"phone={A}&external_id=1", "phone=3035550100"])
def test_a_search_that_names_no_one_for_sure_is_refused(world, query):
    assert world.api("GET", f"/api/v1/people?{query}").status == 400


def test_a_replaced_list_is_not_found_and_takes_its_rows_with_it(world, desk):
    campaign = desk.draft([A])
    campaign.upload(f"phone_number\n{B}\n")
    assert find(desk, A) == []
    world.run(HOUR)
    assert sum(row.kind == "pointer" for row in world.table.rows.values()) == 1


def test_no_id_is_a_plain_hash_of_the_number(world, desk):
    campaign = desk.start([A])
    campaign.wait_for("completed", within=200)
    assert contact_id_of(world.workspace, A) not in repr(world.table.rows)


class _Upgraded:
    """A stack as the release left it, in mid-ladder."""

    def __init__(self):
        snapshot = json.loads((FOLDER / "format-1.json").read_text())
        self.world = restore(snapshot)
        for body in snapshot["messages"]:
            self.world.queues.put(Message.decode(body).queue, body)
        self.campaign = CampaignHandle(self, snapshot["campaign_id"])

    call, post = Desk.call, Desk.post

    def stored(self, kind):
        return [json.loads(row.body) for row in self.world.table.rows.values() if row.kind == kind]


@pytest.mark.parametrize("crashes", [False, True])
def test_all_that_the_release_stored_is_found_before_during_and_after_the_migration(crashes):
    stack = _Upgraded()
    old = {(it["run"][1], it["contact_id"], it["phone_number"]) for it in stack.stored("contact")}
    campaigns = {it["campaign_id"]: it for it in stack.stored("campaign")}
    held = {it for it in old if it[0] in campaigns}
    steps = iter(range(10**6))
    if crashes:
        stack.world.weather.crash_when = lambda function, *_: (
            function == "importer" and next(steps) in (25, 60)
        )

    for seconds in (0, 400, 3 * HOUR):
        stack.world.run(seconds)
        for campaign_id, contact_id, number in held:
            found = [it["contact_id"] for it in find(stack, number) if it["campaign_id"] == campaign_id]
            # An event that waits is moved to a shared list, under a new contact id.
            assert len(found) == 1 if campaign_id.startswith("evt_") else contact_id in found
    assert len(held) > 5
    assert [it["check_at"] for it in stack.stored("migration")] == [None]


def test_a_campaign_in_mid_ladder_goes_on_and_its_contacts_can_be_cancelled_but_not_added_twice(caplog):
    stack = _Upgraded()
    world, waiting = stack.world, numbers(1)[0]
    caplog.set_level(logging.INFO, "ringback")

    again = world.api("POST", f"/api/v1/{stack.campaign.path}/contacts", json={"phone_number": waiting})
    assert (again.status, again.json["status"]) == (200, "retry_scheduled")
    assert stack.post("people/cancel", phone_number=waiting) == {"cancelled": 1}
    world.run(3 * HOUR)

    rung = [call.to for call in world.carrier.ledger]
    assert (stack.campaign.get()["status"], waiting in rung, len(rung)) == (
        "completed",
        False,
        len(set(rung)),
    )
    logged = repr([vars(record) for record in caplog.records])
    assert "dialled" in logged
    assert not [it for it in rung if it in logged or contact_id_of(world.workspace, it) in logged]
    stack.campaign.do("restart", scope="all")
    assert stack.campaign.calls()[waiting]["contact_id"] != again.json["contact_id"]


def test_a_phone_is_cancelled_by_its_other_spelling(desk):
    desk.draft(["+5491123456789"])

    assert desk.post("people/cancel", phone_number="+541123456789") == {"cancelled": 1}
