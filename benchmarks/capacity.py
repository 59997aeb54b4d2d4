"""Counts DynamoDB's capacity units by its published rules, from the items that are read and written."""

import math
from collections import Counter

from ringback.adapters.dynamo_items import to_item
from ringback.services.basics.aws_ports import Conflict

_INDEX_ENTRY_OVERHEAD = 100


def size(item):
    values = (next(iter(value.values())) for value in item.values())
    return sum(map(len, item)) + sum(len(it if isinstance(it, bytes) else it.encode()) for it in values)


def _read_units(byte_count):
    """Strongly consistent. A read that finds nothing still costs one."""
    return max(math.ceil(byte_count / 4096), 1)


def _index_writes(old, new, *names):
    before, after = (tuple(item[name] for name in names) if names[0] in item else None for item in (old, new))
    return 0 if before == after else (before is not None) + (after is not None)


class MeteredTable:
    def __init__(self, inner):
        self._inner = inner
        self._items = {}
        self.now = lambda: 0
        self.reset()

    def reset(self):
        self.read_units = 0
        # By key and second. A local index shares its table's key, so the two are added up.
        self.write_units = Counter()

    def get(self, key):
        self.read_units += _read_units(self._size_of(key))
        return self._inner.get(key)

    def get_many(self, keys):
        self.read_units += sum(_read_units(self._size_of(key)) for key in keys)
        return self._inner.get_many(keys)

    def page(self, *args, **kwargs):
        rows, cursor = self._inner.page(*args, **kwargs)
        self.read_units += _read_units(sum(self._size_of(row.key) for row in rows))
        return rows, cursor

    def lane(self, partition, low, high, limit):
        places = self._inner.lane(partition, low, high, limit)
        self._read_index(len(places))
        return places

    def count_lane(self, partition, low, high):
        count = self._inner.count_lane(partition, low, high)
        self._read_index(count)
        return count

    def overdue(self, now):
        self.read_units += 4  # Eight eventually consistent queries.
        return self._inner.overdue(now)

    def put(self, row):
        item = to_item(row)
        try:
            self._inner.put(row)
        except Conflict:
            self._charge(row.key.partition, math.ceil(size(item) / 1024))
            raise
        self._write(row.key, item)

    def insert_all(self, rows):
        self._inner.insert_all(rows)
        for row in rows:
            self._write(row.key, to_item(row), times=2)

    def swap(self, rows, removed):
        self._inner.swap(rows, removed)
        for key, item in ({row.key: to_item(row) for row in rows} | {key: {} for key in removed}).items():
            self._write(key, item, times=2)

    def delete(self, key, revision):
        self._inner.delete(key, revision)
        self._write(key, {})

    def delete_many(self, keys):
        self._inner.delete_many(keys)
        for key in keys:
            self._write(key, {})

    def _size_of(self, key):
        return self._items.get(key, ({}, 0))[1]

    def _read_index(self, entries):
        self.read_units += _read_units(entries * (_INDEX_ENTRY_OVERHEAD + 110))  # The keys, at their longest.

    def _write(self, key, new, times=1):
        old, old_size = self._items.get(key, ({}, 0))
        self._items[key] = new, size(new)
        own = max(math.ceil(max(old_size, size(new)) / 1024), 1)
        self._charge(key.partition, times * own + _index_writes(old, new, "lane"))
        if writes := _index_writes(old, new, "watch", "deadline"):
            self._charge((new if "watch" in new else old)["watch"]["S"], writes)

    def _charge(self, key, units):
        self.write_units[key, int(self.now())] += units
