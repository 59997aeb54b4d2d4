"""Lists with blanks are imported, and test calls placed, in the storm. The counts must be exact."""

from random import Random

from tests.simulation.desk import Desk, numbers
from tests.simulation.judge import require
from tests.simulation.story import STORM
from tests.simulation.weather import Faults
from tests.simulation.world import World

TESTERS = ["+12025550143", "+12025550144", "+12025550145"]


def play(seed):
    chance, world = Random(seed), World(seed)
    campaign = Desk(world).draft("phone_number,name,amount\n+12025550199,First,1\n")
    path, test_calls = f"/api/v1/{campaign.path}", {}

    def insist(suffix, key, body):
        for _ in range(40):
            reply = world.api("POST", path + suffix, json=body, headers={"idempotency-key": key})
            if reply.status < 300:
                return reply.json
            world.run(15)
        raise AssertionError(f"{suffix} never succeeded: {reply}")

    world.weather.faults = STORM
    for part, tester in enumerate(TESTERS):
        contacts = [
            {"phone_number": it, "name": "Pat", "variables": {"amount": chance.choice(["", "5", "7"])}}
            for it in numbers(30, first=20 * part)
        ]
        insist(
            "/cohorts",
            f"list {part}",
            {"contacts": contacts, "on_duplicate": chance.choice(["skip", "update"])},
        )
        test_calls[tester] = insist("/test-call", tester, {"to": tester})["url"]
    world.run(600)
    world.weather.faults = Faults()
    world.run(1200)

    records, preview = campaign.calls().values(), campaign.do("preview")
    blanks = sorted((it["cohort_id"], it["row"]) for it in records if not it["variables"]["amount"])
    (warning,) = (it for it in preview["warnings"] if it["code"] == "blank_variable")
    require(7, preview["is_exact"] and warning["count"] == len(blanks), f"{warning}, not {len(blanks)}")
    require(7, warning["rows"] == [row for _, row in blanks[: len(warning["rows"])]], f"{warning}: {blanks}")
    require(7, not any(it["attempts"] for it in records), "a test call counted in the campaign")
    require(3, {call.to for call in world.carrier.ledger} <= set(TESTERS), "someone on the list was rung")
    for tester, url in test_calls.items():
        placed = [call for call in world.carrier.calls_to(tester) if call.is_placed]
        require(1, len(placed) <= 1, f"{tester} was rung {len(placed)} times")
        require(8, all(it.said[:1] in ([], ["Hello First, 1 is due."]) for it in placed), "the wrong words")
        status = world.api("GET", url).json["status"]
        require(2, status in ("completed", "failed", "expired"), f"a test call is still {status}")
    return world
