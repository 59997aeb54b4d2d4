"""Every route that the application serves, so that a new one cannot be missed."""

import pytest

from functions.api.web.routing import Access
from tests.integration.api.samples import GUARDED, ROUTES, request_for

# Paths that need no key. A new one is added here on purpose.
PUBLIC = ("/openapi.json", "/docs", "/console", "/recordings/")
POSTS_THAT_ONLY_READ = ("/forecast", "/preview")
NOT_SECRET = ("org_id", "workspace_id")

every_route = pytest.mark.parametrize("route", GUARDED, ids=str)


def send(furnished, route, key):
    return furnished.world.api(**request_for(route, furnished.values), key=key)


def test_only_the_reference_and_the_like_are_public():
    public = {route.path for route in ROUTES if route.access is Access.PUBLIC} - {"/"}
    assert [path for path in public if not path.startswith(PUBLIC)] == []


@every_route
@pytest.mark.parametrize("key", [None, "not-a-key", "rbk_" + "0" * 28 + "_" + "0" * 40])
def test_no_key_is_refused(furnished, route, key):
    reply = send(furnished, route, key)
    assert (reply.status, reply.headers["www-authenticate"]) == (401, "Bearer")
    route.errors.model.model_validate_json(reply.body)


@pytest.mark.parametrize("route", [it for it in GUARDED if it.method != "GET"], ids=str)
def test_a_viewer_cannot_write(furnished, route):
    before = furnished.world.table.rows
    reply = send(furnished, route, furnished.viewer_key)
    assert reply.status == 403 or route.path.endswith(POSTS_THAT_ONLY_READ)
    assert furnished.world.table.rows == before


@pytest.mark.parametrize("route", [it for it in GUARDED if it.method == "GET"], ids=str)
def test_a_viewer_reads_all_but_secrets(furnished, route):
    """This also shows that the samples are real, so a stranger's 404 is not a mere wrong id."""
    status = send(furnished, route, furnished.viewer_key).status
    is_secret = route.path.endswith(("/webhook-secret", "/call-config", "/workspaces"))
    assert status == 403 if is_secret else status < 400


@every_route
def test_another_workspace_sees_and_changes_nothing(furnished, route):
    world, values = furnished.world, furnished.values
    request, before = request_for(route, values), world.table.rows

    reply = world.api(**request, key=furnished.stranger_key)

    if route.path_parameters or route.access is Access.ATTEMPT:
        assert reply.status == 404
    ours = [value for name, value in values.items() if name not in NOT_SECRET and name not in route.path]
    ours += ["987654", world.rt.webhook_secret(world.workspace)]
    assert [it for it in ours if f'"{it}"' in reply.body.decode() or f":{it}," in reply.body.decode()] == []
    assert before.items() <= world.table.rows.items()
    if route.path.endswith(("/probes", "/erase")):
        world.run(90)  # Or it would still be writing to its own record during the next test.


def test_the_table_holds_no_key_and_no_credential(desk, world):
    once = {"idempotency-key": "once"}
    secrets = [desk.call("POST", path, headers=once)["api_key"] for path in ("keys", "workspaces")]
    stored = " ".join(row.body for row in world.table.rows.values())
    assert [it for it in (*secrets, "simulated-auth-token") if it[-20:] in stored] == []


def test_a_key_works_in_either_header_until_it_is_revoked(desk, world):
    issued = desk.post("keys", name="ci")
    key = issued["api_key"]
    assert world.api("GET", "/api/v1/me", key=None, headers={"X-API-Key": key}).json["name"] == "ci"
    assert world.api("POST", "/api/v1/campaigns", json={"name": "x"}, key=key).json["created_by"] == "ci"
    assert desk.call("GET", "keys")["items"] == [{k: v for k, v in issued.items() if k != "api_key"}]
    assert world.api("GET", "/api/v1/me", key=key[:-1] + "01"[key[-1] == "0"]).status == 401

    desk.call("DELETE", f"keys/{issued['key_id']}")

    assert world.api("GET", "/api/v1/me", key=key).status == 401


def test_only_the_first_key_opens_workspaces(desk, world):
    admin = desk.post("keys")["api_key"]
    opened = desk.post("workspaces", org_id="acme", workspace_id="billing")
    for key in (admin, opened["api_key"]):
        assert world.api("POST", "/api/v1/workspaces", key=key).status == 403
    for taken in ({"org_id": "acme", "workspace_id": "billing"}, {"workspace_id": "default"}):
        assert world.api("POST", "/api/v1/workspaces", json=taken).status == 409
    assert [it["workspace_id"] for it in desk.call("GET", "workspaces")["items"]] == ["billing"]


def test_a_workspace_cannot_lock_itself_out(desk, world):
    opened = desk.post("workspaces")
    revoke = {"method": "DELETE", "path": f"/api/v1/keys/{opened['key_id']}", "key": opened["api_key"]}
    assert world.api(**revoke).status == 409
    world.api("POST", "/api/v1/keys", key=opened["api_key"])
    assert world.api(**revoke).status == 204
