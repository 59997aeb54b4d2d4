"""Powertools keeps the current request on a class. Ringback is done with it before its first outside call."""

from functools import partial

from tests.simulation.desk import numbers


def test_requests_that_overlap_in_one_process_each_get_their_own_reply(world, desk):
    campaigns = [desk.draft(numbers(count)) for count in (1, 2, 3)]
    requests = [("GET", it.path) for it in campaigns] + [("GET", "nowhere"), ("DELETE", "campaigns")]
    world.run(1000)  # Until the imports are over.
    world.lambdas.most_at_once = 0

    replies = world.kernel.gather([partial(world.api, verb, f"/api/v1/{path}") for verb, path in requests])

    assert world.lambdas.most_at_once >= len(campaigns)
    assert [reply.status for reply in replies] == [200, 200, 200, 404, 405]
    assert [reply.json["stats"]["total_calls"] for reply in replies[:3]] == [1, 2, 3]
