"""How long an operator waits on a list of 500,000 contacts. Simulated."""

import sys
import time

from tests.simulation.desk import Desk, numbers
from tests.simulation.world import World

CONTACTS = 500_000
BLANK_ROWS = range(997, CONTACTS + 2, 997)


def write_list():
    rows = enumerate(numbers(CONTACTS), start=2)
    lines = (f"{number},Person {row},{'#N/A' if row in BLANK_ROWS else row}\n" for row, number in rows)
    return ("phone_number,name,amount\n" + "".join(lines)).encode()


def check_preview(world, campaign):
    asked_at, began = world.now, time.process_time()
    preview = campaign.do("preview")
    print(
        f"  preview answered in {world.now - asked_at:.2f} s, with {time.process_time() - began:.2f} s of CPU"
    )
    blanks = preview["warnings"][0]
    if (preview["is_exact"], blanks["count"], blanks["rows"]) != (True, len(BLANK_ROWS), [*BLANK_ROWS[:10]]):
        sys.exit(f"The preview's count is not exact: {blanks}")


def main():
    world = World()
    campaign = Desk(world).draft([], attempts_per_second=50, concurrency_limit=None)
    form, began = campaign.do("cohorts", replace=True), world.now
    world.files.post_form(form["upload"]["fields"], write_list())
    cohort = f"/cohorts/{form['cohort_id']}"
    world.run_until(lambda: campaign.get(cohort)["status"] != "processing", within=7200, step=5)
    print(f"Imported {campaign.get(cohort)['uploaded']:,} contacts in {world.now - began:.0f} s,", end=" ")
    print(f"over {world.lambdas.invocations['importer']} invocations")

    check_preview(world, campaign)
    for action, body in {
        "forecast": {},
        "clone": {"with_contacts": True},
        "start": {},
        "stop": {},
        "restart": {},
    }.items():
        asked_at = world.now
        campaign.do(action, **body)
        print(f"  {action} answered in {world.now - asked_at:.2f} s")
