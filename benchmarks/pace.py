"""The share of the set rate that is reached, a retry's lateness, and the busiest key. All simulated."""

import math
from itertools import pairwise

from benchmarks.capacity import MeteredTable
from benchmarks.workload import draft_campaign
from tests.simulation.judge import busiest_ten_seconds
from tests.simulation.memory_table import MemoryTable
from tests.simulation.world import World

# For each rate, how many seconds to dial: long enough for calls to end and retries to mix in.
_SECONDS = {0.1: 7200, 2: 1200, 50: 240, 500: 60}


def share_of_rate(rate, seconds):
    table = MeteredTable(MemoryTable())
    world = World(table=table)
    table.now = lambda: world.now
    campaign = draft_campaign(world, contacts=math.ceil(rate * (seconds + 15)) + 5, rate=rate)
    table.reset()
    campaign.do("start")
    world.run(seconds + 30 if rate < 1 else seconds + 10)

    times = [call.at for call in world.carrier.ledger]
    within = sum(at < times[0] + seconds for at in times)
    most = busiest_ten_seconds(times)
    print(f"Share of {rate:g} a second reached over {seconds} s: {within / (rate * seconds):.2%}", end="; ")
    print(f"busiest 10 s: {most} dials, of {math.ceil(11 * rate)} allowed")
    if rate == 500:
        (key, _), units = table.write_units.most_common(1)[0]
        seconds_of_key = [count for (other, _), count in table.write_units.items() if other == key]
        steady = sum(seconds_of_key[-40:]) / 40
        print(
            f"Write units on the busiest key: {units} in its worst second, {steady:.0f} a second when steady"
        )


def lateness(name, contacts, ladder):
    world = World()
    campaign = draft_campaign(world, contacts=contacts, rate=50, ladder=ladder)
    campaign.do("start")
    campaign.wait_for("completed", within=60 * sum(ladder) + 1000)

    late = sorted(
        retry.at - before.ended_at - 60 * minutes
        for number in {call.to for call in world.carrier.ledger}
        for (before, retry), minutes in zip(pairwise(world.carrier.calls_to(number)), ladder, strict=False)
    )
    print(f"Lateness of {len(late)} retries, {name}: {late[len(late) // 2]:.2f} s at the median,", end=" ")
    print(f"{late[int(0.99 * len(late))]:.2f} s at the 99th percentile, {late[0]:.2f} s at the least")


def main():
    for rate, seconds in _SECONDS.items():
        share_of_rate(rate, seconds)
    lateness("while dialling goes on", 3000, (2, 2, 2))
    lateness("after hours of sleep, from cold", 3000, (60, 300, 1440))
