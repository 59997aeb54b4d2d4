"""The front desk's work against the real functions, bucket and queues, with a name that looks like markup."""

from playwright.sync_api import expect

from tests.e2e.console.browsing import Workspace, choose_file, follow, press

MARKUP = "<img src=x onerror=alert(1)>Ada"


def test_todays_file_is_rung_escalated_resolved_and_erased(stack, page):
    workspace = Workspace(stack).furnish()
    stack.simulator.script({"+12065550161": ["busy"]})
    path = workspace.draft(
        [], MARKUP, keep_open=True, retry={"enabled": False}, escalation={"email": "a@example.com"}
    )
    workspace.api("POST", f"{path}/start")
    workspace.sign_in(page)
    dialog = page.get_by_role("dialog")

    press(page, "Add a file")
    choose_file(page, f"Name,Phone\n{MARKUP},(206) 555-0161\n")
    press(dialog, "Add")
    expect(page.get_by_text("1 person added.")).to_be_visible()

    follow(page, "Escalations")
    press(page, f"Resolve: {MARKUP}")
    dialog.get_by_label("Note").fill(MARKUP)
    press(dialog, "Resolve")
    follow(page, "Resolved")
    follow(page, MARKUP)
    expect(page.locator(".timeline q")).to_have_text(MARKUP)
    assert page.locator("img").count() == 0

    press(page, f"Erase: {MARKUP}")
    press(dialog, "Erase for good")
    expect(page.get_by_text("Nothing needs you just now")).to_be_visible()
    workspace.wait_for("people?phone=%2B12065550161", lambda it: it["items"] == [])
