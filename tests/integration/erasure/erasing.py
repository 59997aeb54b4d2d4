"""What these tests ask of the API again and again."""

from tests.simulation.desk import numbers

ADA, BEN, CAL = numbers(3)
NAME = "Ada Quillfeather"
LIST = f"phone_number,name,amount\n{ADA},{NAME},41.07\n{BEN},Ben Other,2\n{CAL},Cal Other,3\n"


def finish(world, erasure, within=900):
    def look():
        return world.api("GET", erasure["url"]).json

    world.run_until(lambda: look()["status"] == "completed", within=within, step=5)
    return look()


def erase(desk, within=900, **whom):
    return finish(desk.world, desk.post("people/erase", **whom), within)


def totals(campaign):
    return campaign.get()["stats"], [run["stats"] for run in campaign.get("/runs")["items"]]


def recounted(campaign):
    """Once the shards have been quiet for long enough that a recount also corrects the total."""
    campaign.world.run(200)
    campaign.do("recompute-stats")
    return totals(campaign)


def rejected(campaign, cohort):
    path = f"/api/v1/{campaign.path}/cohorts/{cohort['cohort_id']}/rejected.csv"
    return campaign.world.api("GET", path).body.decode()
