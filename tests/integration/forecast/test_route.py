import pytest

from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.forecast import SAMPLE_SIZE
from tests.simulation.carrier import Step
from tests.simulation.desk import ESCALATION, numbers

NOBODY_ANSWERS = {"outcome_rates": {"no_answer": 1}}
ONE_DIAL = {"enabled": False}


def ask(campaign, key=None, **body):
    keyed = {"key": key} if key else {}
    return campaign.world.api("POST", f"/api/v1/{campaign.path}/forecast", json=body, **keyed)


def warnings_of(forecast):
    return {warning["code"]: warning["message"] for warning in forecast["warnings"]}


def test_a_viewer_may_try_out_settings_and_nothing_is_saved(desk):
    campaign = desk.draft(numbers(10), retry=ONE_DIAL)
    before, viewer = campaign.get(), desk.post("keys", role="viewer")["api_key"]

    reply = ask(campaign, viewer, settings={"config": {"retry": {"enabled": True, "intervals_minutes": [5]}}})

    assert (reply.status, reply.json["max_attempts"]) == (200, 20)
    assert campaign.get() == before


def test_it_reads_only_a_sample_of_a_long_list(desk, world, monkeypatch):
    campaign = desk.draft(numbers(3 * SAMPLE_SIZE), concurrency_limit=None, retry=ONE_DIAL)
    key = Campaign.key_for(world.workspace, campaign.id)
    world.rt.store.update(key, lambda it: setattr(it.run.imported, "count", 500_000))
    read, get_many = [], world.table.get_many
    monkeypatch.setattr(world.table, "get_many", lambda keys: read.extend(keys) or get_many(keys))

    forecast = campaign.do("forecast")

    assert (forecast["contacts"], forecast["expected_attempts"]) == (500_000, 500_000)
    assert SAMPLE_SIZE <= sum(key.sort.startswith("contact#") for key in read) < 1.1 * SAMPLE_SIZE


def test_it_leaves_out_the_do_not_call_list_and_minds_the_wallet(desk):
    campaign = desk.draft(numbers(10), retry=ONE_DIAL, escalation=ESCALATION)
    desk.post("dnc", phone_numbers=numbers(4))
    desk.call("PUT", "wallet", json={"balance": 25, "price_per_attempt": 10})

    forecast = campaign.do("forecast", assumptions=NOBODY_ANSWERS)

    assert (forecast["expected_attempts"], forecast["expected_escalations"]) == (6, 6)
    assert "pays for 2 of about 6 dials" in warnings_of(forecast)["funds_run_out"]


def test_a_slow_connection_is_named(desk):
    desk.add_connection("slow", ["+12025550101"], rate=1)
    shares = [{"connection_id": "main", "weight": 3}, {"connection_id": "slow"}]

    forecast = desk.draft(numbers(10), {"connections": shares}, concurrency_limit=None).do("forecast")

    assert (forecast["dials_per_second"], forecast["bound_by"]) == (4, "connection")
    assert "The connection slow" in warnings_of(forecast)["connection_bound"]


def test_an_earlier_run_gives_what_the_user_did_not(desk, world):
    world.carrier.default = lambda _: "busy"
    world.carrier.script({numbers(1)[0]: [Step("answered", talk=90)]})
    earlier = desk.start(numbers(4), retry=ONE_DIAL)
    earlier.wait_for("completed", within=600)
    campaign, like = desk.draft(numbers(100), retry=ONE_DIAL), {"campaign_id": earlier.id}

    learnt = campaign.do("forecast", like=like)
    overruled = campaign.do("forecast", like=like, assumptions={"talk_seconds": 30})

    assert learnt["assumptions"]["outcome_rates"] == {"answered": 0.25, "busy": 0.75}
    assert (learnt["assumptions"]["talk_seconds"], learnt["expected_reached"]) == (90, 25)
    assert (overruled["assumptions"]["talk_seconds"], overruled["expected_reached"]) == (30, 25)
    assert ask(earlier).status == 409
    earlier.do("restart", scope="unreached")
    assert earlier.do("forecast", like={})["assumptions"] == learnt["assumptions"]


def test_a_draft_with_no_list_comes_to_nothing(desk):
    forecast = desk.draft([]).do("forecast")

    assert (forecast["expected_attempts"], forecast["days"], forecast["warnings"]) == (0, [], [])


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ({"assumptions": {"outcome_rates": {"answered": 55}}}, 400, "assumptions.outcome_rates.answered"),
        ({"assumptions": {"outcome_rates": {"answered": 0.7, "busy": 0.7}}}, 400, "add up to 1.4"),
        ({"assumptions": {"outcome_rates": {"shy": 0.1}}}, 400, "outcome_rates.shy"),
        ({"like": {}}, 400, "no run that has finished attempts"),
        ({"like": {"campaign_id": "cmp_0"}}, 404, "cmp_0"),
        ({"settings": {"config": {"attempts_per_second": 0}}}, 400, "attempts_per_second"),
        ({"settings": {"config": {"concurrency_limit": 0}}}, 409, "concurrency_limit"),
        ({"settings": {"config": {"time_window": {"days": []}}}}, 409, "never opens"),
    ],
)
def test_what_cannot_be_forecast_is_explained(desk, body, status, words):
    reply = ask(desk.draft(numbers(1)), **body)

    assert reply.status == status
    assert words in reply.json["error"]["message"]
