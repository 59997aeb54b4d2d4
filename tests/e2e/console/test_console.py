"""An operator's day, in Chromium. Any error that the browser logs fails the test."""

import csv
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.e2e.console.browsing import Workspace, choose_file, follow, press, press_in_menu

MARKUP = "<img src=x onerror=alert(1)><b>Ada</b>"
LIST = f"""Name,Phone,Amount
{MARKUP},(206) 555-0171,$120
Grace,206-555-0172,$75
Linus,206-555-0173,$10
Ravi,9.19877E+11,$40
"""
ONE_CONTACT = [{"phone_number": "+12065550181", "name": "Ada"}]


@pytest.fixture
def workspace(stack):
    return Workspace(stack).furnish()


def downloaded_rows(page, button, press=press):
    with page.expect_download() as download:
        press(page, button)
    with Path(download.value.path()).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def expect_status(page, status):
    expect(page.locator(".page-header").get_by_role("status")).to_have_text(status)


def test_from_an_empty_workspace_to_a_downloaded_report(stack, page):
    workspace = Workspace(stack)
    stack.simulator.script(
        {"+12065550171": ["answered"], "+12065550172": ["busy", "answered"], "+12065550173": ["no_answer"]}
    )
    workspace.sign_in(page)
    assert workspace.key not in page.url
    expect(page.get_by_role("region", name="Rehearsal")).to_be_visible()

    press(page, "Use the simulator")
    follow(page, "New campaign")

    choose_file(page, LIST, "April bills.csv")
    expect(page.get_by_text("3 people on the list")).to_be_visible()
    expect(page.get_by_role("cell", name=MARKUP)).to_be_visible()
    expect(page.get_by_role("row").filter(has_text="9.19877E+11")).to_be_visible()
    press(page, "Continue")

    page.get_by_label("Message", exact=True).fill("Hello {name}, {amount} is due.")
    expect(page.get_by_text(f"Hello {MARKUP}, $120 is due.")).to_be_visible()
    press(page, "Continue")

    for _ in range(2):
        press(page, "Remove retry 1")
    press(page, "Add a retry")
    page.get_by_label("Retry 1: wait").fill("2")
    page.get_by_label("Retry 1: unit").select_option("hours")
    page.get_by_label("From", exact=True).fill("00:00")
    page.get_by_label("Until").fill("00:00")
    page.get_by_label("New calls per second").fill("10")
    page.get_by_label("Email", exact=True).fill("desk@example.com")
    press(page, "Continue")

    page.get_by_label("Answered (%)").fill("100")
    page.get_by_label("Voicemail (%)").fill("0")
    page.get_by_label("Busy (%)").fill("0")
    press(page, "Update forecast")
    expect(page.get_by_role("img", name="About 3 calls reach 3")).to_be_visible()
    press(page, "Start campaign")
    press(page.get_by_role("dialog"), "Start campaign")

    expect(page.get_by_text("next call in 2 h").or_(page.get_by_text("next call in 1 h 59"))).to_be_visible()
    press(page, "Skip to the next call")
    expect_status(page, "Finished")

    follow(page, "People")
    follow(page, MARKUP)
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    expect(page.locator(".timeline")).to_contain_text("Answered")
    assert page.locator("img").count() == 0
    page.go_back()

    follow(page.get_by_role("navigation", name="Campaign"), "Escalations")
    follow(page, "Linus")
    expect(page.get_by_text("Email: sent")).to_be_visible()
    press(page, "Send again")
    expect(page.get_by_text("Sending it again.")).to_be_visible()
    page.go_back()

    assert [
        (row["name"], row["outcome"]) for row in downloaded_rows(page, "Download calls (CSV)", press_in_menu)
    ] == [
        (MARKUP, "answered"),
        ("Grace", "busy"),
        ("Grace", "answered"),
        ("Linus", "no_answer"),
        ("Linus", "no_answer"),
    ]


def test_an_error_shows_beside_its_field(workspace, page, browser_errors):
    workspace.sign_in(page)
    workspace.visit(page, f"{workspace.draft(ONE_CONTACT)}/edit/rules")
    rate, second_retry = page.get_by_label("New calls per second"), page.get_by_label("Retry 2: wait")
    rate.fill("900")
    second_retry.fill("-5")

    press(page, "Continue")

    expect(rate).to_have_accessible_description(re.compile("at most 500"))
    expect(rate).to_be_focused()
    expect(second_retry).to_have_accessible_description(re.compile("at least"))
    expect(page.get_by_label("Retry 1: wait")).not_to_have_attribute("aria-invalid", "true")
    assert "400" in browser_errors.pop()


def test_a_large_file_goes_by_the_bucket_which_never_sees_the_key(stack, workspace, page):
    # All but the first are duplicates, so the file of refused rows is too large for the API as well.
    rows = [f"Ada,+12065550182,{'x' * 900},{'y' * 900}"] * 2500
    to_bucket = []
    page.on("request", lambda it: to_bucket.append(it) if it.url.startswith(stack.aws_endpoint) else None)
    workspace.sign_in(page)
    follow(page, "New campaign")

    choose_file(page, "\n".join(["Name,Phone,Notes,History", *rows]))

    expect(page.get_by_text("1 person on the list")).to_be_visible()
    assert {"POST", "GET"} == {it.method for it in to_bucket}
    assert [it.url for it in to_bucket if workspace.key in f"{it.url} {it.all_headers()}"] == []
    # As a large report does, it is first said to be still in the making.
    page.route("**/rejected.csv", lambda route: route.fulfill(status=202, json={}), times=1)
    assert len(downloaded_rows(page, "Download rows left out")) == 2499


def test_a_campaign_is_steered_through_its_life(stack, workspace, page):
    stack.simulator.script({"+12065550181": ["busy"]})
    path = workspace.draft(ONE_CONTACT, retry={"intervals_minutes": [600]})
    workspace.api("POST", f"{path}/start")
    workspace.sign_in(page)
    workspace.visit(page, path)

    press(page, "Pause")
    expect(page.get_by_role("button", name="Resume")).to_be_focused()
    follow(page, "Edit")
    page.get_by_label("Calls at once").fill("7")
    press(page, "Save and close")
    expect(page.get_by_text("up to 7 calls at once")).to_be_visible()
    press(page, "Resume")
    expect_status(page, "Running")
    press_in_menu(page, "Stop")
    press(page, "Stop campaign")
    press(page, "Run again")
    press(page.get_by_role("dialog"), "Set it up")
    expect_status(page, "Draft")
    press_in_menu(page, "Discard this run")
    expect_status(page, "Finished")
    press_in_menu(page, "Make a copy")
    page.get_by_label("Copy its people too").check()
    press(page.get_by_role("dialog"), "Copy")

    expect(page.get_by_role("heading", level=1)).to_have_text("April reminders (copy)")
    expect(page.get_by_text("1 person on the list")).to_be_visible()


def test_polling_leaves_the_focus_and_what_is_being_typed(workspace, page):
    path = workspace.draft(ONE_CONTACT)
    workspace.sign_in(page)
    workspace.visit(page, f"{path}/contacts")
    phone = page.get_by_label("Name or number")
    phone.fill("+1206")

    workspace.api("POST", f"{path}/cohorts", contacts=[{"phone_number": "+12065550183", "name": "Grace"}])

    expect(page.get_by_role("link", name="Grace")).to_be_visible()
    expect(phone).to_be_focused()
    expect(phone).to_have_value("+1206")
