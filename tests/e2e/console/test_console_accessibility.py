"""axe-core finds nothing on any page that the router knows, nor in any dialog that a button there opens."""

import re
from itertools import product

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.e2e.console.browsing import DESKTOP, PHONE, new_page, visit
from tests.e2e.console.clinic import ADA, EMMY, MARIE, served_clinic

READ_ROUTES = """async () => {
    const router = new URL("router.js", document.querySelector("script").src);
    return Object.keys((await import(router)).ROUTES);
}"""
RUN_AXE = """async ([scope, options]) => {
    const {violations} = await axe.run(scope ?? document, {resultTypes: ["violations"], ...options});
    return violations.flatMap(it => it.nodes.map(at => `${it.id} at ${at.target}: ${at.failureSummary}`));
}"""
# Those of a table's rows differ only in whom they name.
MARK_BUTTONS = """pressed => [...document.querySelectorAll("main button[type=button]")]
    .map(it => it.dataset.label = it.textContent.trim() || it.ariaLabel)
    .filter(label => !pressed.includes(label) && !/Download|Workbook/.test(label))"""
ONLY_READS = re.compile("/(forecast|preview|words)$")


@pytest.fixture(scope="module")
def clinic():
    with served_clinic(rehearsal=True) as clinic:
        clinic.do(lambda: clinic.desk.post("connections/main/check"))
        resolved = f"{clinic.reminders.path}/escalations/{clinic.record_of(ADA)['contact_id']}/resolve"
        clinic.do(lambda: clinic.desk.post(resolved, note="She will come."))
        yield clinic


@pytest.fixture
def page(browser):
    """Nothing fades in, or its contrast would depend on the moment. Some presses here are refused."""
    page = new_page(browser, reduced_motion="reduce")
    page.add_init_script(Axe().axe_script)
    yield page
    page.context.close()


def paths_of(route, clinic):
    """An id that is not named here fails the test, so that no page is passed over."""
    campaign = clinic.draft if "/edit/" in route else clinic.reminders
    ids = {"id": [campaign.id], "contact": [clinic.record_of(it)["contact_id"] for it in (ADA, EMMY, MARIE)]}

    def choices_for(step):
        if not step.startswith("{"):
            return [step]
        name, _, words = step.strip("{}").partition(":")
        return words.split("|") if words else ids[name]

    choices = map(choices_for, route.split("/"))
    return ["/".join(steps) for steps in product(*choices)]


def every_path(page, clinic):
    paths = [path for route in page.evaluate(READ_ROUTES) for path in paths_of(route, clinic)]
    return [*paths, "people?q=a", clinic.finished.path, clinic.paused.path, clinic.draft.path]


def faults_in(page, scope=None):
    """At both widths, and in the dark as well."""
    faults = []
    for size, scheme in ((PHONE, "dark"), (PHONE, "light"), (DESKTOP, "light")):
        page.set_viewport_size(size)
        page.emulate_media(color_scheme=scheme)
        faults += page.evaluate(RUN_AXE, [scope, {"runOnly": ["color-contrast"]} if scheme == "dark" else {}])
        if page.evaluate("document.documentElement.scrollWidth") > size["width"]:
            faults.append(f"It scrolls sideways at {size['width']} pixels.")
    return faults


def test_faults_are_found_where_there_are_some(clinic, page):
    clinic.sign_in(page)
    page.locator("h1").evaluate(
        "it => { it.style.color = '#ddd'; it.after(document.createElement('input')) }"
    )

    assert {it.split()[0] for it in faults_in(page)} >= {"color-contrast", "label"}


def test_every_page(clinic, page):
    page.goto(f"{clinic.site.url}/console")
    page.get_by_label("Your key").wait_for()
    faults = {"signing in": faults_in(page)}
    clinic.sign_in(page, clinic.site.api_key)

    for path in every_path(page, clinic):
        visit(page, path)
        assert page.locator(".page-header").is_visible(), f"{path}: {page.locator('main').inner_text()}"
        faults[path] = faults_in(page)

    visit(page, "nowhere")
    faults["no such page"] = faults_in(page)
    page.goto(f"{clinic.site.url}/console#key={clinic.do(lambda: clinic.desk.post('workspaces'))['api_key']}")
    page.get_by_role("heading", name="Welcome").wait_for()
    faults["an empty workspace"] = faults_in(page)
    assert {clinic.reminders.path, f"{clinic.draft.path}/edit/rules", "wallet"} <= faults.keys()
    assert {path: found for path, found in faults.items() if found} == {}


def test_every_dialog(clinic, page):
    def only_read(route):
        is_read = route.request.method == "GET" or ONLY_READS.search(route.request.url)
        return route.continue_() if is_read else route.fulfill(status=409, json={})

    page.route("**/api/v1/**", only_read)
    page.on("dialog", lambda question: question.accept())
    clinic.sign_in(page, clinic.site.api_key)
    faults, pressed = {}, {}

    for path in every_path(page, clinic):
        # A campaign's pages share their buttons.
        done = pressed.setdefault(path.split("/")[0] + "edit" * ("/edit/" in path), [])
        visit(page, path)
        while labels := page.evaluate(MARK_BUTTONS, done):
            done.append(labels[0])
            page.locator("main button[data-label]").evaluate_all(
                "(all, label) => all.find(it => it.dataset.label === label)?.click()", labels[0]
            )
            page.wait_for_function("() => !document.querySelector('button[aria-busy], form[aria-busy]')")
            if (dialog := page.locator("dialog[open]")).count():
                dialog.evaluate("it => it.querySelectorAll('details').forEach(it => it.open = true)")
                faults[dialog.locator("h2").first.inner_text()] = faults_in(page, "dialog[open]")
                dialog.evaluate("it => it.close()")
            if page.evaluate("location.hash") != f"#/{path}":
                break

    assert {
        "Stop this campaign?",
        f"Cancel the calls to {MARIE[0]}?",
        "Top up",
        "Create a key",
    } <= faults.keys()
    assert {title: found for title, found in faults.items() if found} == {}
