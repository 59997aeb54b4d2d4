"""A test call is a short-lived, unlisted campaign of its own, whose one contact has another's words.

So it passes the checks and pays from the wallet as any dial does, and nothing in it touches the original.
"""

from contextlib import suppress
from typing import NamedTuple

from ringback.domain.access.keys import Creator
from ringback.domain.basics.errors import Invalid, NotFound, WrongState
from ringback.domain.basics.refs import ContactRef, digest
from ringback.domain.basics.times import DAY, MINUTE
from ringback.domain.campaigns.campaign import TEST_CALL_ID_PREFIX, Campaign
from ringback.domain.campaigns.campaign_settings import CampaignConfig, CampaignSettings
from ringback.domain.campaigns.contact_columns import ContactColumns
from ringback.domain.campaigns.retry_policy import Retry
from ringback.domain.checks.wallet import Wallet
from ringback.domain.contacts.contact import Contact
from ringback.domain.hours.time_window import TimeWindow
from ringback.domain.numbers.phone_numbers import BadNumber, to_e164
from ringback.services.agents.load_agent_and_connections import load_agent_and_connections
from ringback.services.basics.aws_ports import Conflict
from ringback.services.basics.runtime import Runtime
from ringback.services.campaigns.create_campaign import new_campaign
from ringback.services.checks.opt_out import entries_for
from ringback.services.cohorts.purge_list import purge_later
from ringback.services.preview.preview_campaign import preview_campaign

# Someone is waiting by the phone. After this long they are not, and it must not ring.
_PATIENCE_SECONDS = 5 * MINUTE
_KEPT_SECONDS = DAY


class TrialCall(NamedTuple):
    campaign: Campaign
    contact: Contact


def place_test_call(
    rt: Runtime, creator: Creator, original: Campaign, to: str, contact_id: str | None
) -> TrialCall:
    number = _callable(rt, original, to)
    model = _contact_of(rt, original, contact_id)
    trial = new_campaign(
        rt, creator, _settings(original.settings, rt.now()), trial_id_prefix(original.campaign_id)
    )
    ref = _contact_ref(trial)
    contact = Contact(run=ref.run, contact_id=ref.contact_id, phone_number=number, cohort_id="", row=1)
    if model:
        contact.variables = model.sayable
        if model.phone_number != number:
            contact.variables.pop("phone_extension", None)  # It would be dialled on the wrong line.
    contents = original.run.contents
    trial.run.imported = contents.model_copy(
        update={
            "count": 1,
            "shards": ref.contact_id[0],
            "variables": contents.variables or list(contact.all_variables),
        }
    )
    if obstacle := load_agent_and_connections(rt, trial).obstacle(rt.now()):
        raise WrongState(obstacle)
    trial.start(creator.name, rt.now())
    purge_later(rt, trial.ref(), after=_KEPT_SECONDS)
    with suppress(Conflict):  # An earlier try at the same request made it.
        rt.store.insert_all([trial, contact])
    return find_test_call(rt, original, trial.campaign_id)


def find_test_call(rt: Runtime, original: Campaign, test_call_id: str) -> TrialCall:
    is_its_own = test_call_id.startswith(trial_id_prefix(original.campaign_id))
    trial = rt.store.get(Campaign.key_for(original.workspace, test_call_id)) if is_its_own else None
    if trial and (contact := rt.store.get(Contact.key_for(_contact_ref(trial)))):
        return TrialCall(trial, contact)
    raise NotFound(f"The campaign has no test call {test_call_id}. Each is kept for a day.")


def _callable(rt: Runtime, original: Campaign, to: str) -> str:
    """The dial is checked again. This gives the reason while the user is still listening."""
    try:
        number = to_e164(to, original.settings.config.default_region)
    except BadNumber as error:
        raise Invalid.field("to", str(error)) from None
    if entries_for(rt, original.workspace, number):
        raise WrongState(f"{number} is on the do-not-call list.")
    if (wallet := rt.store.get(Wallet.key_for(original.workspace))) and not wallet.affordable(1):
        raise WrongState("The wallet cannot pay for a call. Top it up.")
    return number


def _contact_of(rt: Runtime, original: Campaign, contact_id: str | None) -> Contact | None:
    if contact_id is None:
        return next(iter(preview_campaign(rt, original, limit=1).contacts), None)
    if contact := rt.store.get(Contact.key_for(ContactRef(original.ref(), contact_id))):
        return contact
    raise NotFound(f"The campaign has no contact {contact_id}.")


def _settings(original: CampaignSettings, now: float) -> CampaignSettings:
    """What decides how a call sounds is kept. Hours, retries, callbacks and notices are not."""
    config = CampaignConfig(
        machine_detection=original.config.machine_detection,
        time_window=TimeWindow(start="00:00", end="24:00"),
        retry=Retry(enabled=False),
        contacts=ContactColumns(date_order=original.config.contacts.date_order),
    )
    return original.model_copy(update={"start_at": None, "end_at": now + _PATIENCE_SECONDS, "config": config})


def trial_id_prefix(campaign_id: str) -> str:
    return TEST_CALL_ID_PREFIX + digest(campaign_id, length=8)


def _contact_ref(trial: Campaign) -> ContactRef:
    return ContactRef(trial.ref(), digest(trial.campaign_id, length=20))
