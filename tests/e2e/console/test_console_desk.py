"""Links, signing in, a person's history, and figures that do not mislead."""

import re
from datetime import timedelta
from urllib.parse import urlsplit

from playwright.sync_api import expect

from ringback.domain.basics.times import DAY, HOUR, iso
from tests.e2e.console.browsing import follow, press, press_in_menu, visit
from tests.e2e.console.clinic import ADA, ALAN, EMMY, ROSA, ZONE, served_clinic
from tests.simulation.desk import numbers


def test_an_escalation_emails_link_opens_the_person_after_signing_in(clinic, page):
    email = next(it for it in clinic.site.do(lambda world: world.mail.sent) if ADA[0] in it.text)
    link = urlsplit(re.search(r"Open in the console: (\S+)", email.text)[1])

    page.goto(f"{clinic.site.url}{link.path}#{link.fragment}")
    page.get_by_label("Your key").fill(clinic.keys["admin"])
    press(page, "Sign in")

    expect(page.get_by_role("heading", level=1)).to_have_text(ADA[0])


def test_one_sign_in_serves_every_tab_and_one_sign_out_ends_them_all(clinic, page):
    clinic.sign_in(page)
    other = page.context.new_page()

    other.goto(f"{clinic.site.url}/console#/dnc")
    expect(other.get_by_role("heading", level=1)).to_have_text("Do-not-call list")
    press(other, "Sign out")

    expect(page.get_by_role("heading", level=1)).to_have_text("Sign in")


def test_a_key_is_dropped_after_a_working_day(clinic, page):
    clinic.sign_in(page)
    page.clock.set_system_time(page.evaluate("new Date()") + timedelta(hours=12, minutes=1))

    page.reload()

    expect(page.get_by_role("heading", level=1)).to_have_text("Sign in")
    assert page.evaluate("localStorage.length") == 0


def test_a_history_has_texts_replies_return_calls_and_transfers_in_order(clinic, page):
    clinic.sign_in(page)

    def history(person):
        visit(page, clinic.path_of(person))
        return page.locator(".timeline :is(strong, .badge, q)").all_inner_texts()[1:-2]

    texted = ["Follow-up text", "Delivered"]
    assert history(ROSA) == ["First call", "No answer", *texted, "They texted", "Confirmed", "Yes"]
    assert history(ALAN) == ["First call", "Busy", *texted, "They rang back", "Answered", "Confirmed"]
    assert history(EMMY) == ["First call", "Answered", "Could not be put through", "Escalated"]


def test_a_viewer_can_ring_a_person_and_change_nothing(clinic, page):
    clinic.sign_in(page, clinic.keys["viewer"])
    offered = set()

    for path in ("", "people?q=a", clinic.path_of(ADA)):
        visit(page, path)
        offered.update(page.locator("main :is(button, textarea)").all_text_contents())

    assert offered == {"Find"}
    expect(page.get_by_role("link", name="Ring +1 312 555 0143")).to_be_visible()


def test_no_call_is_promised_to_someone_who_is_listed_already_or_barred(clinic, page):
    clinic.sign_in(page)
    press(page.get_by_role("article", name="January balances"), "Add a person")
    dialog = page.get_by_role("dialog")
    for label, text in {"Name": "Maria", "Phone number": "464 555 0110", "Amount": "$1"}.items():
        dialog.get_by_label(label, exact=True).fill(text)

    press(dialog, "Add")

    expect(dialog.get_by_label("Phone number")).to_have_accessible_description(re.compile("already"))

    dialog.get_by_label("Phone number").fill("312 555 0198")
    press(dialog, "Add")

    expect(page.locator(".toast")).to_contain_text(
        "will not be rung: their number is on the do-not-call list"
    )


def test_a_note_is_not_lost_by_leaving_its_page_or_closing_its_dialog(clinic, page):
    questions = []
    page.on("dialog", lambda it: (questions.append(it.message), it.dismiss()))
    clinic.sign_in(page)

    press(page, f"Resolve: {ADA[0]}")
    page.get_by_label("Note").fill("Left a")
    press(page, "Close")
    expect(page.get_by_label("Note")).to_have_value("Left a")
    press(page, "Cancel")
    follow(page, ADA[0])
    page.get_by_label("Note").fill("Spoke to")
    with page.expect_event("dialog"):
        follow(page, "Today")

    expect(page.get_by_label("Note")).to_have_value("Spoke to")
    assert questions == ["Leave without saving your changes?"] * 2


def test_results_lead_to_those_who_heard_it_and_gave_no_answer(page):
    with served_clinic(others=20) as clinic:
        people = clinic.do(clinic.reminders.calls).values()
        silent = [it["name"] for it in people if it["status"] == "completed" and not it["disposition"]]
        clinic.sign_in(page)
        visit(page, f"{clinic.reminders.path}/results")

        follow(page, "See who gave no answer")

        assert silent
        expect(page.get_by_role("table").get_by_role("link")).to_have_text(silent)
        page.goto("about:blank")


def test_the_log_says_what_changed_in_plain_words(clinic, page):
    clinic.sign_in(page)
    visit(page, f"{clinic.paused.path}/log")

    expect(page.get_by_role("row").nth(1)).to_contain_text(
        "Calls at once: 50 → 7Calling until: 18:00 → 17:00"
    )


def test_the_rarer_controls_do_their_work(clinic, page):
    clinic.sign_in(page, clinic.site.api_key)
    dialog = page.get_by_role("dialog")

    visit(page, "dnc")
    with page.expect_download() as download:
        press(page, "Download")
    exported = download.value.path().read_text()
    again = clinic.do(lambda: clinic.desk.call("POST", "dnc", body=exported))
    assert (again["already_listed"], again["skipped"]) == (2, 0)

    visit(page, clinic.finished.path)
    press_in_menu(page, "Count the figures again")
    expect(page.get_by_text("Counted again.")).to_be_visible()
    press_in_menu(page, "Erase everyone")
    press(dialog, "Erase for good")
    expect(dialog).to_have_count(0)
    follow(page, "People")
    expect(page.get_by_text("No one to show")).to_be_visible()

    follow(page, "Workspaces")
    press(page, "Create a workspace")
    dialog.get_by_label("Name", exact=True).fill("North clinic")
    press(dialog, "Create")
    expect(page.get_by_role("dialog", name="Its first key")).to_contain_text("rbk_")


def test_no_bar_begins_before_the_hours_and_no_call_is_promised_after_the_end(page):
    with served_clinic() as clinic:

        def ring_for_two_days():
            world = clinic.desk.world
            world.carrier.default = lambda _: "busy"
            clinic.reminders.do("stop")
            world.run(10 * HOUR)
            campaign = clinic.desk.start(
                numbers(2),
                {"end_at": iso(world.now + 2 * DAY)},
                time_window={"start": "09:00", "end": "18:00", "timezone": ZONE},
                retry={"intervals_minutes": [1000, 2000]},
            )
            world.run(1.6 * DAY)
            return campaign

        campaign = clinic.do(ring_for_two_days)
        clinic.sign_in(page)
        visit(page, campaign.path)

        bars = page.locator(".chart title").all_text_contents()
        assert [re.search(r"\d+:\d+", it)[0] for it in bars if "Busy: 2" in it] == ["9:00", "9:00"]
        expect(page.get_by_text("It ends before anyone else can be rung")).to_be_visible()
        assert page.locator(".figures dt").last.inner_text() == "Ends in"
        follow(page, "People")
        expect(page.get_by_text("The campaign ends before their next call")).to_have_count(2)
        page.goto("about:blank")
