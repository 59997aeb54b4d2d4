"""What holds on every page of the console, and the pages beside campaigns."""

import re

import pytest
from playwright.sync_api import expect

from tests.e2e.console.browsing import PHONE, Workspace, press

LONG_NAME = "Wolfeschlegelsteinhausenbergerdorff" * 3
SECTIONS = [
    "",
    "escalations",
    "people?q=Wolfe",
    "campaigns",
    "events",
    "dnc",
    "agents",
    "connections",
    "wallet",
    "keys",
]
TABS = ["", "/results", "/contacts", "/escalations", "/files", "/runs", "/log"]
STEPS = ["/edit/contacts", "/edit/rules", "/edit/forecast"]


@pytest.fixture(scope="module")
def workspace(stack):
    workspace = Workspace(stack).furnish()
    workspace.api("POST", "dnc", phone_numbers=["+12065550199"])
    workspace.api("PUT", "wallet", balance=1000, price_per_attempt=25)
    workspace.api("POST", "keys", name=LONG_NAME[:60])
    workspace.api("PATCH", "agents/reminder", name=LONG_NAME[:60])
    return workspace


@pytest.fixture(scope="module")
def finished(stack, workspace):
    stack.simulator.script({"+12065550191": ["busy"]})
    contacts = [{"phone_number": "+12065550191", "name": LONG_NAME}]
    path = workspace.draft(
        contacts, LONG_NAME, retry={"enabled": False}, escalation={"email": "a@example.com"}
    )
    workspace.api("POST", f"{path}/start")
    workspace.wait_for(path, lambda it: it["status"] == "completed" and it["stats"]["escalated_count"])
    return path


@pytest.fixture(scope="module")
def draft(workspace):
    return workspace.draft([{"phone_number": "+12065550192", "name": LONG_NAME}])


def test_no_page_scrolls_sideways_on_a_phone(workspace, finished, draft, page):
    page.set_viewport_size(PHONE)
    workspace.sign_in(page)
    widths = {}
    for path in [*SECTIONS, *(finished + it for it in TABS), *(draft + it for it in STEPS)]:
        workspace.visit(page, path)
        assert page.locator(".page-header").is_visible(), page.locator("main").inner_text()
        widths[path] = page.evaluate("document.documentElement.scrollWidth")
    assert {path: width for path, width in widths.items() if width > PHONE["width"]} == {}


def test_a_viewer_is_offered_nothing_that_writes(workspace, finished, draft, page):
    workspace.sign_in(page, workspace.api("POST", "keys", role="viewer")["api_key"])
    offered = set()
    for path in [*SECTIONS, draft, *(finished + it for it in TABS)]:
        workspace.visit(page, path)
        offered.update(page.locator(".sheet .button:not([href^=tel])").all_text_contents())
    reads = {"Find", "Filter", "Look up", "Results", "People", "Workbook", "More"}
    assert {it for it in offered if not it.startswith("Download")} == reads


def test_a_wrong_key_is_refused_and_a_right_one_lasts_until_signing_out(
    stack, workspace, page, browser_errors
):
    page.goto(stack.url)
    key = page.get_by_label("Your key")
    key.fill("rbk_wrong")
    key.press("Enter")
    expect(key).to_have_accessible_description(re.compile("The key is not known"))
    assert "401" in browser_errors.pop()

    key.fill(workspace.key)
    key.press("Enter")
    press(page, "Sign out")

    expect(key).to_be_empty()
    assert page.evaluate("sessionStorage.length + localStorage.length") == 0


def test_the_pages_beside_campaigns_change_what_they_show(workspace, page):
    workspace.sign_in(page)
    dialog = page.get_by_role("dialog")

    workspace.visit(page, "dnc")
    press(page, "Add numbers")
    dialog.get_by_label("Numbers").fill("(206) 555-0198")
    press(dialog, "Add")
    press(page, "Remove +1 206 555 0198")
    press(dialog, "Remove")
    expect(page.get_by_role("cell", name="+1 206 555 0198")).to_have_count(0)

    workspace.visit(page, "wallet")
    press(page, "Top up")
    dialog.get_by_label("Credits").fill("70000")
    press(dialog, "Add")
    expect(page.get_by_text("71,000").or_(page.get_by_text("70,975"))).to_be_visible()

    workspace.visit(page, "events")
    press(page, "Schedule")
    dialog.get_by_label("To", exact=True).fill("(206) 555-0197")
    dialog.get_by_label("Name").fill("Ada")
    press(dialog, "Schedule")
    expect(page.get_by_role("row").filter(has_text="+1 206 555 0197")).to_contain_text("Waiting")
    press(page, "Delete for +1 206 555 0197")
    press(dialog, "Delete")
    expect(page.get_by_text("Nothing is scheduled")).to_be_visible()

    workspace.visit(page, "connections")
    press(page, "Edit simulator")
    dialog.get_by_label("Calls per second").fill("42")
    press(dialog, "Save")
    press(page.get_by_role("dialog", name="Set up simulator"), "Close")
    expect(page.get_by_role("cell", name="42")).to_be_visible()

    workspace.visit(page, "keys")
    press(page, "Create a key")
    dialog.get_by_label("Name").fill("wallboard")
    press(dialog, "Create")
    expect(page.get_by_role("dialog", name="Your new key")).to_contain_text("rbk_")


def test_the_api_reference_draws(stack, page):
    page.goto(f"{stack.url}/docs")
    expect(page.get_by_text("Create a campaign, as a draft")).to_be_visible()
