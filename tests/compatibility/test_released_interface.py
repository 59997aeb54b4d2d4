"""A program that was written against any release keeps working, and its stack takes the update."""

from copy import deepcopy
from functools import reduce
from operator import getitem

import pytest

from tests.compatibility.breaks import breaks
from tests.compatibility.interface import current_interface, released_interfaces

RELEASED = released_interfaces()
GONE = object()
SCHEMAS = "openapi/components/schemas"
TABLE = "template/Resources/Table/Properties"
OPTIONAL = {"type": "str", "required": False, "default": None, "variable": None}


@pytest.mark.parametrize("release", RELEASED)
def test_nothing_that_was_released_has_gone_or_changed(release):
    assert breaks(RELEASED[release], current_interface()) == []


def changed(place, value):
    """The first release with one change. A function is given the old value; `|` in a name stands for `/`."""
    interface = deepcopy(RELEASED["b26605c"])
    *path, last = (name.replace("|", "/") for name in place.split("/"))
    holder = reduce(getitem, path, interface)
    if value is GONE:
        del holder[last]
    else:
        holder[last] = value(holder[last]) if callable(value) else value
    return interface


def with_indexes(*names):
    return lambda indexes: indexes + [indexes[0] | {"IndexName": name} for name in names]


@pytest.mark.parametrize(
    ("place", "value", "complaint"),
    [
        ("openapi/paths/|api|v1|dnc", GONE, "GET /api/v1/dnc is gone"),
        (f"{SCHEMAS}/CampaignReply/properties/run_id", GONE, "run_id is gone"),
        (f"{SCHEMAS}/CampaignReply/properties/run_number/type", "string", "run_number changed its type"),
        (f"{SCHEMAS}/CampaignReply/required", [], "run_id may now be left out"),
        (f"{SCHEMAS}/CampaignStatus/enum", lambda values: values[1:], "status lost a value"),
        (f"{SCHEMAS}/CampaignStatus/enum", lambda values: values[1:], "query status takes fewer values"),
        (f"{SCHEMAS}/NewConnection/properties/base_url", GONE, "base_url is gone"),
        (f"{SCHEMAS}/NewConnection/required", lambda it: [*it, "base_url"], "base_url became required"),
        (f"{SCHEMAS}/NewConnection/properties/carrier/maxLength", 5, "carrier has a tighter maxLength"),
        (f"{SCHEMAS}/NewConnection/properties/carrier/enum", ["twilio"], "carrier takes fewer values"),
        ("webhooks/campaign.paused", GONE, "campaign.paused is gone"),
        ("webhooks/campaign.contact_escalated/body/contact_phone", GONE, "contact_phone is gone"),
        ("webhooks/campaign.contact_escalated/body/attempt", "4", "attempt changed its type"),
        ("commands/ringback check", GONE, "ringback check is gone"),
        ("commands/ringback check/--region", GONE, "--region is gone"),
        ("commands/ringback check/--region/required", True, "--region became required"),
        ("commands/ringback local/--port/type", "str", "--port changed its type"),
        ("template/Parameters/SenderEmail", GONE, "parameter SenderEmail is gone"),
        ("template/Parameters/Team", {"Type": "String"}, "parameter Team became required"),
        ("template/Parameters/OrgId/Default", "main", "OrgId changed its default"),
        ("template/Parameters/LogRetentionDays/AllowedValues", [30], "takes fewer values"),
        ("template/Outputs/ApiUrl", GONE, "output ApiUrl is gone"),
        ("template/Resources/Table", GONE, "Table is gone"),
        ("template/Resources/PaceQueue/Properties/FifoQueue", True, "PaceQueue would be replaced"),
        ("template/Resources/HttpApi/Type", "AWS::Serverless::HttpApi", "HttpApi changed its type"),
        (f"{TABLE}/TableName", "ringback", "Table would be replaced"),
        (f"{TABLE}/KeySchema", lambda keys: keys[:1], "Table would be replaced"),
        (f"{TABLE}/LocalSecondaryIndexes", with_indexes("people"), "Table would be replaced"),
        (f"{TABLE}/GlobalSecondaryIndexes", [], "changed its index deadlines"),
        (f"{TABLE}/GlobalSecondaryIndexes", with_indexes("a", "b"), "more than one global index"),
        ("python/ringback_cli.local.LocalStack.advance", GONE, "advance is gone"),
        ("python/tests.simulation.world.World/seed/position", 1, "seed changed its position"),
    ],
)
def test_a_break_is_named(place, value, complaint):
    assert any(complaint in found for found in breaks(RELEASED["b26605c"], changed(place, value)))


@pytest.mark.parametrize(
    ("place", "value"),
    [
        (f"{SCHEMAS}/CampaignReply/properties/colour", {"type": "string"}),
        (f"{SCHEMAS}/CampaignStatus/enum", lambda values: [*values, "archived"]),
        (f"{SCHEMAS}/NewConnection/properties/carrier/maxLength", 500),
        ("webhooks/campaign.paused/body/cure", "Resume it."),
        ("commands/ringback check/--sheet", OPTIONAL),
        ("template/Parameters/Team", {"Type": "String", "Default": ""}),
        (f"{TABLE}/GlobalSecondaryIndexes", with_indexes("people")),
    ],
)
def test_an_addition_is_no_break(place, value):
    assert breaks(RELEASED["b26605c"], changed(place, value)) == []
