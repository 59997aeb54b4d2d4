import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic_core import to_json

from ringback.domain.agents.agent import ResultFields
from ringback.domain.basics.inputs import MAX_OBJECT_BYTES
from ringback.domain.basics.times import parse_moment
from ringback.domain.calls.debrief import result_of
from ringback.domain.calls.telephony import Debrief

NOW = parse_moment("2027-01-11T15:00:00Z")
NAMES = ResultFields(disposition="outcome", callback_at="when", opt_out="do_not_call")


def read(fields, summary=None):
    return result_of(Debrief(summary, fields), NAMES, NOW, 30, lambda: "America/New_York")


@pytest.mark.parametrize(
    ("said", "at", "minutes"),
    [
        ("2027-01-11T18:00:00Z", "2027-01-11T18:00:00Z", 30),
        ("2027-01-11 16:30", "2027-01-11T21:30:00Z", 30),
        ("2023-01-11T18:00:00Z", None, 30),
        ("9999-12-31T23:59:59-12:00", None, 30),
        (True, None, 30),
        *[(nothing, None, None) for nothing in (None, "", "not mentioned", False, {}, 15)],
    ],
)
def test_a_callbacks_time(said, at, minutes):
    result = read({"when": said})

    assert (result.callback_at, result.callback_in_minutes) == (at and parse_moment(at), minutes)


@pytest.mark.parametrize("said", [True, "true", " Yes", 1])
def test_an_opt_out(said):
    assert read({"Do Not Call": said}).opts_out


@pytest.mark.parametrize("said", [False, "false", "no", "unknown", None, 0, ["yes"]])
def test_no_opt_out(said):
    assert not read({"do_not_call": said}).opts_out


def test_a_huge_analysis_keeps_its_summary_and_short_fields_and_still_steers():
    notes = {f"note_{number}": "न" * 5000 for number in range(50)}

    result = read(notes | {"outcome": "paid"}, summary="स" * 9000)

    assert len(to_json(result.analysis)) <= MAX_OBJECT_BYTES
    assert (result.analysis["outcome"], result.analysis["truncated"]) == ("paid", True)
    assert (len(result.analysis["summary"]), result.disposition) == (1000, "paid")


_texts = st.text(st.characters(), max_size=20) | st.just("\ud800")
_values = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | _texts,
    lambda inner: st.lists(inner) | st.dictionaries(_texts, inner),
    max_leaves=8,
)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.dictionaries(st.sampled_from(["outcome", "when", "do_not_call"]) | _texts, _values, max_size=4))
def test_whatever_is_extracted_can_be_stored(fields):
    result = read(fields)

    assert len(to_json([result.analysis, result.disposition])) <= MAX_OBJECT_BYTES
