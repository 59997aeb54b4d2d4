import math

from hypothesis import given
from hypothesis import strategies as st

from ringback.domain.pacing.connection_meter import Meter
from ringback.domain.pacing.dial_plan import Candidate, Line, Rotation, plan_dials, slip_at
from ringback.domain.pacing.slot import TOLERANCE

RATES = st.integers(1, 40).map(lambda tenths: tenths / 10)


@given(rate=RATES, spare=RATES, busy_at=st.lists(st.floats(0, 60), max_size=40))
def test_dials_that_catch_up_after_waiting_for_the_line_stay_under_the_ceiling(rate, spare, busy_at):
    line = Line("main", 1, ["+12025550100"], rate + spare, Meter(workspace="w", connection_id="main"))
    for at in busy_at:
        line.meter.book(line.meter.first_free(at, line.rate).moment)
    due = [Candidate(str(index), 0, True, 0, math.inf) for index in range(250)]

    plan = plan_dials(due, [line], Rotation(), rate=rate, start=0, end=60, limit=250, slip=slip_at(rate))

    times, ceiling = sorted(slot.at for slot in plan.slots), math.ceil(11 * rate)
    # At worst the first of them goes as late as it may, and the last on time.
    assert all(last - (first + TOLERANCE) > 10 for first, last in zip(times, times[ceiling:], strict=False))
