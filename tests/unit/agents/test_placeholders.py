import csv
import io

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ringback.domain.agents.placeholders import fill, placeholders_in, variables_in
from ringback.domain.basics.variable_names import snake_case
from ringback.domain.campaigns.run import Contents
from tests.unit.contact_files.reading import ZOE, read

LETTERS = st.characters(exclude_categories=["Cs", "Cc"], exclude_characters="{}\uff5b\uff5d\ufeff")
WORDY = st.sampled_from([*"aZ9 _|:-नामİßǰ", "date", "digits", "Due", "\u200d", "\u030c", "\n"])
HEADINGS = st.text(LETTERS, min_size=1, max_size=40) | st.lists(WORDY, min_size=1, max_size=8).map("".join)
BRACES = st.sampled_from(["{%s}", "{{%s}}", "{{ %s }}", "\uff5b%s\uff5d"])


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=500)
@given(HEADINGS, BRACES)
def test_any_heading_in_braces_is_filled_from_a_file_and_from_json(heading, braces):
    assume(snake_case(heading))
    file = io.StringIO()
    csv.writer(file, quoting=csv.QUOTE_ALL).writerows([["phone_number", heading], [ZOE, "X"]])
    (row,) = read(file.getvalue(), separator=",", encoding="utf-8", phone_column="1").contacts
    words = f"Say {braces % heading}."
    for variables in (row.variables, {heading: "X"}):
        assert Contents(variables=list(variables)).lacks(placeholders_in([words])) == []
        assert fill(words, variables, None) == "Say X."


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.lists(st.tuples(HEADINGS, BRACES), min_size=1, max_size=3))
def test_a_placeholder_that_matches_nothing_is_reported_and_never_spoken(parts):
    assume(all(text.strip() and "|" not in text for text, _ in parts))
    words = " and ".join(braces % text for text, braces in parts)
    assert Contents(variables=[]).lacks(placeholders_in([words]))
    assert fill(words, {}, None) == " and " * (len(parts) - 1)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("{Patient Name} {patientName} {PATIENT-NAME}", "Mira Mira Mira"),
        ("{नाम}", "मीरा"),
        ("{name|there}, {Patient Name|there}", "there, Mira"),
        ("{blank| at 3:00 }{blank|}", "at 3:00"),
        ("{name|{Patient Name}} and {{name|{{नाम}}}}", "Mira and मीरा"),
        ("{blank:date|soon} {zip : digits}", "soon 0 2 1 3 4"),
        ("{Amount {USD}}", "{zip}"),
        ("{Time Zone}", "EST"),
        ("{} and a lone {", "{} and a lone {"),
    ],
)
def test_filling(words, said):
    variables = {"Patient Name": "Mira", "नाम": "मीरा", "blank": " ", "zip": "02134", "amount_usd": "{zip}"}
    assert fill(words, variables | {"timezone": "EST"}, None) == said


def test_a_text_that_was_never_checked_loses_nothing():
    assert fill("{x} {A12} {y|z}", {"x": "Code"}, None, keep_unknown=True) == "Code {A12} z"


def test_variables_are_named_as_columns_are():
    assert variables_in(["{Due Date:date} {name|{Nick}}", "{{dueDate}}"]) == ["due_date", "name", "nick"]


@pytest.mark.parametrize(
    ("kind", "value", "language", "said"),
    [
        ("date", "2027-04-20", None, "Tuesday, April 20, 2027"),
        ("date", "2027-04-20 14:30", "es-MX", "martes, 20 de abril de 2027"),
        ("date", "20/04/2027", "fr-FR", "mardi 20 avril 2027"),
        ("date", "4/20/2027 2:30 PM", "en-US", "Tuesday, April 20, 2027"),
        ("date", "4/4/2027", "en-XX", "Sunday, April 4, 2027"),
        ("date", "2027-04-20", "cmn-CN", "2027年4月20日星期二"),
        ("date", "20-Apr-2027", "es", "martes, 20 de abril de 2027"),
        ("date", "46497", None, "46497"),
        ("date", "03/04/2027", "en-US", "03/04/2027"),
        ("date", "2027-02-30", None, "2027-02-30"),
        ("date", "2027-04-20", "Klingon!", "2027-04-20"),
        ("time", "2027-04-20 14:30", None, "2:30 PM"),
        ("time", "03/04/2027 12:05 am", "en", "12:05 AM"),
        ("time", "2pm", "de-DE", "14:00"),
        ("time", "09:00:00", None, "9:00 AM"),
        ("time", "2:30", None, "2:30"),
        ("time", "2027-04-20", None, "2027-04-20"),
        ("time", "2027-04-20T14:30:00Z", None, "2:30 PM UTC"),
        ("time", "2027-04-20T14:30:00-04:00", None, "2:30 PM"),
        ("digits", "AC-0042", "hi-IN", "A C, 0 0 4 2"),
    ],
)
def test_values_are_spoken_in_the_agents_language_and_never_guessed(kind, value, language, said):
    assert fill(f"{{x:{kind}}}", {"x": value}, language) == said


def test_a_moment_is_spoken_by_the_contacts_own_clock():
    variables = {"at": "2027-04-21T01:30:00Z", "timezone": "PST"}
    assert fill("{at:date} at {at:time}", variables, None) == "Tuesday, April 20, 2027 at 6:30 PM"
