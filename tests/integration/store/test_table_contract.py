"""The simulation's table must behave as the real one does."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from ringback.services.basics.aws_ports import Conflict, Row, RowKey
from tests.simulation.memory_table import MemoryTable

pytestmark = pytest.mark.xdist_group("store")


@pytest.fixture(params=["memory", "pynamodb"])
def table(request):
    return MemoryTable() if request.param == "memory" else request.getfixturevalue("real_table")


def row(sort, revision=1, stamp="first", partition="p", body="{}", **fields):
    return Row(RowKey(partition, sort), "thing", 1, revision, stamp, body, **fields)


@pytest.mark.parametrize(
    "body", ['{"name": "Zoë"}', '{"notes": "' + "é" * 9000 + '"}'], ids=["plain", "packed"]
)
def test_a_row_reads_back_whole(table, body):
    written = row(
        "a", body=body, lane="x", deadline=1799661600.25, tag="t", has_new_notice=True, expires_at=4e9
    )
    table.put(written)

    assert table.get(written.key) == written
    assert table.get_many([RowKey("p", "absent"), written.key]) == [written]
    assert table.get(RowKey("p", "absent")) is None


def test_a_write_needs_the_revision_before_it_or_to_be_its_own_repeat(table):
    table.put(row("a"))
    table.put(row("a"))
    table.put(row("a", 2, "second"))

    for stale in (row("a"), row("a", 2, "rival"), row("a", 4, "ahead"), row("absent", 2)):
        with pytest.raises(Conflict):
            table.put(stale)
    assert table.get(RowKey("p", "a")).stamp == "second"


def test_of_racing_writers_one_wins(real_table):
    def wins(rival):
        try:
            real_table.put(rival)
        except Conflict:
            return False
        return True

    with ThreadPoolExecutor(8) as pool:
        for revision in range(1, 11):
            assert (
                sum(pool.map(wins, [row("a", revision, f"{revision}-{writer}") for writer in range(8)])) == 1
            )


def test_rows_are_inserted_together_or_not_at_all(table):
    table.insert_all([row("a"), row("b")])
    table.insert_all([row("a"), row("b")])

    with pytest.raises(Conflict):
        table.insert_all([row("c"), row("b", stamp="rival")])
    assert table.get(RowKey("p", "c")) is None


def test_a_swap_writes_and_removes_together_or_not_at_all(table):
    a, b, c, missing = row("a", lane="x"), row("b"), row("c"), row("missing")
    table.insert_all([a, b])

    for stale in ({a.key: 2, b.key: None}, {missing.key: 1, b.key: None}):
        with pytest.raises(Conflict):
            table.swap([c], stale)
    assert {it.key for it in table.get_many([a.key, b.key, c.key])} == {a.key, b.key}

    table.swap([c], {a.key: 1, b.key: None, missing.key: None})
    assert (table.get_many([a.key, b.key, c.key]), table.lane("p", "a", "z", 9)) == ([c], [])


def test_a_delete_needs_the_stored_revision_and_may_be_repeated(table):
    a, b = row("a", lane="x", deadline=1), row("b", lane="x", deadline=1)
    table.insert_all([a, b])

    with pytest.raises(Conflict):
        table.delete(a.key, 2)
    table.delete(a.key, 1)
    table.delete(a.key, 1)
    table.delete_many([a.key, b.key])

    assert (table.get_many([a.key, b.key]), table.lane("p", "a", "z", 9), table.overdue(2)) == ([], [], [])


@pytest.mark.parametrize("descending", [False, True])
@pytest.mark.parametrize(("tag", "expected"), [(None, "01234"), ("odd", "13")])
def test_pages_hold_each_row_of_a_prefix_once_in_order(table, descending, tag, expected):
    table.insert_all([row(f"c#{n}", tag="odd" if n % 2 else "even") for n in range(5)])
    table.insert_all([row("b"), row("d"), row("c#9", partition="other")])

    seen, after = "", None
    while True:
        rows, after = table.page("p", "c#", after=after, limit=2, tag=tag, descending=descending)
        seen += "".join(it.key.sort[2:] for it in rows)
        if after is None:
            break

    assert seen == (expected[::-1] if descending else expected)


def test_a_lane_follows_each_write_at_once(table):
    first = row("a", lane="retry#3")
    table.insert_all(
        [first, row("b", lane="retry#1"), row("c", lane="live#2"), row("d"), row("e", lane="retry#9")]
    )
    assert table.lane("p", "retry#", "retry#3", 9) == [("retry#1", "b"), ("retry#3", "a")]
    assert table.lane("p", "retry#", "retry#~", 1) == [("retry#1", "b")]

    table.put(replace(first, revision=2, stamp="second", lane="live#5"))

    assert (table.count_lane("p", "live#", "live#~"), table.count_lane("p", "retry#", "retry#~")) == (2, 2)


def test_only_passed_deadlines_are_overdue(table):
    table.insert_all(
        [row(str(n), partition=f"p{n}", deadline=100 + n / 2) for n in range(20)] + [row("never")]
    )
    assert sorted(int(key.sort) for key in table.overdue(104.5)) == list(range(10))
