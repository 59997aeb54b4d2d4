"""Setting a campaign up in Chromium, judged by what is saved and by what the people rung hear."""

from io import BytesIO
from random import Random
from zipfile import ZipFile

from openpyxl import Workbook
from playwright.sync_api import expect

from tests.e2e.console.browsing import Workspace, choose_file, follow, new_page, press, press_in_menu, visit
from tests.simulation.carrier import CREDENTIALS, Step

ADA, GRACE, MINE = "+12065550171", "+12065550172", "+12065550199"
LIST = """Patient,Home phone,Mobile phone,Chart,Visit
Ada,206-555-0101,(206) 555-0171,A1,4/6/2035 14:30
Grace,206-555-0102,206-555-0172,A2,4/21/2035 09:30
Ravi,206-555-0103,n/a,A3,4/21/2035 10:30
"""
ONE_CONTACT = [{"phone_number": ADA, "name": "Ada"}]


def heard_by(site, number):
    return site.do(lambda world: [call.said[0] for call in world.carrier.calls_to(number)])


def test_from_an_empty_workspace_through_a_recipe_to_what_people_hear(site, page):
    script = {ADA: [Step("answered", digits="2")], GRACE: [Step("answered", digits="1")]}
    site.do(lambda world: world.carrier.script({**script, MINE: [Step("answered", digits="1")]}))
    workspace = Workspace(site)
    workspace.sign_in(page)

    press(page, "Add a connection")
    page.get_by_label("Name", exact=True).fill("Front desk")
    page.get_by_label("Carrier or voice platform").select_option("twilio")
    for name, value in CREDENTIALS.items():
        page.locator(f"[name='credentials.{name}']").fill(value)
    page.get_by_label("Numbers to call from").fill("(202) 555-0100")
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_contain_text("A check rings no one.")
    connection = workspace.api("GET", "connections/front-desk")
    assert connection["phone_numbers"] == ["+12025550100"]
    expect(page.get_by_role("dialog")).to_contain_text(connection["inbound_sms_url"])
    press(page, "Close")

    follow(page, "New campaign")
    page.get_by_label("Appointment reminders").check()
    choose_file(page, LIST, "April visits.csv")
    page.get_by_role("combobox", name="Phone column").select_option("Mobile phone")
    expect(page.get_by_role("row").filter(has_text="Ravi")).to_contain_text("'n/a' is not")
    page.get_by_label("ID column").select_option("Chart")
    page.wait_for_function("() => !document.querySelector('form[aria-busy]')")
    page.get_by_label("Appointment column").select_option("Visit")
    page.wait_for_function("() => !document.querySelector('form[aria-busy]')")
    press(page, "Continue")
    expect(page.get_by_label("Who is calling?")).to_be_focused()
    page.get_by_label("Who is calling?").fill("Elm Clinic")
    press(page, "Continue")

    words = (
        "Hello Ada. This is Elm Clinic, with a reminder of your appointment on Friday, April 6, 2035 at 2:30"
    )
    expect(page.get_by_role("figure")).to_contain_text(words)
    press(page, "Continue")

    page.get_by_label("From", exact=True).fill("00:00")
    page.get_by_label("Until").fill("00:00")
    page.get_by_label("Sun", exact=True).check()
    press(page, "Continue")

    page.get_by_label("Your phone number").fill("206 555 0199")
    press(page, "Ring me first")
    expect(page.get_by_text("Ringing +1 206 555 0199")).to_be_visible()
    site.advance(120)
    expect(page.get_by_text("Your answer: Confirmed")).to_be_visible()
    press(page, "Start campaign")
    expect(page.get_by_role("dialog")).to_contain_text("“front-desk” failed its last check")
    expect(page.get_by_role("dialog")).to_contain_text("Some would be rung at night")
    assert heard_by(site, ADA) == []
    press(page.get_by_role("dialog"), "Start campaign")
    expect(page.get_by_role("button", name="Pause")).to_be_visible()
    site.advance(300)

    assert [it[: len(words)] for it in heard_by(site, MINE) + heard_by(site, ADA)] == [words, words]
    assert "Saturday, April 21, 2035 at 9:30" in heard_by(site, GRACE)[0]
    [campaign] = workspace.api("GET", "campaigns")["items"]
    path = f"campaigns/{campaign['campaign_id']}"
    calls = workspace.api("GET", f"{path}/calls")["items"]
    assert {it["external_id"]: it["disposition"] for it in calls} == {"A1": "cancelled", "A2": "confirmed"}
    assert [it["name"] for it in workspace.api("GET", f"{path}/escalations")["items"]] == ["Ada"]
    config = workspace.api("GET", path)["config"]
    assert config["callback_detection"]["enabled"]
    assert config["escalation"]["on_expiry"]
    assert workspace.api("GET", "agents/april-visits")["name"] == "April visits"


def test_hours_start_in_the_browsers_zone_and_no_file_leaves_no_draft(workspace, browser):
    page = new_page(browser, timezone_id="America/Denver")
    workspace.sign_in(page)
    visit(page, "campaigns/new")
    page.get_by_label("Campaign name").fill("Nobody yet")

    press(page, "Continue")
    expect(page.locator(".field-error")).to_have_text("Add a list of people to ring.")
    assert workspace.api("GET", "campaigns")["items"] == []

    choose_file(page, f"Phone\n{ADA}")
    expect(page.get_by_text("1 person on the list")).to_be_visible()
    [campaign] = workspace.api("GET", "campaigns")["items"]
    assert campaign["config"]["time_window"]["timezone"] == "America/Denver"
    page.context.close()


def test_a_workbook_too_large_to_glance_at_gets_menus_once_it_is_read(workspace, page):
    book, content = Workbook(), BytesIO()
    book.active.append(["Name", "Phone", "Day"])
    book.active.append(["Ada", ADA, "2035-04-20"])
    book.save(content)
    with ZipFile(content, "a") as parts:
        parts.writestr("xl/media/photo.png", Random(0).randbytes(4_100_000))
    workspace.sign_in(page)
    visit(page, "campaigns/new")
    page.get_by_label("Appointment reminders").check()
    page.get_by_label("Who is calling?").fill("Elm Clinic")

    choose_file(page, content.getvalue(), "visits.xlsx")
    expect(page.get_by_text("1 person on the list")).to_be_visible()
    page.get_by_role("combobox", name="Appointment column").select_option("Day")
    page.wait_for_function("() => !document.querySelector('form[aria-busy]')")
    press(page, "Continue")

    # A date alone has no time to say.
    expect(page.get_by_role("figure")).to_contain_text("appointment on Friday, April 20, 2035. Press 1")
    page.go_back()
    expect(page.get_by_role("combobox", name="Appointment column")).to_have_value("Day")


def test_escalation_is_not_ticked_and_yet_saved_as_off(workspace, page):
    workspace.sign_in(page)
    visit(page, f"{workspace.draft(ONE_CONTACT)}/edit/rules")
    page.get_by_label("Hand people over to the desk").check()

    press(page, "Continue")

    expect(page.locator(".field-error")).to_contain_text("Give an address")


def test_a_list_is_not_left_read_by_other_columns_than_those_saved(workspace, page):
    path = workspace.draft(ONE_CONTACT)
    workspace.sign_in(page)
    visit(page, f"{path}/edit/contacts")
    page.get_by_label("ID column").fill("Chart")

    press(page, "Continue")

    expect(page.locator(".field-error")).to_contain_text("Choose the file again")
    assert workspace.api("GET", path)["config"]["contacts"]["id_column"] is None


def test_a_running_campaign_is_paused_to_be_edited(workspace, page):
    path = workspace.draft(ONE_CONTACT, keep_open=True)
    workspace.api("POST", f"{path}/start")
    workspace.sign_in(page)
    visit(page, path)

    press_in_menu(page, "Edit")
    press(page, "Pause and edit")

    expect(page.get_by_label("Calls at once")).to_be_visible()
    assert workspace.api("GET", path)["status"] == "paused"


def test_leaving_with_edits_asks_first(workspace, page):
    path = workspace.draft(ONE_CONTACT)
    workspace.sign_in(page)
    visit(page, f"{path}/edit/rules")
    page.get_by_label("Calls at once").fill("7")

    page.once("dialog", lambda question: question.dismiss())
    with page.expect_event("dialog"):
        follow(page.get_by_role("main"), "Campaigns")

    expect(page).to_have_url(f"{workspace.stack.url}/console#/{path}/edit/rules")
    expect(page.get_by_label("Calls at once")).to_have_value("7")
    page.once("dialog", lambda question: question.accept())
    follow(page.get_by_role("main"), "Campaigns")
    expect(page.get_by_role("heading", level=1)).to_have_text("Campaigns")


def test_keys_are_chosen_from_menus_and_a_transfers_number_is_typed_any_way(workspace, page):
    workspace.sign_in(page)
    visit(page, "agents")
    press(page, "Create an agent")
    page.get_by_label("Name", exact=True).fill("Café hours")
    page.get_by_label("Message", exact=True).fill("Press 1 or 2.")
    for action in ["Put through to us", "Another answer…"]:
        press(page, "Add a key")
        page.get_by_role("combobox", name="Means").last.select_option(label=action)
    page.get_by_role("textbox", name="Record it as").fill("moved away")
    page.get_by_label("Put them through to").fill("(206) 555-0199")

    press(page, "Save")

    expect(page.get_by_role("button", name="Edit Café hours")).to_be_visible()
    agent = workspace.api("GET", "agents/cafe-hours")
    assert agent["keys"] == {"1": "transfer", "2": "moved away"}
    assert agent["transfer"]["to"] == MINE
