from urllib.parse import quote

from urllib3 import encode_multipart_formdata

from functions.api.routes.workspace import dnc
from ringback.services.checks import manage_dnc
from tests.simulation.desk import as_csv, numbers

A, B = numbers(2)


def listed(desk, limit=1000):
    found, cursor = [], ""
    while cursor is not None:
        page = desk.call("GET", f"dnc?limit={limit}&cursor={cursor}")
        found += [item["phone_number"] for item in page["items"]]
        cursor = page["next_cursor"]
    return sorted(found)


def test_a_listed_number_is_not_rung_until_it_is_taken_off_in_any_spelling(desk, world):
    assert desk.post("dnc", phone_numbers=["+1 (303) 555-0100", A])["added"] == 1
    campaign = desk.start([A, B])
    campaign.wait_for("completed", within=200)
    assert (campaign.calls()[A]["reason"], world.carrier.calls_to(A)) == ("do_not_call", [])

    path = f"/api/v1/dnc/{quote('(303) 555-0100')}"
    statuses = [world.api("DELETE", path + query).status for query in ("", *["?default_region=US"] * 2)]
    assert (statuses, listed(desk)) == ([400, 204, 404], [])


def test_one_unreadable_number_refuses_a_json_request(desk, world):
    reply = world.api("POST", "/api/v1/dnc", json={"phone_numbers": [A, "555"]})
    assert (reply.json["error"]["fields"][0]["field"], listed(desk)) == ("phone_numbers.1", [])


def test_a_file_may_come_as_a_form_and_hold_numbers_that_would_never_be_dialled(desk):
    premium = "+19005550100"
    body, content_type = encode_multipart_formdata({"file": ("dnc.csv", as_csv([*numbers(30), premium]))})
    assert desk.call("POST", "dnc", body=body, headers={"content-type": content_type})["added"] == 31
    assert listed(desk, limit=7) == [*numbers(30), premium]


def test_a_file_that_outlasts_the_request_says_so_and_is_finished_by_sending_it_again(
    desk, world, monkeypatch
):
    file = as_csv(numbers(1500))
    with monkeypatch.context() as patch:
        patch.setattr(manage_dnc, "_ADDING_SECONDS", 0.001)
        reply = world.api("POST", "/api/v1/dnc", body=file)
    done = len(listed(desk))
    assert reply.status == 503
    assert f"{1500 - done} of 1500" in reply.json["error"]["message"]

    assert (
        desk.call("POST", "dnc", body=file).items() >= {"added": 1500 - done, "already_listed": done}.items()
    )


def test_a_file_over_the_limit_adds_nothing(desk, world, monkeypatch):
    monkeypatch.setattr(dnc, "MAX_NUMBERS", 5)
    assert (world.api("POST", "/api/v1/dnc", body=as_csv(numbers(6))).status, listed(desk)) == (413, [])
    assert world.api("POST", "/api/v1/dnc", body=as_csv(numbers(5))).status == 201


def fund(desk, balance, price=10):
    return desk.call("PUT", "wallet", json={"balance": balance, "price_per_attempt": price})


def test_a_wallet_is_optional_and_may_be_empty(desk, world):
    assert world.api("GET", "/api/v1/wallet").status == 404
    assert world.api("POST", "/api/v1/wallet/top-up", json={"amount": 1}).status == 404
    fund(desk, 0, price=0)
    assert desk.call("GET", "wallet") == {"balance": 0, "held": 0, "price_per_attempt": 0}
    desk.call("DELETE", "wallet")
    assert world.api("GET", "/api/v1/wallet").status == 404


def test_a_top_up_that_is_sent_twice_counts_once_and_the_campaign_carries_on(desk, world):
    fund(desk, 30)
    campaign = desk.start(numbers(10))
    assert campaign.wait_for("paused", within=60)["pause_reason"] == "no_funds"
    assert "Top up" in campaign.get("/activity")["holdup_message"]

    for _ in range(2):
        desk.call("POST", "wallet/top-up", json={"amount": 20}, headers={"idempotency-key": "invoice-7"})
    campaign.do("resume")
    campaign.wait_for("paused", within=60)

    assert (len(world.carrier.ledger), desk.call("GET", "wallet")["balance"]) == (5, 0)


def held_for_dials(desk, world):
    fund(desk, 1000)
    campaign = desk.start(numbers(20), attempts_per_second=1)
    world.run_until(lambda: desk.call("GET", "wallet")["held"], within=10, step=0.05)
    return campaign


def test_held_funds_that_come_back_are_not_added_to_a_balance_set_meanwhile(desk, world):
    campaign = held_for_dials(desk, world)
    campaign.do("pause")
    wallet = fund(desk, 500)
    assert (wallet["held"] > 0, wallet["balance"] + wallet["held"]) == (True, 500)
    world.run(60)
    assert desk.call("GET", "wallet")["balance"] == 500 - 10 * len(world.carrier.ledger)


def test_setting_less_than_is_held_pays_for_no_further_dial(desk, world):
    campaign = held_for_dials(desk, world)
    held = fund(desk, 0)["held"]
    campaign.wait_for("paused", within=60)
    assert 0 < len(world.carrier.ledger) <= held // 10
