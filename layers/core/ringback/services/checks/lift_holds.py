"""After a campaign's hours or caps change, has those whom the old rules put aside checked again."""

from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.checks.screening import is_held_by_rules, lift_hold
from ringback.domain.contacts.contact import Contact
from ringback.domain.messages import LiftHolds
from ringback.services.basics.runtime import Runtime
from ringback.services.contacts.list_contacts import list_contacts

_CONTACTS_PER_JOB = 2000


def lift_holds(rt: Runtime, job: LiftHolds) -> None:
    held, cursor = list_contacts(
        rt, job.run, cursor=job.cursor, limit=_CONTACTS_PER_JOB, keep=is_held_by_rules
    )

    def lift(contact: Contact) -> None:
        rt.store.change(contact, lambda contact: lift_hold(contact, rt.now()))

    rt.system.parallel(lift, held)
    rt.store.update(Campaign.key_of(job.run), lambda campaign: campaign.wake(rt.now()))
    if cursor is not None:
        rt.send(LiftHolds(run=job.run, cursor=cursor))
