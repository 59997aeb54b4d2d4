"""The hours in which one person may be rung, by a campaign's window and presets."""

from ringback.domain.basics.times import HOUR
from ringback.domain.campaigns.campaign_settings import CampaignConfig
from ringback.domain.hours.opening_hours import Hours
from ringback.domain.hours.presets import preset_for
from ringback.domain.numbers.recipient_zones import zones_for


def hours_for(config: CampaignConfig, phone_number: str, timezone: str | None) -> tuple[Hours, ...] | None:
    """All the hours that a call to this person must keep. `None` if they need a zone and none is known."""
    window, presets = config.time_window, config.compliance.presets
    if not (window.recipient_local or presets):
        return window.hours
    if not (zones := zones_for(phone_number, timezone)):
        return None
    own = map(window.hours_in, zones) if window.recipient_local else window.hours
    rules = [preset_for(name, phone_number) for name in presets]
    return (*own, *(Hours(zone, r.first_hour * HOUR, r.last_hour * HOUR) for r in rules for zone in zones))
