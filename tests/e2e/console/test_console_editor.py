"""Setting a campaign up in Chromium, judged by what is saved and by what the people rung hear."""

from io import BytesIO
from random import Random
from zipfile import ZipFile

import pytest
from openpyxl import Workbook
from playwright.sync_api import expect

from tests.e2e.console.browsing import Workspace, choose_file, follow, new_page, press, press_in_menu, visit
from tests.e2e.console.served_world import ServedWorld
from tests.simulation.carrier import CREDENTIALS, Step

ADA, GRACE, MINE = "+12065550171", "+12065550172", "+12065550199"
LIST = """Patient,Home phone,Mobile phone,Chart,Visit
Ada,206-555-0101,(206) 555-0171,A1,4/6/2035 14:30
Grace,206-555-0102,206-555-0172,A2,4/21/2035 09:30
Ravi,206-555-0103,n/a,A3,4/21/2035 10:30
"""
ONE_CONTACT = [{"phone_number": ADA, "name": "Ada"}]
UNCOMPARED = {"updated_at": None, "activity_log": None, "last_check": None}
STEPS = ["contacts", "message", "rules"]

# Fields whose control has another name, since the form asks for them in another shape.
RENAMED = {
    "connections.connection_id": "connections",
    "connections.weight": "shares.0.weight",
    "connections.phone_numbers": "shares.0.phone_numbers",
    "config.contacts.call_from_minutes_before": "hours_from",
    "config.contacts.call_until_minutes_before": "hours_until",
    "replies": "keys",
    "credentials": "credentials.auth_token",
}
WITHOUT_A_CONTROL = {
    "config.retry.enabled": "A ladder with no retries says the same.",
    "config.retry.maxAttempts": "Another way to write the ladder.",
    "config.retry.intervalMinutes": "Another way to write the ladder.",
    "config.redial_rules": "Another product's way to write the ladder.",
    "config.retry_config": "Another product's way to write the ladder.",
}


@pytest.fixture(scope="module")
def site():
    with ServedWorld() as running:
        yield running


@pytest.fixture
def workspace(site):
    return Workspace(site).furnish()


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


def test_saving_every_form_changes_no_setting(workspace, page):
    url = "https://example.com/hook"
    agent = workspace.api(
        "PATCH",
        "agents/reminder",
        name="Our reminder",
        keys={"1": "Yes please", "0": "transfer"},
        replies={"Yes please": "Good.", "opt_out": "Bye.", "callback_not_granted": "Sorry."},
        transfer={"to": MINE, "whisper": "It is {name}.", "ring_seconds": 40},
        text_replies={"y": "Yes please"},
        repeats=2,
        allow_callbacks=False,
    )
    connection = workspace.api(
        "PATCH", "connections/simulator", inbound={"forward_to": MINE, "say": "Hello."}
    )
    path = workspace.draft(
        ONE_CONTACT,
        time_window={
            "periods": [{"days": ["Monday"], "start": "13:00", "end": "24:00"}],
            "holidays": ["US"],
            "timezone": "Europe/London",
        },
        webhook={"url": url, "metadata": {"a": 1}},
        escalation={
            "enabled": False,
            "email": "a@example.com",
            "on_dispositions": ["late"],
            "digest_minutes": 5,
        },
        compliance={"scrub_url": url, "frequency_caps": [{"max_attempts": 2, "per_hours": 48}]},
        follow_up_text={"text": "We rang.", "after_attempt": "last"},
        redial_rules={"max_attempts": 4, "retry_on_custom": ["later"]},
        default_region="GB",
    )
    share = {"connection_id": "simulator", "weight": 3, "phone_numbers": connection["phone_numbers"]}
    before = workspace.api(
        "PATCH", path, connections=[share], agent_version=1, description="Ours.", config_url=url
    )
    workspace.sign_in(page)

    visit(page, f"{path}/edit/contacts")
    for step in [*STEPS[1:], "forecast"]:
        press(page, "Continue")
        page.wait_for_url(f"**/{step}")
        page.locator("main:not([aria-busy]) h1").wait_for()
    for listing, name in [("agents", "Our reminder"), ("connections", "simulator")]:
        visit(page, listing)
        press(page, f"Edit {name}")
        press(page, "Save")
        expect(page.get_by_role("dialog", name=f"Edit {name}")).to_have_count(0)

    for where, was in [(path, before), ("agents/reminder", agent), ("connections/simulator", connection)]:
        assert workspace.api("GET", where) | UNCOMPARED == was | UNCOMPARED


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


def fields_of(schema, schemas, path=""):
    schema = next(it for it in schema.get("anyOf", [schema]) if it.get("type") != "null")
    schema = schema.get("items", schema)
    schema = schemas[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema
    if "properties" not in schema:
        return [path[1:]]
    inner = schema["properties"].items()
    return [field for name, it in inner for field in fields_of(it, schemas, f"{path}.{name}")]


def controls_on(page):
    names = "all => all.map(it => it.dataset.edits ?? it.name)"
    return set(page.locator("form :is([name], [data-edits])").evaluate_all(names))


def controls_under_each_choice(page, label):
    menu, found = page.get_by_label(label), set()
    for index in range(menu.locator("option").count()):
        menu.select_option(index=index)
        found |= controls_on(page)
    press(page, "Cancel")
    return found


def test_every_field_has_a_control_or_a_reason_for_none(workspace, page):
    path = workspace.draft(ONE_CONTACT)
    workspace.sign_in(page)
    controls = {"campaigns": set()}
    for step in STEPS:
        visit(page, f"{path}/edit/{step}")
        controls["campaigns"] |= controls_on(page)
    visit(page, "agents")
    press(page, "Create an agent")
    # An agent's id is made from its name.
    controls["agents"] = controls_under_each_choice(page, "When someone picks up") | {"agent_id"}
    visit(page, "connections")
    press(page, "Add a connection")
    page.get_by_role("dialog").wait_for()
    controls["connections"] = controls_under_each_choice(page, "Carrier or voice platform")
    openapi = page.request.get(f"{workspace.stack.url}/openapi.json").json()

    def is_settled(field, names):
        own = RENAMED.get(field, field)
        # Ticking a connection says nothing of the fields inside its share.
        wholes = (names - {"connections"}) | WITHOUT_A_CONTROL.keys()
        return own in names or any(f"{own}.".startswith(f"{it}.") for it in wholes)

    lacking = []
    for kind, names in controls.items():
        body = openapi["paths"][f"/api/v1/{kind}"]["post"]["requestBody"]["content"]["application/json"]
        fields = fields_of(body["schema"], openapi["components"]["schemas"])
        assert len(fields) > 5
        lacking += [f"{kind}: {it}" for it in fields if not is_settled(it, names)]
    assert lacking == []
