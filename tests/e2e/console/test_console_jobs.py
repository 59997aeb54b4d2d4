"""The front desk's five jobs, each within three actions of the home page."""

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.e2e.console.browsing import choose_file, follow, press
from tests.e2e.console.clinic import ADA, CONFIRMS, GRACE, HEADINGS, LINUS, MARIE, served_clinic

# The browser does the counting: each click, each Enter and each choice of a file or from a menu.
COUNT_ACTIONS = """() => {
    window.actions = [];
    const count = (type, counts) => addEventListener(type, it => counts(it) && actions.push(type), true);
    count("click", it => it.detail > 0);
    count("keydown", it => it.key === "Enter");
    count("change", it => it.target.matches("select, [type=file]"));
    addEventListener("click", event => {
        window.rung = event.target.closest("[href^='tel:']")?.href ?? window.rung;
        if (event.target.closest("[href^='tel:']")) event.preventDefault();
    });
}"""


@pytest.fixture
def clinic():
    """Each job changes it."""
    with served_clinic() as running:
        yield running


@pytest.fixture
def home(clinic, page):
    clinic.sign_in(page)
    page.evaluate(COUNT_ACTIONS)
    return page


def actions_taken(page):
    """Counted from the home page, to which it then returns."""
    taken = page.evaluate("actions.splice(0).length")
    page.evaluate("location.hash = '#/'")
    page.get_by_role("heading", name="Today").wait_for()
    return taken


def find(page, text):
    page.get_by_role("searchbox").fill(text)
    page.keyboard.press("Enter")


def submit(page, label):
    press(page.get_by_role("dialog"), label)
    expect(page.get_by_role("dialog")).to_have_count(0)


def calls_to(clinic, number):
    clinic.site.advance(120)
    return [it for it in clinic.do(clinic.wire.calls) if it["to"] == number and not it.get("text")]


def test_see_what_needs_me(clinic, page):
    def spoil():
        clinic.desk.post("connections/main/check")
        clinic.desk.call("PUT", "wallet", json={"balance": 0, "price_per_attempt": 4})
        clinic.draft.do("start")
        clinic.draft.wait_for("paused", within=300)

    clinic.do(spoil)
    clinic.sign_in(page)

    needs = page.get_by_role("region", name="Needs you")
    for words in (
        "The connection “main” failed its check",
        "Flu vaccine invitations is pausedThe wallet is empty. Top up the wallet, then resume it.",
        "January balances is pausedSomeone paused it.",
        "3 open escalations",
        "Could not be reachedNo answer, after 3 calls",
        "Could not be put through",
    ):
        expect(needs).to_contain_text(words)
    follow(page, "Open the wallet")
    expect(page.get_by_text("The wallet cannot pay for another call")).to_be_visible()


def test_work_through_an_escalation(clinic, home):
    follow(home, ADA[0])
    expect(home.locator(".timeline").get_by_text("No answer")).to_have_count(3)
    follow(home, "Ring +1 312 555 0143")
    home.get_by_label("Note").fill("She will come.")
    press(home, "Resolve")

    expect(home.get_by_role("link", name=f"Next: {LINUS[0]}")).to_be_focused()
    assert (home.evaluate("rung"), actions_taken(home)) == (f"tel:{ADA[1]}", 3)
    escalation = clinic.record_of(ADA)["escalation"]
    assert [escalation[it] for it in ("state", "note", "resolved_by")] == [
        "resolved",
        "She will come.",
        "Front desk",
    ]

    follow(home, "Escalations")
    follow(home, "Resolved")
    press(home, f"Reopen: {ADA[0]}")
    expect(home.get_by_text("None resolved yet")).to_be_visible()
    assert (clinic.record_of(ADA)["escalation"]["state"], actions_taken(home)) == ("open", 3)


def test_find_a_person_and_cancel_correct_ring_again_or_erase_them(clinic, home):
    find(home, "(312) 555-0149")
    press(home, f"Cancel calls: {MARIE[0]}")
    home.get_by_label("Note").fill("Moved away")
    submit(home, "Cancel calls")
    expect(home.get_by_text("Called off")).to_be_visible()
    assert (clinic.record_of(MARIE)["cancellation"]["note"], actions_taken(home)) == ("Moved away", 3)

    find(home, "lovelace")
    press(home, f"Correct: {ADA[0]}")
    home.get_by_role("dialog").get_by_label("Phone number").fill("312 555 0160")
    submit(home, "Save")
    assert (len(calls_to(clinic, "+13125550160")), actions_taken(home)) == (1, 3)

    find(home, "A-1002")
    press(home, f"Ring again: {GRACE[0]}")
    submit(home, "Ring again")
    assert (len(calls_to(clinic, GRACE[1])), actions_taken(home)) == (2, 3)

    find(home, "+1 312-555-0145")
    press(home, f"Erase: {LINUS[0]}")
    submit(home, "Erase for good")
    expect(home.get_by_text("No one was found")).to_be_visible()
    assert (LINUS[1] in clinic.do(clinic.reminders.calls), actions_taken(home)) == (False, 3)


def test_see_who_confirmed_and_download_the_workbook(home):
    follow(home.get_by_role("article", name="Appointment reminders"), "Results")

    def names(group):
        names = home.get_by_role("region", name=group, exact=True).get_by_role("link")
        names.first.wait_for()
        return set(names.all_inner_texts())

    assert names("Confirmed") == {"Grace Hopper", "Rosa Parks", "Alan Turing"}
    assert (names("Cancelled"), names("Not reached")) == ({"Linus Pauling"}, {"Ada Lovelace"})
    with home.expect_download() as download:
        press(home, "Download workbook")

    assert (download.value.suggested_filename, actions_taken(home)) == ("Appointment reminders.xlsx", 2)
    with download.value.path().open("rb") as file:
        headings, *rows = load_workbook(file).active.values
    answers = {row[0]: row[headings.index("disposition")] for row in rows}
    assert (len(rows), answers[GRACE[0]], answers[LINUS[0]]) == (7, "confirmed", "cancelled")


def test_add_a_person_and_a_file_to_a_running_campaign(clinic, home):
    clinic.do(lambda: clinic.wire.default_script([CONFIRMS]))
    campaign = home.get_by_role("article", name="Appointment reminders")

    press(campaign, "Add a person")
    typed = {
        "Name": "Mae",
        "Phone number": "312.555.0170",
        "Appointment": "2027-01-12T14:30",
        "Doctor": "Dr Kim",
    }
    for label, text in typed.items():
        home.get_by_role("dialog").get_by_label(label, exact=True).fill(text)
    submit(home, "Add")
    (call,) = calls_to(clinic, "+13125550170")
    assert call["said"].startswith("Hello Mae. You see Dr Kim on")
    assert (clinic.record_of(("Mae", call["to"]))["call_until"], actions_taken(home)) == (
        "2027-01-12T20:30:00Z",
        2,
    )

    press(campaign, "Add a file")
    choose_file(
        home,
        HEADINGS + "Niels,312-555-0171,A-2001,2027-01-12 15:00,Dr Kim\nNo One,12,A-2002,2027-01-12 15:00,\n",
    )
    press(home.get_by_role("dialog"), "Add")
    expect(home.get_by_role("dialog", name="1 person added")).to_contain_text("1 row was left out")
    assert (len(calls_to(clinic, "+13125550171")), actions_taken(home)) == (1, 3)
    assert "paused" not in [it["action"] for it in clinic.do(clinic.reminders.get)["activity_log"]]

    press(home, "Close")
    follow(campaign, "Appointment reminders")
    follow(home, "Files")
    with home.expect_download() as download:
        press(home.get_by_role("row").filter(has_text="list.csv"), "Download rows left out")
    assert "No One" in download.value.path().read_text()


def test_cancelling_can_put_a_number_on_the_do_not_call_list(clinic, home):
    find(home, MARIE[0])
    press(home, f"Cancel calls: {MARIE[0]}")
    home.get_by_label("Everything for this number").check()
    home.get_by_label("do-not-call list").check()
    submit(home, "Cancel calls")

    listed = clinic.do(lambda: clinic.desk.call("GET", "dnc"))["items"]
    assert MARIE[1] in [it["phone_number"] for it in listed]
    assert clinic.record_of(MARIE)["status"] == "manual_stopped"
