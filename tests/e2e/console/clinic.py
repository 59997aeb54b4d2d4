"""A clinic on a Monday morning, with something of everything for the console to show."""

from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import product
from random import Random

from ringback.domain.basics.times import HOUR, MINUTE
from tests.e2e.console.served_world import ServedWorld
from tests.simulation.desk import CampaignHandle, Desk
from tests.simulation.wire_carriers import WireCarriers

ZONE = "America/Chicago"
START = "2027-01-11T08:40:00-06:00"
FRONT_DESK = "+13125550100"
FIRST_NAMES = (
    "Maria",
    "James",
    "Priya",
    "Chen",
    "Fatima",
    "Tom",
    "Aisha",
    "Diego",
    "Hannah",
    "Kofi",
    "Elena",
)
LAST_NAMES = ("Alvarez", "Okafor", "Nguyen", "Schmidt", "Patel", "Rossi", "Kim", "Murphy", "Haddad", "Novak")
AREA_CODES = (773, 872, 708, 847, 630)
CONFIRMS, CANCELS = {"digits": "1"}, {"digits": "2"}
# Each of these has a story: their name, their number, and how their calls go.
ADA = ("Ada Lovelace", "+13125550143", ["no_answer"])
GRACE = ("Grace Hopper", "+13125550144", [CONFIRMS])
LINUS = ("Linus Pauling", "+13125550145", [CANCELS])
ROSA = ("Rosa Parks", "+13125550146", ["no_answer"])  # She texts back.
ALAN = ("Alan Turing", "+13125550147", ["busy"])  # He rings back.
EMMY = ("Emmy Noether", "+13125550148", [{"digits": "0"}])  # She asks for the desk, which is busy.
MARIE = ("Marie Curie", "+13125550149", [CONFIRMS])  # Her appointment is next week, so she waits.
ROLES = {"admin": "Front desk", "viewer": "Practice manager"}
HEADINGS = "Name,Mobile,Appointment ID,Appointment,Doctor\n"
AGENT = {
    "say": "Hello {name}. You see {doctor} on {appointment}. Press 1 to confirm, 2 to cancel, or 0 for us.",
    "keys": {"1": "confirmed", "2": "cancelled", "0": "transfer", "9": "opt_out"},
    "transfer": {"to": FRONT_DESK},
    "text_replies": {"yes": "confirmed"},
}


def appointments(others):
    crowd = zip(
        Random(0).sample(list(product(FIRST_NAMES, LAST_NAMES)), others),
        product(AREA_CODES, range(100)),
        strict=False,
    )
    people = [it[:2] for it in (ADA, GRACE, LINUS, ROSA, ALAN, EMMY, MARIE)]
    people += [(" ".join(name), f"+1{area}55501{line:02}") for name, (area, line) in crowd]
    day = lambda name: 19 if name == MARIE[0] else 12  # noqa: E731
    return HEADINGS + "".join(
        f"{name},{number},A-{1001 + row},2027-01-{day(name)} {9 + row % 8:02}:30,Dr {LAST_NAMES[row % 3]}\n"
        for row, (name, number) in enumerate(people)
    )


def as_anyone_might(number, dial):
    steps = [CONFIRMS, CANCELS, "answered", "no_answer", "voicemail", "busy"]
    return Random(f"{number} {dial}").choices(steps, [52, 4, 10, 17, 11, 6])[0]


@dataclass
class Clinic:
    """The desk, the wire and the campaigns belong to the world, so use them within `do`."""

    site: ServedWorld
    desk: Desk
    wire: WireCarriers
    keys: dict
    reminders: CampaignHandle
    finished: CampaignHandle
    paused: CampaignHandle
    draft: CampaignHandle

    def do(self, work):
        return self.site.do(lambda _: work())

    def record_of(self, person):
        return self.do(self.reminders.calls)[person[1]]

    def path_of(self, person):
        return f"{self.reminders.path}/contacts/{self.record_of(person)['contact_id']}?run=1"

    def set_clock(self, page):
        page.clock.set_system_time(datetime.fromtimestamp(self.site.do(lambda world: world.now), UTC))

    def sign_in(self, page, key=None):
        self.set_clock(page)
        page.goto(f"{self.site.url}/console#key={key or self.keys['admin']}")
        page.get_by_role("heading", name="Today").wait_for()


def _open_clinic(site, world, others):
    desk = Desk(world)
    wire = WireCarriers(desk)
    wire.default_script(as_anyone_might)
    wire.script({number: steps for _, number, steps in (ADA, GRACE, LINUS, ROSA, ALAN, EMMY, MARIE)})
    wire.script({FRONT_DESK: ["busy"], **{f"text:{it[1]}": ["answered"] for it in (ADA, ROSA, ALAN)}})
    line = wire.connect("twilio")
    desk.post("agents", agent_id="appointments", **AGENT)
    desk.call("PUT", "wallet", json={"balance": 50_000, "price_per_attempt": 4})
    desk.post("dnc", phone_numbers=["+13125550198", "+442079460123"])
    usual = {"time_window": {"start": "09:00", "end": "18:00", "timezone": ZONE}, "default_region": "US"}

    def campaign(name, numbers, **config):
        return desk.draft(numbers, line | {"name": name}, **usual | config)

    def balances(first):
        rows = (
            f"{name} {LAST_NAMES[at]},+14645550{first + at},$40\n" for at, name in enumerate(FIRST_NAMES[:5])
        )
        return "name,phone_number,amount\n" + "".join(rows)

    finished = campaign("December balances", balances(100), retry={"enabled": False})
    paused = campaign("January balances", balances(110))
    draft = campaign("Flu vaccine invitations", balances(120))
    reminders = desk.draft(
        appointments(others),
        line | {"name": "Appointment reminders", "agent_id": "appointments"},
        **usual,
        attempts_per_second=0.1,
        keep_open=True,
        contacts={
            "id_column": "Appointment ID",
            "time_column": "Appointment",
            "call_from_minutes_before": 2880,
        },
        retry={"intervals_minutes": [20, 40]},
        escalation={"email": "desk@example.com", "on_dispositions": ["cancelled"]},
        return_calls=True,
        follow_up_text={"text": "We rang about your appointment. Reply YES to confirm."},
    )
    for each in (finished, paused, reminders):
        each.do("start")
    paused.do("pause")
    paused.edit(concurrency_limit=7, time_window={"end": "17:00"})
    world.run(38 * MINUTE)
    wire.text_in("twilio", ROSA[1], "Yes")
    wire.ring_in("twilio", ALAN[1], digits="1")
    world.run(1.1 * HOUR)
    keys = {role: desk.post("keys", name=name, role=role)["api_key"] for role, name in ROLES.items()}
    return Clinic(site, desk, wire, keys, reminders, finished, paused, draft)


@contextmanager
def served_clinic(others=0, **options):
    """`others` is how many more people have appointments."""
    with ServedWorld(start=START, **options) as site:
        yield site.do(lambda world: _open_clinic(site, world, others))
