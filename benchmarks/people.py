"""A lender's feed behind a long list, and what it costs to find and cancel a person. Simulated."""

import json
import sys
from collections import Counter

from benchmarks.workload import draft_campaign
from tests.simulation.desk import Desk, numbers
from tests.simulation.memory_table import MemoryTable
from tests.simulation.world import ROOT_KEY, World, http_event

BACKLOG, FEED_RATE, FEED_SECONDS, URGENT_EVERY = 100_000, 50, 60, 103


def feed():
    world = World()
    campaign = draft_campaign(world, contacts=BACKLOG, rate=10)
    campaign.do("start")
    world.run(30)
    statuses, urgent_at, writes = Counter(), {}, Counter()
    world.table.observers.append(lambda _, new: new and writes.update([new.kind]))

    def add(place, number):
        body = {"phone_number": number, "name": "Ada", "variables": {"amount": "5"}}
        body |= {"external_id": f"loan-{place}", "urgent": place % URGENT_EVERY == 0}
        if body["urgent"]:
            urgent_at[number] = world.now
        path, headers = f"/api/v1/{campaign.path}/contacts", {"authorization": f"Bearer {ROOT_KEY}"}
        # Straight to the function, since `world.api` takes one request at a time.
        reply = world.lambdas.invoke("api", http_event("POST", path, "", headers, json.dumps(body).encode()))
        statuses[reply and reply["statusCode"]] += 1

    sent = numbers(FEED_RATE * FEED_SECONDS, first=BACKLOG)
    for place, number in enumerate(sent):
        world.kernel.spawn(lambda place=place, number=number: add(place, number), place / FEED_RATE)
    world.run(FEED_SECONDS + 20)

    waits = [world.carrier.calls_to(number)[0].at - at for number, at in urgent_at.items()]
    total = campaign.get()["stats"]["total_calls"]
    print(f"{statuses[201]:,} of {len(sent):,} accepted at {FEED_RATE} a second;", end=" ")
    print(f"{writes['campaign']} writes to the campaign; its total is {total:,}")
    print(
        f"{len(waits)} urgent ones behind {BACKLOG:,} were dialled in {min(waits):.1f} to {max(waits):.1f} s"
    )
    if statuses[201] != len(sent) or total != BACKLOG + len(sent) or max(waits) > 10:
        sys.exit("The feed was not all accepted and counted, or an urgent contact waited over 10 s.")


class CountingTable(MemoryTable):
    rows_read = 0

    def get(self, key):
        self.rows_read += 1
        return super().get(key)

    def get_many(self, keys):
        self.rows_read += len(keys)
        return super().get_many(keys)

    def lane(self, *arguments):
        self.rows_read += len(places := super().lane(*arguments))
        return places

    def page(self, partition, prefix, **options):
        self.rows_read += len(super().page(partition, prefix, **options | {"tag": None})[0])
        return super().page(partition, prefix, **options)


def rows_read(campaigns):
    """The person is in three campaigns, every draft has 200 contacts, and five people have escalated."""
    table = CountingTable()
    world = World(table=table)
    desk, (person,) = Desk(world), numbers(1)
    for place in range(campaigns):
        desk.draft([person] * (place < 3) + numbers(200, first=1 + 200 * place))
    world.carrier.default = lambda _: "busy"
    desk.start(numbers(5, first=20_000), retry={"enabled": False}, escalation={"on_expiry": True})
    world.run(1000)
    counts = []
    for method, path, body in (
        ("GET", f"people?phone={person}", None),
        ("POST", "people/cancel", {"phone_number": person}),
        ("GET", "escalations?state=open", None),
    ):
        before = table.rows_read
        desk.call(method, path, json=body)
        counts.append(table.rows_read - before)
    return counts


def main():
    few, many = rows_read(5), rows_read(50)
    for name, before, after in zip(
        ("find a person", "cancel them", "list five open escalations"), few, many, strict=True
    ):
        print(f"Rows read to {name}: {before}, and {after} with ten times the campaigns and contacts")
    if few != many:
        sys.exit("The rows read grow with the workspace.")
    feed()
