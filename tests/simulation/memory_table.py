"""The table in memory. One contract suite holds it to the real one."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict

from ringback.services.basics.aws_ports import MAX_BATCH_KEYS, Conflict, RowKey


class MemoryTable:
    def __init__(self):
        self.rows = {}
        self._sorts = defaultdict(list)
        self._lanes = defaultdict(list)
        self._deadlines = {}

    def get(self, key):
        return self.rows.get(key)

    def get_many(self, keys):
        assert len(set(keys)) == len(keys) <= MAX_BATCH_KEYS
        return [self.rows[key] for key in reversed(keys) if key in self.rows]

    def put(self, row):
        self.insert_all([row])

    def insert_all(self, rows):
        assert len({row.key for row in rows}) == len(rows) <= MAX_BATCH_KEYS
        for row in rows:
            stored = self.rows.get(row.key)
            if (stored.revision if stored else 0) != row.revision - 1 and not (
                stored and stored.stamp == row.stamp
            ):
                raise Conflict
        for row in rows:
            self.restore(row)

    def swap(self, rows, removed):
        assert len({*removed, *(row.key for row in rows)}) == len(rows) + len(removed) <= MAX_BATCH_KEYS
        for key, revision in removed.items():
            if revision is not None and (key not in self.rows or self.rows[key].revision != revision):
                raise Conflict
        self.insert_all(rows)
        self.delete_many(removed)

    def restore(self, row):
        self._remove(row.key)
        self.rows[row.key] = row
        insort(self._sorts[row.key.partition], row.key.sort)
        if row.lane is not None:
            insort(self._lanes[row.key.partition], (row.lane, row.key.sort))
        if row.deadline is not None:
            self._deadlines[row.key] = row.deadline

    def delete(self, key, revision):
        if key in self.rows and self.rows[key].revision != revision:
            raise Conflict
        self._remove(key)

    def delete_many(self, keys):
        for key in keys:
            self._remove(key)

    def page(self, partition, prefix, *, after, limit, tag, descending):
        sorts = self._sorts[partition]
        low, high = bisect_left(sorts, prefix), bisect_left(sorts, prefix + "\U0010ffff")
        if descending:
            high = high if after is None else min(high, bisect_left(sorts, after))
            looked_at = sorts[max(low, high - limit) : high][::-1]
        else:
            low = low if after is None else max(low, bisect_right(sorts, after))
            looked_at = sorts[low : min(high, low + limit)]
        rows = [self.rows[RowKey(partition, sort)] for sort in looked_at]
        return [row for row in rows if tag in (None, row.tag)], looked_at[-1] if len(rows) == limit else None

    def lane(self, partition, low, high, limit):
        first, last = self._span(partition, low, high)
        return self._lanes[partition][first : min(last, first + limit)]

    def count_lane(self, partition, low, high):
        first, last = self._span(partition, low, high)
        return last - first

    def overdue(self, now):
        return [key for key, deadline in self._deadlines.items() if deadline <= now]

    def _span(self, partition, low, high):
        places = self._lanes[partition]
        return bisect_left(places, (low, "")), bisect_right(places, (high, "\U0010ffff"))

    def _remove(self, key):
        if row := self.rows.pop(key, None):
            sorts, places = self._sorts[key.partition], self._lanes[key.partition]
            del sorts[bisect_left(sorts, key.sort)]
            if row.lane is not None:
                del places[bisect_left(places, (row.lane, key.sort))]
            self._deadlines.pop(key, None)
