"""What these tests ask of the API again and again."""

from urllib.parse import quote

from ringback.domain.basics.times import iso
from tests.simulation.desk import ESCALATION

ATTEMPTS_URL = "https://desk.example/attempts"


def open_campaign(desk, ladder=(10,), settings=None, **config):
    usual = {"keep_open": True, "retry": {"intervals_minutes": list(ladder)}, "escalation": ESCALATION}
    return desk.start([], settings, **usual | {"webhook": {"url": ATTEMPTS_URL}} | config)


def try_adding(campaign, number, **fields):
    times = {name: iso(fields[name]) for name in ("call_from", "call_until") if name in fields}
    body = {"phone_number": number, "name": "Ada", "variables": {"amount": "5"}, **fields, **times}
    return campaign.world.api("POST", f"/api/v1/{campaign.path}/contacts", json=body)


def add(campaign, number, **fields):
    reply = try_adding(campaign, number, **fields)
    assert reply.status < 300, reply
    return reply.json


def add_file(campaign, text, **options):
    cohort = campaign.do("cohorts", **options)
    campaign.world.files.post_form(cohort["upload"]["fields"], text.encode())
    path = f"/cohorts/{cohort['cohort_id']}"
    campaign.world.run_until(lambda: campaign.get(path)["status"] != "processing", within=3600)
    return campaign.get(path)


def read(campaign, contact):
    return campaign.get(f"/contacts/{contact['contact_id']}")


def correct(campaign, contact, **changes):
    return campaign.world.api(
        "PATCH", f"/api/v1/{campaign.path}/contacts/{contact['contact_id']}", json=changes
    )


def everyone(campaign):
    return campaign.get("/calls?limit=1000")["items"]


def find(desk, phone):
    return desk.call("GET", f"people?phone={quote(phone)}")["items"]


def escalations(world):
    return [post.json for post in world.internet.posts_to(ESCALATION["webhook_url"])]


def attempt_posts(world):
    return [post.json for post in world.internet.posts_to(ATTEMPTS_URL)]
