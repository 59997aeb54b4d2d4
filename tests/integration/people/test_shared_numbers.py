"""Contacts with ids of their own may share a number, which is rung by one of them at a time."""

from ringback.domain.basics.times import HOUR
from tests.integration.people.asking import add, add_file, everyone, open_campaign
from tests.simulation.carrier import Step
from tests.simulation.desk import numbers
from tests.simulation.judge import most_at_once

A, B = numbers(2)


def family(count, number=A):
    return "phone_number,name,amount,id\n" + "".join(f"{number},Child,1,{number}-{n}\n" for n in range(count))


def test_a_family_is_rung_one_at_a_time_even_from_two_campaigns(world, desk):
    campaigns = [open_campaign(desk, contacts={"id_column": "id"}) for _ in range(2)]
    for campaign in campaigns:
        assert add_file(campaign, family(3))["uploaded"] == 3
    world.run(600)

    assert (len(world.carrier.ledger), most_at_once(world.carrier.ledger)) == (6, 1)
    assert len(campaigns[0].get(f"/calls?phone={A[1:]}")["items"]) == 3
    assert add_file(campaigns[0], family(3))["skipped"] == 3


def test_the_first_id_in_a_list_waits_for_a_call_that_took_no_lock(world, desk):
    campaign = open_campaign(desk)
    add(campaign, A)
    world.run(15)
    add(campaign, A, external_id="sibling")
    world.run(200)
    assert (len(world.carrier.ledger), most_at_once(world.carrier.ledger)) == (2, 1)


def test_a_sibling_goes_before_the_others_retries_and_the_rest_of_the_list(world, desk):
    world.carrier.script({A: [Step("no_answer", ring=30)]})
    campaign = open_campaign(desk, [1] * 5, attempts_per_second=0.2, contacts={"id_column": "id"})
    add_file(campaign, family(2) + "".join(f"{it},x,1,\n" for it in numbers(40, 10)))
    world.run(100)
    assert len({call.attempt_id.rpartition("-")[0] for call in world.carrier.calls_to(A)[:2]}) == 2


def test_a_dialer_that_dies_with_the_lock_does_not_keep_it(world, desk):
    campaign = open_campaign(desk, contacts={"id_column": "id"})
    locks = []
    world.table.observers.append(lambda old, new: new and new.kind == "number_lock" and locks.append(new))
    world.weather.crash_when = lambda function, *_: (
        function == "dialer" and len(locks) == 1 and not locks.append(0)
    )
    add_file(campaign, family(2))
    world.run(HOUR)
    assert [it["status"] for it in everyone(campaign)] == ["completed", "completed"]


def test_the_do_not_call_list_and_the_caps_go_by_number(world, desk):
    caps = {"frequency_caps": [{"max_attempts": 2, "per_hours": 24}]}
    campaign = open_campaign(desk, contacts={"id_column": "id"}, compliance=caps)
    desk.post("dnc", phone_numbers=[B])
    add_file(campaign, family(3))
    add_file(campaign, family(2, B))
    world.run(600)

    assert [call.to for call in world.carrier.ledger] == [A, A]
    assert sorted(filter(None, (it["reason"] for it in everyone(campaign)))) == [
        "do_not_call", "do_not_call", "frequency_cap",
    ]  # fmt: skip


def test_a_list_with_no_ids_takes_no_lock(world, desk):
    desk.start([A, B]).wait_for("completed", within=200)
    assert "number_lock" not in {row.kind for row in world.table.rows.values()}
