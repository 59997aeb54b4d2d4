"""What a campaign says of itself, and hands to a clone, is so."""

import pytest

from ringback.domain.basics.times import HOUR, iso
from tests.simulation.desk import CampaignHandle, numbers

TWO_PHONES = "name,amount,Home phone,Work phone\nAda,1,+13035550101,+13035550102\n"


def last_detail(campaign):
    return campaign.get()["activity_log"][-1]["detail"]


def clone_of(campaign):
    return CampaignHandle(campaign.desk, campaign.do("clone")["campaign_id"])


def test_the_log_says_what_an_edit_changed(desk):
    campaign = desk.draft([], retry={"intervals_minutes": [60]})

    campaign.edit(concurrency_limit=7, time_window={"start": "09:00"}, retry={"intervals_minutes": [5, 10]})

    assert last_detail(campaign).split("; ") == [
        "config.concurrency_limit: 50 → 7",
        "config.time_window.start: 00:00 → 09:00",
        "config.retry.intervals_minutes: 60 → 5, 10",
    ]
    campaign.edit(concurrency_limit=7)
    assert last_detail(campaign) == "nothing"


def test_the_log_names_a_setting_that_may_be_a_secret_and_no_more(desk):
    campaign = desk.draft([], webhook={"url": "https://desk.example/a", "metadata": {"pin": 1}})

    campaign.edit(webhook={"url": "https://desk.example/b", "metadata": {"pin": 2}})

    assert last_detail(campaign) == "config.webhook.url; config.webhook.metadata"


@pytest.mark.parametrize(("hours_later", "is_kept"), [(0, True), (2, False)])
def test_a_clone_keeps_an_end_time_only_while_it_is_to_come(desk, world, hours_later, is_kept):
    campaign = desk.draft([], {"end_at": iso(world.now + HOUR)}, campaign_mode=None)
    end_at = campaign.get()["end_at"]
    world.run(hours_later * HOUR)

    clone = clone_of(campaign).get()

    assert (clone["end_at"], clone["config"]["campaign_mode"]) == (end_at if is_kept else None, "multi_day")
    assert campaign.get()["end_at"] == end_at


def test_a_clone_reads_the_phone_column_that_was_chosen_if_the_file_has_it(desk):
    campaign = desk.draft([])
    desk.call("POST", f"{campaign.path}/upload?phone_column=Work+phone", body=TWO_PHONES)
    clone = clone_of(clone_of(campaign))

    clone.upload(TWO_PHONES)
    assert list(clone.calls()) == ["+13035550102"]

    clone.upload("name,amount,Mobile\nAda,1,+13035550103\n")
    assert list(clone.calls()) == ["+13035550103"]


@pytest.mark.parametrize("window", [{"start": "14:00"}, {}], ids=["hours open later", "a retry comes later"])
def test_no_dial_is_promised_after_the_end(desk, world, window):
    world.carrier.default = lambda _: "busy"
    end = {"end_at": iso(world.now + HOUR)}
    campaign = desk.start(numbers(1), end, time_window=window, retry={"intervals_minutes": [120]})
    world.run(120)

    activity = campaign.get("/activity")

    assert (activity["status"], activity["next_dial_at"]) == ("running", None)
    assert activity["holdup_message"].startswith("No one can be rung before the campaign ends")
