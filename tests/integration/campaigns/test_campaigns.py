import pytest

from ringback.domain.campaigns.campaign_settings import CampaignSettings
from tests.simulation.desk import ESCALATION, numbers

A, B, C = numbers(3)


@pytest.mark.parametrize(
    ("config", "ladder", "mode"),
    [
        ({}, [30, 30], "single_day"),
        ({"retry": {"enabled": False}}, [], "multi_day"),
        ({"retry": {"intervalsMinutes": [60, 300]}}, [60, 300], "multi_day"),
        ({"retry": {"maxAttempts": 2, "intervalMinutes": 7}}, [7, 7], "multi_day"),
        ({"redial_rules": {"max_attempts": 2, "retry_on_custom": ["Later"]}}, [30], "single_day"),
        (
            {"retry_config": {"max_retries": 20, "retry_interval_minutes": [5, 9]}},
            [5] + [9] * 19,
            "multi_day",
        ),
    ],
)
def test_a_reply_shows_what_is_in_force_and_can_be_sent_back(desk, config, ladder, mode):
    created = desk.post("campaigns", name="x", end_at=None, config=config)
    shown = created["config"]
    assert (shown["retry"]["intervals_minutes"], shown["retry"]["enabled"]) == (ladder, bool(ladder))
    assert (shown["campaign_mode"], shown["time_window"]["timezone"]) == (mode, "UTC")
    assert shown["escalation"]["enabled"] is False

    settings = {name: created[name] for name in CampaignSettings.model_fields}
    for method, path in (("POST", "campaigns"), ("PATCH", f"campaigns/{created['campaign_id']}")):
        assert desk.call(method, path, json=settings).items() >= settings.items()


@pytest.mark.parametrize(
    ("config", "field"),
    [
        ({"retry": {"intervals_minutes": [5]}, "redial_rules": {}}, "config.redial_rules"),
        ({"retry": {"intervals_minutes": [5]}, "retry_config": {"max_retries": 1}}, "config.retry_config"),
        ({"retry_config": {"max_retries": "many"}}, "config.retry_config.max_retries"),
        ({"escalation": {"enabled": True}}, "config.escalation"),
        ({"escalation": {"webhook_url": "http://desk.example/x"}}, "config.escalation.webhook_url"),
        ({"time_window": {"timezone": "Mars/Olympus"}}, "config.time_window.timezone"),
    ],
)
def test_settings_that_cannot_hold_name_their_field(world, config, field):
    reply = world.api("POST", "/api/v1/campaigns", json={"name": "x", "config": config})
    assert (reply.status, reply.json["error"]["fields"][0]["field"]) == (400, field)


@pytest.mark.parametrize(
    ("contacts", "settings", "config", "cause"),
    [
        ([], {}, {}, "no contact"),
        ([A], {"agent_id": "nobody"}, {}, "agent nobody"),
        ([A], {"connections": []}, {}, "caller number"),
        ([A], {}, {"concurrency_limit": 0}, "concurrency_limit"),
        ([A], {}, {"time_window": {"days": []}}, "time_window"),
        (f"phone,name\n{A},Ada\n", {}, {}, "amount"),
    ],
)
def test_a_start_that_cannot_work_names_the_cause(desk, world, contacts, settings, config, cause):
    reply = world.api("POST", f"/api/v1/{desk.draft(contacts, settings, **config).path}/start")
    assert reply.status == 409
    assert cause in reply.json["error"]["message"]


def test_the_list_filters_by_status_across_pages(desk):
    campaigns = [desk.draft([A], time_window={"start": "20:00"}) for _ in range(5)]
    for campaign in campaigns[::2]:
        campaign.do("start")
    first = desk.call("GET", "campaigns?status=running&limit=2")
    rest = desk.call("GET", f"campaigns?status=running&limit=2&cursor={first['next_cursor']}")
    assert [it["campaign_id"] for it in first["items"] + rest["items"]] == [it.id for it in campaigns[::-2]]
    assert rest["next_cursor"] is None


def test_earlier_runs_stay_readable_and_a_restart_can_be_undone(desk, world):
    world.carrier.script({B: ["invalid_number"]})
    campaign = desk.start([A, B], escalation=ESCALATION)
    finished = campaign.wait_for("completed", within=200)

    assert campaign.do("restart", scope="unreached")["run_number"] == 2
    assert list(campaign.calls()) == [B]
    assert {n: it["status"] for n, it in campaign.calls("&run=1").items()} == {A: "completed", B: "failed"}
    assert [len(campaign.get(f"/escalations{it}")["items"]) for it in ("", "?run=1")] == [0, 1]
    assert campaign.get("/results?run=1") == {
        "campaign_id": campaign.id,
        "status": "completed",
        "total_contacts": 2,
        "sent": 2,
        "delivered": 1,
        "failed": 1,
        "escalated": 1,
    }
    assert [(it["run_number"], it["stats"]["total_calls"]) for it in campaign.get("/runs")["items"]] == [
        (2, 1),
        (1, 2),
    ]
    assert world.api("GET", f"/api/v1/{campaign.path}/calls?run=3").status == 404

    undone = campaign.do("cancel-restart")
    assert {name for name in undone if undone[name] != finished[name]} <= {
        "activity_log",
        "updated_at",
        "updated_by",
    }
    actions = [entry["action"] for entry in undone["activity_log"]]
    assert actions == ["created", "list_uploaded", "started", "completed", "restarted", "restart_cancelled"]


def test_a_clone_has_the_list_only_if_asked(desk):
    campaign = desk.draft([A, B], attempts_per_second=7)
    clones = [campaign.do("clone"), campaign.do("clone", with_contacts=True)]
    assert [(it["config"]["attempts_per_second"], it["stats"]["pending"]) for it in clones] == [
        (7, 0),
        (7, 2),
    ]


def test_a_resend_uses_the_channel_that_failed_and_is_not_counted_again(desk, world):
    world.carrier.script({A: ["invalid_number"]})
    world.internet.serve("desk.example", lambda request: 500)
    campaign = desk.start([A, B], escalation=ESCALATION)
    campaign.wait_for("completed", within=200)
    [failed] = campaign.get("/escalations")["items"]
    assert (failed["email"]["status"], failed["webhook"]["detail"]) == ("sent", "HTTP 500")

    world.internet.serve("desk.example", lambda request: 200)
    campaign.do(f"escalations/{failed['contact_id']}/resend")
    world.run(10)

    assert campaign.calls()[A]["escalation"]["webhook"]["status"] == "sent"
    assert (len(world.mail.sent), campaign.get()["stats"]["escalated_count"]) == (1, 1)
    reached = campaign.calls()[B]["contact_id"]
    assert world.api("POST", f"/api/v1/{campaign.path}/escalations/{reached}/resend").status == 404
