import threading
import time

import pytest

from ringback.adapters.system import RealSystem


def test_nested_work_keeps_well_within_lambdas_threads():
    system, before, peaks = RealSystem(), threading.active_count(), []

    def leaf(number):
        time.sleep(0.02)
        peaks.append(threading.active_count() - before)
        return number

    results = system.parallel(lambda _: system.parallel(leaf, range(32)), range(64))

    assert results == [list(range(32))] * 64
    assert max(peaks) <= 400


def test_every_item_is_finished_before_the_first_error_is_raised():
    done = []

    with pytest.raises(ZeroDivisionError):
        RealSystem().parallel(lambda number: done.append(1 / number), [0, 1, 2])

    assert sorted(done) == [0.5, 1]
