"""What people text back."""

from datetime import UTC, datetime

import pytest
from standardwebhooks import Webhook

from ringback.domain.notices.reply_notice import ReplyNotice
from ringback.domain.texts.replies import disposition_of
from tests.simulation.desk import CALLER, ESCALATION, numbers
from tests.simulation.event_trials import EVENTS
from tests.simulation.wire_carriers import on_carriers

PERSON, STRANGER = numbers(2)
INBOX = "https://desk.example/texts"
REPLIES = {"yes": "confirmed", "sí": "confirmed", "1": "confirmed", "cancel": "cancelled", "no": "declined"}
REPLIES |= {"call me": "callback"}
FAMILY = f"phone_number,name,external_id\n{PERSON},Ann,a\n{PERSON},Bo,b\n"


@pytest.fixture
def missed(world, desk, wire):
    def missed(carrier="twilio", people=None, **config):
        wire.script({PERSON: ["no_answer"]})
        desk.post("agents", agent_id="a", say="Hello.", text_replies=REPLIES)
        settings = wire.connect(carrier, inbound={"webhook_url": INBOX}) | {"agent_id": "a"}
        usual = {"retry": {"intervals_minutes": [5]}, "escalation": ESCALATION}
        campaign = desk.start(people or [PERSON], settings, **usual | config)
        world.run(90)
        return campaign

    return missed


@on_carriers("http")
def test_a_reply_gives_a_disposition_ends_the_ladder_and_is_passed_on_once(world, wire, missed, carrier):
    campaign = missed(carrier)

    assert wire.text_in(carrier, PERSON, " Yes! ", times=2) == 200
    world.run(400)

    record = campaign.calls()[PERSON]
    assert (record["status"], record["disposition"], len(wire.calls())) == ("completed", "confirmed", 1)
    assert [(it["text"], it["disposition"]) for it in record["replies"]] == [(" Yes! ", "confirmed")]
    assert campaign.get()["stats"]["contacts_by_disposition"] == {"confirmed": 1}
    assert b"confirmed" in world.api("GET", f"/api/v1/{campaign.path}/contact-report.csv").body
    (post,) = world.internet.posts_to(INBOX)
    assert (post.json["from"], post.json["to"], post.json["text"]) == (PERSON, CALLER, " Yes! ")
    assert [(it["contact_id"], it["disposition"]) for it in post.json["contacts"]] == [
        (record["contact_id"], "confirmed")
    ]


def test_a_strangers_text_is_passed_on_signed_until_it_is_taken_and_then_forgotten(world, wire, missed):
    missed()
    statuses = [200, 503]
    world.internet.serve("desk.example", lambda _: statuses.pop())

    wire.text_in("twilio", STRANGER, "Who is this?")
    world.run(60)

    first, second = world.internet.posts_to(INBOX)
    assert (first.headers["webhook-id"], second.json["contacts"]) == (second.headers["webhook-id"], [])
    sent_at = datetime.fromtimestamp(int(second.headers["webhook-timestamp"]), UTC)
    signer = Webhook(world.rt.webhook_secret(world.workspace))
    assert second.headers["webhook-signature"] == signer.sign(
        second.headers["webhook-id"], sent_at, second.body.decode()
    )
    key = ReplyNotice.key_for(world.workspace, second.headers["webhook-id"].removeprefix("txt_"))
    assert world.rt.store.get(key).payload is None


def test_a_reply_settles_no_one_if_several_on_the_number_wait(world, wire, missed):
    campaign = missed(people=FAMILY, contacts={"id_column": "external_id"})

    wire.text_in("twilio", PERSON, "yes")
    world.run(10)

    records = campaign.get("/calls")["items"]
    assert [(it["status"], it["disposition"], len(it["replies"])) for it in records] == [
        ("retry_scheduled", None, 1)
    ] * 2


def test_an_answer_that_needs_a_person_is_escalated_though_they_were_before(world, wire, missed):
    campaign = missed(
        retry={"intervals_minutes": []}, escalation=ESCALATION | {"on_dispositions": ["declined"]}
    )

    wire.text_in("twilio", PERSON, "yes")
    assert campaign.calls()[PERSON]["escalation"]["state"] == "resolved"
    world.run(10)
    wire.text_in("twilio", PERSON, "no")
    wire.text_in("twilio", PERSON, "sorry about that")
    world.run(30)

    assert campaign.calls()[PERSON]["escalation"]["state"] == "open"
    assert [it.json.get("disposition") for it in world.internet.posts_to(ESCALATION["webhook_url"])] == [
        None,
        "declined",
    ]


def test_cancel_is_both_an_answer_and_an_opt_out_and_the_preview_says_so(world, desk, wire, missed):
    campaign = missed()

    wire.text_in("twilio", PERSON, "Cancel")

    assert campaign.calls()[PERSON]["disposition"] == "cancelled"
    assert [it["source"] for it in desk.call("GET", "dnc")["items"]] == ["sms_stop"]
    assert [it["code"] for it in campaign.do("preview")["warnings"]] == ["reply_opts_out"]


def test_a_cancelled_contact_shows_the_reply_and_stays_cancelled(desk, wire, missed):
    campaign = missed()
    desk.post("people/cancel", phone_number=PERSON)

    wire.text_in("twilio", PERSON, "yes")

    record = campaign.calls()[PERSON]
    assert (record["status"], record["disposition"], len(record["replies"])) == ("manual_stopped", None, 1)


def test_a_flood_of_replies_is_bounded_and_does_not_undo_the_answer(wire, missed):
    campaign = missed()

    for text in ["yes", *(f"{count} " + "x" * 1000 for count in range(12))]:
        wire.text_in("twilio", PERSON, text)

    record = campaign.calls()[PERSON]
    assert (record["disposition"], len(record["replies"])) == ("confirmed", 10)
    assert record["replies"][-1]["text"] == "11 " + "x" * 317


@pytest.mark.parametrize(
    ("text", "disposition"),
    [
        ("SI", "confirmed"),
        ("¡Sí!", "confirmed"),
        ("1.", "confirmed"),
        ("yes?", None),
        ("yes but no", None),
        ("", None),
    ],
)
def test_only_a_whole_message_counts(text, disposition):
    assert disposition_of(text, REPLIES) == disposition


@pytest.mark.slow
def test_a_yes_that_may_answer_a_scheduled_text_confirms_nothing(world, desk, wire, missed):
    campaign = missed()
    desk.call("DELETE", "connections/main")  # It has the same number, and the event would go by it.
    wire.script({PERSON: ["answered"]})
    event = {
        "telnyx_conversation_channel": "sms_chat",
        "telnyx_end_user_target": PERSON,
        "telnyx_agent_target": CALLER,
        "text": "Shall we renew your prescription?",
        "scheduled_at_fixed_datetime": datetime.fromtimestamp(world.now + 10, UTC).isoformat(),
    }
    assert world.api("POST", EVENTS, json=event).status == 201
    world.run(40)
    assert len(wire.calls()) == 2

    wire.text_in("twilio", PERSON, "yes")

    record = campaign.calls()[PERSON]
    assert (record["status"], record["disposition"]) == ("retry_scheduled", None)
    assert [it["text"] for it in record["replies"]] == ["yes"]


def test_a_callback_that_is_asked_for_by_text_shows_as_not_granted(wire, missed):
    campaign = missed(callback_detection={"enabled": True})

    wire.text_in("twilio", PERSON, "Call me")

    record = campaign.calls()[PERSON]
    assert (record["status"], record["reason"]) == ("completed", "callback_not_granted")
