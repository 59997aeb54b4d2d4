"""The routes that serve the console."""

import posixpath
import re

import pytest

from functions.api.routes.pages.console import FOLDER
from tests.simulation.services import BUCKET_URL
from tests.simulation.world import World

STATIC_IMPORT = re.compile(r'^(?:import|\}) .*?from "(.+?)";', re.MULTILINE)


def get(world, path):
    return world.api("GET", path, key=None)


def policy_of(world):
    directives = get(world, "/console").headers["content-security-policy"].split("; ")
    return {name: set(values) for name, *values in map(str.split, directives)}


@pytest.fixture
def release(world):
    return re.search(r'"(/console/\w+)/app/main.js"', get(world, "/console").body.decode())[1]


def test_the_page_is_always_asked_for_again_and_its_files_never(world):
    page = get(world, "/console/")
    files = [get(world, it) for it in re.findall(r'"(/console/.+?)"', page.body.decode())]

    assert page.headers["cache-control"] == "no-cache"
    assert [it.headers["content-type"].partition(";")[0] for it in files] == [
        "image/svg+xml",
        "text/css",
        "text/javascript",
    ]
    assert all("immutable" in it.headers["cache-control"] for it in files)


def test_the_root_leads_to_the_console(world):
    assert get(world, "/").headers["location"] == "/console"


def test_the_policy_allows_only_the_stack_and_its_bucket(world):
    policy = policy_of(world)
    assert policy["connect-src"] == {"'self'", BUCKET_URL}
    assert policy["script-src"] == policy["style-src"] == {"'self'"}
    assert policy["default-src"] == policy["frame-ancestors"] == {"'none'"}


def test_a_rehearsal_may_reach_its_control_server_too():
    world = World(control_url="http://127.0.0.1:8701")
    assert policy_of(world)["connect-src"] == {"'self'", BUCKET_URL, "http://127.0.0.1:8701"}


@pytest.mark.parametrize(
    "path",
    [
        "../handler.py",
        "..%2Fweb/request.py",
        "app/..%2F..%2Fhandler.py",
        "app/%00",
        "./index.html",
        "app/no.js",
    ],
)
def test_nothing_but_the_consoles_files_is_served(world, release, path):
    assert get(world, f"{release}/{path}").status == 404


def test_another_releases_path_is_not_answered_with_this_ones_file(world):
    reply = get(world, "/console/000000000000/app/main.js")
    assert (reply.status, reply.headers["cache-control"]) == (404, "no-store")


def test_every_import_is_served(world, release):
    imported = {
        posixpath.normpath(f"{module.parent.name}/{target}")
        for module in FOLDER.glob("*/*.js")
        for target in STATIC_IMPORT.findall(module.read_text("utf-8"))
    }
    assert "app/dom.js" in imported
    assert [it for it in imported if get(world, f"{release}/{it}").status != 200] == []
