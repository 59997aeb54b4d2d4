"""Reading a campaign's words before anyone on its list hears them."""

from typing import Self

from pydantic import Field

from ringback.domain.agents.agent import AgentSettings
from ringback.domain.agents.placeholders import fill
from ringback.domain.basics.inputs import Input
from ringback.domain.campaigns.campaign_settings import CampaignConfig
from ringback.domain.cohorts.census import FIRST_CONTACTS
from ringback.domain.contacts.contact import Contact
from ringback.domain.preview.oversights import Oversight
from ringback.services.preview.preview_campaign import preview_campaign

from ...web.replies import Reply
from ...web.request import Request
from ...web.routing import Router
from .campaigns import PREFIX, campaign_of

router = Router(PREFIX, "Campaigns")


class PreviewOptions(Input):
    limit: int = Field(
        default=5, ge=0, le=FIRST_CONTACTS, description="How many of the first contacts to show."
    )
    phone_number: str | None = Field(default=None, max_length=100, description="Show this contact instead.")


class ContactWords(Reply):
    contact_id: str
    phone_number: str
    name: str | None
    row: int = Field(description="As its upload numbers it.")
    play: str | None = Field(description="The recording that comes first.")
    say: str | None = Field(description="What a person would hear. Null unless the agent has `say`.")
    voicemail_message: str | None = Field(description="What a machine would be left.")
    replies: dict[str, str] = Field(description="The agent's own replies to keys, by disposition.")
    whisper: str | None = Field(description="What whoever answers a transfer would hear first.")
    follow_up_text: str | None = Field(description="What they would be texted.")

    @classmethod
    def of(cls, contact: Contact, agent: AgentSettings, config: CampaignConfig) -> Self:
        text = config.follow_up_text

        def filled(words: str) -> str:
            return fill(words, contact.sayable, agent.language, config.contacts.date_order)

        return cls(
            contact_id=contact.contact_id,
            phone_number=contact.phone_number,
            name=contact.name,
            row=contact.row,
            play=agent.play,
            say=agent.say and filled(agent.say),
            voicemail_message=agent.voicemail_message and filled(agent.voicemail_message),
            replies={disposition: filled(words) for disposition, words in (agent.replies or {}).items()},
            whisper=filled(agent.transfer.whisper) if agent.transfer and agent.transfer.whisper else None,
            follow_up_text=filled(text.text) if text else None,
        )


class PreviewReply(Reply):
    contacts: list[ContactWords]
    warnings: list[Oversight]
    is_exact: bool = Field(description="False while a list is still being counted. Ask again to go on.")


@router.post("/{campaign_id}/preview", reads_only=True, name="preview_campaign")
def preview(request: Request, campaign_id: str, body: PreviewOptions) -> PreviewReply:
    """Show what contacts would hear, and warn of what is amiss

    It works in any state and changes nothing in the campaign, so a viewer may ask.
    """
    campaign = campaign_of(request, campaign_id)
    config = campaign.settings.config
    found = preview_campaign(request.rt, campaign, body.limit, body.phone_number)
    return PreviewReply(
        contacts=[
            ContactWords.of(contact, found.agent or AgentSettings(), config) for contact in found.contacts
        ],
        warnings=found.oversights,
        is_exact=found.is_exact,
    )
