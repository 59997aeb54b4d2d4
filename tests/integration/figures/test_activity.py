import pytest

from ringback.domain.basics.times import iso, parse_moment
from ringback.domain.figures.tally import Tally
from tests.simulation.desk import numbers


def holdup_of(campaign):
    activity = campaign.get("/activity")
    return activity["holdup"], activity["next_dial_at"]


def test_the_holdup_follows_the_campaign_without_waiting_for_its_pacer(desk, world):
    world.weather.crash_when = lambda function, *_: function == "pacer"
    campaign = desk.draft(numbers(2), time_window={"start": "14:00"})
    assert holdup_of(campaign) == ("not_started", None)
    campaign.do("start")
    assert holdup_of(campaign) == ("outside_window", "2027-01-11T14:00:00Z")
    campaign.do("pause")
    assert holdup_of(campaign) == ("paused", None)
    desk.call("PATCH", campaign.path, json={"start_at": "2027-01-12T08:00:00Z"})
    campaign.do("resume")
    assert holdup_of(campaign) == ("start_time", "2027-01-12T14:00:00Z")
    campaign.do("stop")
    assert holdup_of(campaign) == (None, None)


def test_the_next_dial_is_given_only_while_nothing_is_live_or_due(desk, world):
    world.carrier.script({numbers(1)[0]: ["busy", "answered"]})
    campaign = desk.start(numbers(2), retry={"intervals_minutes": [60]})
    given = set()
    for _ in range(90):
        if at := campaign.get("/activity")["next_dial_at"]:
            assert [bool(call.ended_at) for call in world.carrier.ledger] == [True, True]
            given.add(parse_moment(at))
        world.run(1)

    world.run(3600)

    [expected] = given
    assert expected <= world.carrier.ledger[2].at < expected + 3


def test_a_slow_connection_is_named(desk, world):
    desk.add_connection("slow", ["+12025550101"], rate=1)
    shares = {"connections": [{"connection_id": "main"}, {"connection_id": "slow"}]}
    campaign = desk.start(numbers(300), shares, concurrency_limit=None)
    world.run(30)
    activity = campaign.get("/activity")
    assert activity["holdup"] == "connection_rate"
    assert "connection slow allows 1 a second" in activity["holdup_message"]
    assert activity["dials_per_second"] == pytest.approx(2, abs=0.4)
    assert activity["eta_minutes"] == pytest.approx(activity["pending"] / 2 / 60, abs=0.1)


def test_a_full_concurrency_limit_is_named(desk, world):
    campaign = desk.start(numbers(20), concurrency_limit=3)
    world.run(30)
    activity = campaign.get("/activity")
    assert (activity["holdup"], activity["ringing"] + activity["in_progress"]) == ("concurrency_limit", 3)
    assert "concurrency_limit" in activity["holdup_message"]


def test_the_eta_counts_only_open_hours(desk, world):
    window = {"start": "11:00", "end": "11:10"}
    campaign = desk.start(numbers(90), attempts_per_second=0.1, time_window=window)
    activity = campaign.get("/activity")
    done_at = parse_moment(activity["now"]) + activity["eta_minutes"] * 60
    assert iso(round(done_at / 60) * 60) == "2027-01-12T11:05:00Z"


def test_its_cost_does_not_grow_with_the_list(desk, world):
    def cost(contacts):
        campaign = desk.draft(numbers(contacts))
        world.run(5)
        before = world.weather.requests.total()
        campaign.get("/activity")
        return world.weather.requests.total() - before

    assert cost(2) == cost(1200)


def test_a_recount_mends_stats_that_were_lost(desk, world):
    campaign = desk.start(numbers(3))
    stats = campaign.wait_for("completed", within=200)["stats"]
    world.rt.store.erase(key for key, row in world.table.rows.items() if row.kind == Tally.kind)
    assert campaign.get()["stats"] != stats
    assert campaign.do("recompute-stats")["stats"] == stats
    assert world.api("GET", f"/campaigns/{campaign.id}/results").json["delivered"] == 3
