"""How escalations arrive: what an email shows, several addresses, digests, and Slack."""

import re
from collections import Counter
from itertools import count, pairwise

import pytest
from slack_sdk.models.blocks import Block

from tests.simulation.desk import numbers

DESK, SLACK = "desk@example.com", "https://hooks.slack.example/services/T0/B0/secret"


def unreached(desk, listed, **escalation):
    desk.world.carrier.default = lambda _: "busy"
    return desk.start(
        listed, retry={"enabled": False}, escalation=escalation, attempts_per_second=50, keep_open=True
    )


def numbers_in(texts):
    return Counter(number for text in texts for number in re.findall(r"Number: (\+\d+)", text))


def test_an_email_has_plain_words_the_chosen_variables_and_a_link(desk, world):
    rows = "phone,name,amount,Loan ID,Secret\n+13035550100,Ann,<b>12</b>,L-7,hush\n"
    campaign = desk.draft([], contacts={"id_column": "Loan ID"}, retry={"enabled": False})
    campaign.edit(
        escalation={"email": DESK, "webhook_url": "https://desk.example/", "include_variables": ["Amount"]}
    )
    campaign.upload(rows)
    world.carrier.default = lambda _: "no_answer"
    campaign.do("start")
    world.run(120)

    (email,), (post,) = world.mail.sent, world.internet.posts_to("https://desk.example/")
    link = (
        f"https://ringback.example/console#/campaigns/{campaign.id}/contacts/{post.json['contact_id']}?run=1"
    )
    assert {"Id: L-7", "Amount: <b>12</b>", "Last outcome: No answer"} <= set(email.text.splitlines())
    assert (link in email.text, link in email.html, "<b>" in email.html, "hush" in email.text) == (
        True,
        True,
        False,
        False,
    )
    assert (post.json["external_id"], post.json["variables"]) == ("L-7", {"Amount": "<b>12</b>"})


def test_an_address_that_is_refused_does_not_keep_it_from_the_others(desk, world):
    world.mail.refused_addresses = {"b@example.com"}
    campaign = unreached(desk, numbers(1), email="a@example.com, b@example.com,c@example.com")

    world.run(60)

    assert [email.to for email in world.mail.sent] == ["a@example.com", "c@example.com"]
    result = campaign.get("/escalations")["items"][0]["email"]
    assert (result["status"], result["detail"].partition(":")[0]) == ("sent", "b@example.com")


@pytest.mark.parametrize(("addresses", "status"), [(10, 201), (11, 400)])
def test_ten_addresses_at_most(world, addresses, status):
    escalation = {"email": ",".join(f"desk{n}@example.com" for n in range(addresses))}
    body = {"name": "April", "config": {"escalation": escalation}}

    assert world.api("POST", "/api/v1/campaigns", json=body).status == status


def test_a_digest_lists_each_of_its_time_once(desk, world):
    campaign = unreached(desk, numbers(40), email=DESK, digest_minutes=20)
    world.run(1150)
    assert world.mail.sent == []
    assert {it["email"]["status"] for it in campaign.get("/escalations")["items"]} == {"queued"}

    world.run(100)
    campaign.do("contacts", phone_number=numbers(1, 40)[0], name="Late", variables={"amount": "1"})
    world.run(1300)

    first, second = world.mail.sent
    assert first.subject == "[Reminders] Contacts escalated — 40 people"
    assert (numbers_in([first.text]), numbers_in([second.text])) == (
        Counter(numbers(40)),
        Counter(numbers(1, 40)),
    )
    assert campaign.get()["stats"]["escalated_count"] == 41
    assert not [row for row in world.table.rows.values() if row.deadline or row.kind == "waiting_escalation"]


@pytest.mark.slow
@pytest.mark.parametrize("step", range(1, 60, 2))
def test_a_digest_survives_a_crash_at_any_step(desk, world, step):
    calls, crashed_in = count(1), []

    def crash(function, service, *_):
        if is_the_step := function == "escalator" and next(calls) == step * 2:
            crashed_in.append(len(world.mail.sent))
        return is_the_step

    world.weather.crash_when = crash
    campaign = unreached(desk, numbers(3), email=DESK, digest_minutes=1)
    world.run(1500)

    listed = numbers_in(email.text for email in world.mail.sent)
    assert listed.keys() == set(numbers(3))
    # Only an email that had just gone when its sender died is repeated.
    assert max(listed.values()) <= 1 + sum(crashed_in)
    assert campaign.get()["stats"]["escalated_count"] == 3


def test_slack_takes_the_body_and_a_name_stays_text(desk, world):
    unreached(
        desk,
        "phone,name,amount\n+13035550100,<!channel> & *co*,1\n",
        webhook_url=SLACK,
        webhook_format="slack",
    )

    world.run(60)

    (post,) = world.internet.posts_to(SLACK)
    blocks = Block.parse_all(post.json["blocks"])
    assert [block.to_dict() for block in blocks] == post.json["blocks"]  # It validates as it converts.
    assert post.json["text"] == "[Reminders] Contact escalated — ********0100"
    assert b"<!channel>" not in post.body
    assert (blocks[1].text.type, blocks[1].text.text.splitlines()[0]) == (
        "plain_text",
        "Name: &lt;!channel&gt; &amp; *co*",
    )


@pytest.mark.parametrize("each", [5, pytest.param(150, marks=pytest.mark.slow)])
def test_campaigns_keep_to_slacks_rate_together_and_wait_out_its_429(desk, world, each):
    taken = []

    def slack(request):
        if len(world.internet.posts_to(SLACK)) == 3:
            return 429
        assert len(Block.parse_all(request.json["blocks"])) <= 50
        taken.append(request)
        return 200

    world.internet.serve("hooks.slack.example", slack)
    for first in (0, each):
        unreached(desk, numbers(each, first), webhook_url=SLACK, webhook_format="slack")
    world.run(600)

    texts = (block["text"]["text"] for it in taken for block in it.json["blocks"] if "text" in block)
    assert numbers_in(texts) == Counter(numbers(2 * each))
    assert min(b.at - a.at for a, b in pairwise(world.internet.posts_to(SLACK))) >= 1


@pytest.mark.slow
def test_those_who_wait_for_slack_are_posted_whole_if_the_format_changes(desk, world):
    world.internet.serve("hooks.slack.example", lambda _: 429)
    campaign = unreached(desk, numbers(110), webhook_url=SLACK, webhook_format="slack")
    world.run(60)
    campaign.do("pause")
    campaign.edit(escalation={"webhook_url": "https://desk.example/", "webhook_format": "ringback"})

    world.run(900)

    posts = world.internet.posts_to("https://desk.example/")
    assert sorted(post.json["contact_phone"] for post in posts) == numbers(110)
