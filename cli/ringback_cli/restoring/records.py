"""Copies a table's records, in an order and a state in which no one can be rung twice."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from ringback.adapters.dynamo_items import Item, from_item, key_of, to_item
from ringback.domain.campaigns.campaign import SYSTEM, Campaign, CampaignStatus, PauseReason
from ringback.services.basics.aws_ports import RowKey
from ringback.services.basics.store import FORMAT

_THREADS = 10
# The attributes by which an item wakes the sweeper or the escalator.
_ALARMS = ("watch", "deadline", "signal")
_PROTECTING = ("contact", "do_not_call", "call_history", "number_claim", "pointer")
_WHY_PAUSED = "Restored from a copy, which knows nothing of calls made after it was taken."


@dataclass
class RecordCopy:
    dynamodb: Any
    source: str
    target: str
    old_secrets: str
    new_secrets: str
    counts: Counter[str] = field(default_factory=Counter)
    _alarmed: dict[RowKey, Item] = field(default_factory=dict)

    def run(self, later: str | None) -> None:
        """Nothing is woken until all that it would read is there."""
        campaigns = []
        for page in self._pages(self.source):
            campaigns += [self._moved(it) for it in page if it["kind"]["S"] == "campaign"]
            self._put_quietly([it for it in page if it["kind"]["S"] != "campaign"])
            self.counts["records"] += len(page)
        lists = {
            run.list_id for it in campaigns for run in Campaign.model_validate_json(from_item(it).body).runs
        }
        for page in self._pages(later) if later else ():
            protecting = [it for it in page if _protects(it, lists)]
            self._put_quietly(protecting)
            self.counts["later"] += len(protecting)
        self._put_all([self._held(item) for item in campaigns])
        for item in self._alarmed.values():
            self._put_unless_changed(item)

    def _put_quietly(self, found: list[Item]) -> None:
        items = [self._moved(it) for it in found]
        self._put_all({name: it[name] for name in it if name not in _ALARMS} for it in items)
        self._alarmed.update({key_of(it): it for it in items if not it.keys().isdisjoint(_ALARMS)})

    def _pages(self, table: str) -> Iterator[list[Item]]:
        for page in self.dynamodb.get_paginator("scan").paginate(TableName=table, ConsistentRead=True):
            yield [item for item in page["Items"] if "kind" in item]

    def _moved(self, item: Item) -> Item:
        row = from_item(item)
        if self.old_secrets not in row.body:
            return item
        return to_item(replace(row, body=row.body.replace(self.old_secrets, self.new_secrets)))

    def _held(self, item: Item) -> Item:
        row, now = from_item(item), time.time()
        campaign = Campaign.model_validate_json(row.body)
        if campaign.status in (CampaignStatus.RUNNING, CampaignStatus.SCHEDULED):
            if campaign.event is None:
                campaign.status, campaign.pause_reason = CampaignStatus.PAUSED, PauseReason.MANUAL
                campaign.pause_detail = _WHY_PAUSED
                campaign.note("paused", SYSTEM, now, _WHY_PAUSED)
                self.counts["paused"] += 1
            elif campaign.event.scheduled_at <= now:  # It may have gone out, and no one can resume an event.
                campaign.stop(SYSTEM, now)
                self.counts["cancelled"] += 1
        held = replace(
            row, body=campaign.to_json(), format=FORMAT, tag=campaign.tag, deadline=campaign.deadline
        )
        return to_item(held)

    def _put_all(self, items: Iterable[Item]) -> None:
        with ThreadPoolExecutor(_THREADS) as pool:
            list(pool.map(lambda item: self.dynamodb.put_item(TableName=self.target, Item=item), items))

    def _put_unless_changed(self, item: Item) -> None:
        with suppress(self.dynamodb.exceptions.ConditionalCheckFailedException):
            self.dynamodb.put_item(
                TableName=self.target,
                Item=item,
                ConditionExpression="stamp = :stamp",
                ExpressionAttributeValues={":stamp": item["stamp"]},
            )


def _protects(item: Item, lists: set[str]) -> bool:
    """Whether it says who has been rung, or must not be. A list that the backup lacks is left out."""
    prefix, _, rest = key_of(item).partition.partition("#")
    return item["kind"]["S"] in _PROTECTING and (prefix != "list" or rest.partition("#")[0] in lists)
