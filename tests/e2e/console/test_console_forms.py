"""The forms have a control for every setting, and saving one changes nothing else."""

from playwright.sync_api import expect

from tests.e2e.console.browsing import press, visit

ADA, MINE = "+12065550171", "+12065550199"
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
