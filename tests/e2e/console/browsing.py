"""Chromium, and a workspace of its own for it to look at."""

import shutil
import time
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from ringback_cli.local import loopback

PATIENCE_SECONDS = 60
DESKTOP = {"width": 1280, "height": 860}
PHONE = {"width": 360, "height": 740}
ALL_DAY = {"start": "00:00", "end": "24:00"}


def find_chromium():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium():
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=find_chromium(), args=["--disable-gpu", "--disable-quic", "--no-proxy-server"]
        )


def new_page(browser, **options):
    context = browser.new_context(**{"viewport": DESKTOP, "locale": "en-US", "timezone_id": "UTC", **options})
    context.set_default_timeout(PATIENCE_SECONDS * 1000)
    return context.new_page()


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def follow(scope, name):
    scope.get_by_role("link", name=name, exact=True).click()


def choose_file(page, content, name="list.csv"):
    buffer = content.encode() if isinstance(content, str) else content
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": buffer}
    page.locator("input[type=file]").set_input_files(file)


def visit(page, path):
    """Returns once the page has been drawn."""
    page.evaluate(
        """path => new Promise(done => {
            if (location.hash === path) done();
            addEventListener("hashchange", () => done(), {once: true});
            location.hash = path;
        })""",
        f"#/{path}",
    )
    page.locator("main:not([aria-busy]) h1").wait_for()


def press_in_menu(page, name):
    page.locator(".more-menu summary").click()
    press(page, name)


class Workspace:
    """Empty at first."""

    def __init__(self, stack, **names):
        self.stack, self.key = stack, stack.api_key
        self.key = self.api("POST", "workspaces", **names)["api_key"]

    def api(self, method, path, **body):
        with loopback.http_session() as http:
            url, headers = f"{self.stack.url}/api/v1/{path}", {"X-API-Key": self.key}
            reply = http.request(method, url, json=body or None, headers=headers, timeout=PATIENCE_SECONDS)
        assert reply.ok, reply.text
        return reply.json() if reply.content else None

    def furnish(self):
        self.api("POST", "connections", **self.stack.simulated_connection())
        self.api("POST", "agents", agent_id="reminder", say="Hello {name}.")
        return self

    def draft(self, contacts, name="April reminders", **config):
        """Gives its path, which is the same in the API and in the console."""
        setup = {"agent_id": "reminder", "connections": [{"connection_id": "simulator"}]}
        config = {"time_window": ALL_DAY, "campaign_mode": "multi_day", "attempts_per_second": 20, **config}
        path = "campaigns/" + self.api("POST", "campaigns", name=name, config=config, **setup)["campaign_id"]
        if contacts:
            self.api("POST", f"{path}/cohorts", contacts=contacts)
        return path

    def wait_for(self, path, holds):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not holds(reply := self.api("GET", path)):
            assert time.monotonic() < deadline, reply
            time.sleep(0.2)
        return reply

    def sign_in(self, page, key=None):
        page.goto(f"{self.stack.url}/console#key={key or self.key}")
        page.locator("main h1").wait_for()

    visit = staticmethod(visit)
