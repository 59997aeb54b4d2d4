from typing import Self

from pydantic import BaseModel, ConfigDict, Field

from ringback.domain.campaigns.campaign_settings import CampaignConfig
from ringback.domain.campaigns.contact_columns import ContactColumns


class ReadOptions(BaseModel):
    """What a user may say about a list. The reader checks the values, and names the one at fault."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    region: str | None = None
    phone_column: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    separator: str | None = None
    columns: dict[str, str] | None = None
    """Variable name to column header. When given, no other column becomes a variable."""
    required: tuple[str, ...] = ()
    """Variables whose blank refuses the row."""
    any_number: bool = False
    """For a do-not-call list: premium-rate and unassigned numbers count too, and only the number is read."""
    contacts: ContactColumns = Field(default_factory=ContactColumns)
    """The columns that give each contact an id and a time."""
    zone: str = "UTC"
    """The zone of the times of contacts that have none of their own."""

    def in_campaign(self, config: CampaignConfig) -> Self:
        own = {"contacts": config.contacts, "zone": config.time_window.hours[0].zone}
        return self.model_copy(update={"region": self.region or config.default_region, **own})
