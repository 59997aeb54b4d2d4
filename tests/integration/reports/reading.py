import csv
import io


def ask(campaign, query="", name="attempt-report.csv"):
    return campaign.world.api("GET", f"/api/v1/{campaign.path}/{name}{query}")


def poll(campaign, *, within=60, name="attempt-report.csv"):
    """Asks as a client would, and gives the first reply that is not a 202."""
    deadline = campaign.world.now + within
    while (reply := ask(campaign, name=name)).status == 202:
        assert campaign.world.now < deadline, f"not ready after {within} s"
        campaign.world.run(int(reply.headers["retry-after"]))
    return reply


def content_of(world, reply):
    return world.files.download(reply.headers["location"]) if reply.status == 302 else reply.body


def rows_of(world, reply):
    assert reply.status in (200, 302), reply
    return list(csv.DictReader(io.StringIO(content_of(world, reply).decode("utf-8-sig"), newline="")))


def tell(campaign, number, **result):
    """Posts an agent's result for the last call to the number."""
    attempt_id = campaign.world.carrier.calls_to(number)[-1].attempt_id
    return campaign.desk.post("call-results", attempt_id=attempt_id, **result)
