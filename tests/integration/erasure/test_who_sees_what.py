"""Tokens lapse, viewers see only hosts, and the log names keys but never numbers."""

import json
import logging
import traceback

import pytest
from aws_lambda_powertools.logging.formatter import LambdaPowertoolsFormatter
from pydantic import ValidationError

from ringback.adapters import wiring
from ringback.adapters.telemetry import as_line
from ringback.domain.basics.refs import AttemptRef, contact_id_of
from ringback.domain.basics.times import DAY
from ringback.domain.contacts.contact import Contact
from ringback.services.basics.aws_ports import Conflict
from tests.integration.api.samples import GUARDED, furnish, request_for
from tests.integration.erasure.erasing import ADA, LIST
from tests.simulation.desk import Desk
from tests.simulation.remains import giveaways
from tests.simulation.world import World


def test_a_token_stops_working_seven_days_after_the_call():
    desk = Desk(world := World(sweeper=False))
    desk.start(LIST).wait_for("completed", within=200)
    call = world.carrier.calls_to(ADA)[0]
    token = world.rt.store.get(Contact.key_for(AttemptRef.parse(call.attempt_id).contact)).attempts[0].token

    def statuses(**key):
        config = world.api("GET", f"/api/v1/call-config?attempt_id={call.attempt_id}", **key)
        result = world.api("POST", "/api/v1/call-results", json={"attempt_id": call.attempt_id}, **key)
        return config.status, result.status

    world.run(call.ended_at + 7 * DAY - 60 - world.now)
    assert statuses(key=token) == (200, 200)
    world.run(120)
    assert (statuses(key=token), statuses()) == ((401, 401), (200, 200))


@pytest.mark.slow
def test_a_viewer_sees_only_the_host_of_each_url_on_every_route(desk, world):
    values, url = furnish(desk), "https://hooks.example/T0/s3cret?k=s3cret"
    config = {"webhook": {"url": url}, "escalation": {"webhook_url": url, "webhook_format": "slack"}}
    campaign = desk.draft(LIST, **config, compliance={"scrub_url": url})
    desk.call("PATCH", "agents/reminder", json={"webhook_url": url})
    desk.call("PATCH", "connections/main", json={"inbound": {"webhook_url": url}})
    viewer = desk.post("keys", role="viewer")["api_key"]
    reads = [request_for(it, values | {"campaign_id": campaign.id}) for it in GUARDED if not it.writes]

    shown = [it["path"] for it in reads if b"s3cret" in world.api(**it).body]
    leaked = [it["path"] for it in reads if b"s3cret" in world.api(**it, key=viewer).body]

    assert (len(shown) >= 6, leaked) == (True, [])
    seen = world.api("GET", f"/api/v1/{campaign.path}", key=viewer).json["config"]
    assert seen["webhook"]["url"] == seen["escalation"]["webhook_url"] == "https://hooks.example"


def test_a_viewer_still_reads_a_contacts_own_links(desk, world):
    campaign = desk.draft(f"phone_number,name,amount,url\n{ADA},Ada,1,https://pay.example/1\n")
    reply = world.api(
        "GET", f"/api/v1/{campaign.path}/calls", key=desk.post("keys", role="viewer")["api_key"]
    )
    assert reply.json["items"][0]["variables"]["url"] == "https://pay.example/1"


@pytest.mark.parametrize(
    ("method", "path", "route"),
    [
        ("GET", "{campaign}/calls?phone=%2B13035550100", "/calls"),
        ("GET", "{campaign}/contact-report.csv", "/contact-report.csv"),
        ("GET", "people?phone=%2B13035550100", "/people"),
        ("DELETE", "dnc/+13035550100", "/dnc/{number}"),
        ("POST", "people/erase", "/people/erase"),
    ],
)
def test_the_log_names_the_key_and_not_the_number(desk, world, lines, method, path, route):
    campaign, key = desk.draft(LIST), desk.post("keys", role="admin", name="front desk")
    lines.clear()

    path = path.format(campaign=campaign.path)
    world.api(method, f"/api/v1/{path}", json={"phone_number": ADA}, key=key["api_key"])

    assert all(part in lines[0] for part in (f"{route}'", "front desk", key["key_id"]))
    assert not giveaways(world.workspace, ADA, key["api_key"]).search("".join(lines))


def logged_exception(error):
    record = logging.makeLogRecord({"msg": "failed", "exc_info": (type(error), error, None)})
    return json.loads(LambdaPowertoolsFormatter(json_serializer=as_line).format(record))["exception"]


@pytest.mark.parametrize(
    "spelling",
    [ADA, "(303) 555-0100", "303.555.0100", "06.12.34.56.78", "%2b13035550100", "sip:ada@pbx.example"],
)
def test_an_exception_that_quotes_a_number_is_logged_without_it(spelling):
    error = ValueError(f"{spelling} at contact#{contact_id_of('w', ADA)} on 11.01.2027")
    assert logged_exception(error) == "ValueError: … at contact#… on 11.01.2027"


def test_what_a_model_refused_is_not_logged():
    with pytest.raises(ValidationError, match="Ada") as refusal:
        Contact.model_validate({"name": "Ada"})
    line = logged_exception(refusal.value)
    assert ("Field required" in line, "Ada" in line) == (True, False)


def test_lambda_is_not_given_the_words_of_an_exception_to_log(world, monkeypatch, lines):
    def serve(rt, event):
        raise Conflict(ADA)

    monkeypatch.setattr(wiring, "_runtime", lambda: world.rt)

    with pytest.raises(RuntimeError, match="Conflict") as failure:
        wiring.lambda_handler(serve)({}, None)

    assert ADA not in "".join(traceback.format_exception(failure.value))
    assert "invocation failed" in lines[-1]
