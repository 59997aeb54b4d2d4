"""Promise 6, and each attempt's webhook, from what the receivers got."""

import re
from collections import Counter

from tests.simulation.desk import ESCALATION
from tests.simulation.judging.evidence import require
from tests.simulation.plots.terms import ATTEMPTS_URL


def escalations_arrive_once(story, cases):
    world = story.world
    expected = {
        (run["run_id"], number)
        for case in cases
        for run, contacts in case.runs
        for number, contact in contacts.items()
        if contact["status"] == "failed" and case.plot.latest_terms.escalation
    }
    posts = [it for it in world.internet.posts_to(ESCALATION["webhook_url"]) if "contact_id" in it.json]
    posted = {(post.json["run_id"], post.json["contact_phone"]) for post in posts}
    require(6, posted == expected, f"webhooks differ for {posted ^ expected}")
    ids = {post.headers["webhook-id"] for post in posts}
    require(6, len(ids) == len(expected), "webhook ids are not one each")

    # Two copies of one email may differ, if the campaign's zone was changed between them.
    emails = Counter(_whom_it_names(it.text) for it in world.mail.sent if "escalated" in it.subject)
    require(6, emails.keys() == expected, f"emails differ for {emails.keys() ^ expected}")

    struck = world.weather.struck
    crashes, lost_replies = struck["escalator", "crash"], struck["escalator", "lost_reply"]
    for copies in emails.values():
        require(6, copies <= 1 + crashes + lost_replies, f"an email was sent {copies} times")
    for copies in map(story.accepted_posts.get, ids):
        require(6, copies <= 1 + crashes, f"a webhook was accepted {copies} times")


def _whom_it_names(text):
    fields = dict(re.findall(r"^(.+?): (.*)$", text, re.MULTILINE))
    return fields["Run id"], fields["Number"]


def each_attempt_is_posted(case):
    posts = case.story.world.internet.posts_to(ATTEMPTS_URL)
    own = [post for post in posts if post.json["campaign_id"] == case.plot.handle.id]
    posted = {post.json["attempt_id"] for post in own}
    expected = set(case.attempts if case.plot.latest_terms.posts_attempts else ())
    require(2, posted == expected, f"the attempts' webhooks differ for {posted ^ expected}")
    require(
        2, len({post.headers["webhook-id"] for post in own}) == len(expected), "their ids are not one each"
    )
