from datetime import datetime

from ringback.domain.basics.inputs import parse
from ringback.domain.basics.refs import RunRef, contact_id_of
from ringback.domain.calls.attempt import Attempt
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.campaigns.campaign_settings import CampaignSettings
from ringback.domain.campaigns.run import Run
from ringback.domain.contacts.contact import Contact

RUN = RunRef("w", "cmp_1", "list1")


def at(text):
    return datetime.fromisoformat(text).timestamp()


NOW = at("2027-01-11T15:00:00Z")


def settings_of(**config):
    settings = parse(CampaignSettings, {"name": "April reminders", "config": config})
    settings.check()
    return settings


def a_campaign(**config):
    campaign = Campaign(
        workspace=RUN.workspace,
        campaign_id=RUN.campaign_id,
        settings=settings_of(**config),
        runs=[Run(run_id="run_1", number=1, list_id=RUN.list_id)],
        created_by="test",
        created_at=NOW,
        updated_by="test",
        updated_at=NOW,
    )
    campaign.start("test", NOW)
    return campaign


def a_contact(number="+12025550143", **fields):
    contact_id = contact_id_of(RUN.workspace, number)
    return Contact(run=RUN, contact_id=contact_id, phone_number=number, cohort_id="coh_1", row=2, **fields)


def dial(contact, now=NOW, **fields):
    number = len(contact.attempts) + 1
    route = {"batch_id": "b", "connection_id": "main", "agent_id": "a", "caller": "+12025550100"}
    attempt = Attempt(
        number=number, kind=contact.next_kind, token=f"t{number}", attempted_at=now, **route, **fields
    )
    contact.begin(attempt)
    return attempt
