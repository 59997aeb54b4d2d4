"""Pages through records whose ids begin with the time that they were made."""

from typing import TypeVar

from ringback.domain.basics.records import Record
from ringback.domain.campaigns.campaign import Campaign, CampaignStatus
from ringback.services.basics.runtime import Runtime
from ringback.services.basics.store import Page

R = TypeVar("R", bound=Record)

_SEARCH_PAGE = 1000


def list_campaigns(
    rt: Runtime, workspace: str, *, status: CampaignStatus | None, cursor: str | None, limit: int
) -> Page[Campaign]:
    first = Campaign.key_for(workspace, "")
    return newest_records(rt, Campaign, first.partition, first.sort, tag=status, cursor=cursor, limit=limit)


def newest_records(
    rt: Runtime,
    model: type[R],
    partition: str,
    prefix: str = "",
    *,
    tag: str | None = None,
    cursor: str | None,
    limit: int,
) -> Page[R]:
    """Only the last page is short. The cursor is the last id given."""
    items: list[R] = []
    after, size = cursor and prefix + cursor, _SEARCH_PAGE if tag else limit + 1
    while len(items) <= limit:
        found, after = rt.store.page(
            model, partition, prefix, after=after, limit=size, tag=tag, descending=True
        )
        items += found
        if after is None:
            break
    return Page(items[:limit], items[limit - 1].key.sort.removeprefix(prefix) if len(items) > limit else None)
