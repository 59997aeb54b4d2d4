"""Ends a contact whose last chance has passed, whatever its pacer is busy with or waiting for."""

from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.contacts.contact import Contact
from ringback.domain.contacts.own_times import keep_deadline
from ringback.domain.messages import ExpireContact
from ringback.services.basics.runtime import Runtime


def expire_contact(rt: Runtime, message: ExpireContact) -> None:
    campaign = rt.store.get(Campaign.key_of(message.contact.run))

    def look_again(contact: Contact) -> None:
        if campaign:
            keep_deadline(contact, campaign, rt.now())
        else:
            contact.last_chance = None

    rt.store.update(Contact.key_for(message.contact), look_again)
