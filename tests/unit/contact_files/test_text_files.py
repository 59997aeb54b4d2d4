import io

import pytest

from ringback.domain.basics.errors import TooLarge
from ringback.domain.contact_files import MAX_FILE_BYTES, ContactFile, ReadOptions, limits
from tests.unit.contact_files.reading import ANN, JOSE, ZOE, read, refusal


def list_of(names):
    return "name;phone\r\n" + "".join(f"{name};+120255501{at:02}\r\n" for at, name in enumerate(names))


RUSSIAN = ["Иван Петров", "Мария Соколова", "Алексей Смирнов", "Ольга Кузнецова", "Дмитрий Попов"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Zoë Müller", "José Peña", "Søren O\u2019Neill", "François"]),
        ("cp1252", ["Zoë"]),
        ("cp1252", ["“Bob” \u2013 £80"]),
        ("cp1250", ["Łukasz Wałęsa", "Michał Żak"]),
        ("cp1250", ["Jiří Dvořák", "Věra Černá"]),
        ("cp1254", ["Ayşe Y\u0131lmaz", "Çağlar Öztürk"]),
        ("mac_roman", ["Zoë Müller", "José Peña"]),
        ("cp850", ["Zoë Müller", "José Peña"]),
        ("cp1251", RUSSIAN),
        ("utf-16-be", RUSSIAN),
        ("utf-32-le", RUSSIAN),
    ],
)
def test_an_unmarked_encoding_is_recognised(encoding, names):
    assert [contact.name for contact in read(list_of(names).encode(encoding)).contacts] == names


def test_an_encoding_in_doubt_is_asked_for():
    data = list_of(["Иван"]).encode("cp1251")
    assert refusal(data).field == "encoding"
    assert read(data, encoding="windows-1251").contacts[0].name == "Иван"


def test_a_stray_byte_late_in_utf8_costs_only_its_row():
    result = read(f"phone,name\n{ZOE},Zoë\n".encode() + b"\n" * 140_000 + f"{JOSE},José\n".encode("cp1252"))
    assert result.people == [(ZOE, "Zoë", {})]
    assert "not utf-8" in result.reasons[140_003]


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"encoding": "klingon"}, "encoding"),
        ({"encoding": "zip"}, "encoding"),
        ({"separator": '"'}, "separator"),
        ({"region": "USA"}, "default_region"),
        ({"phone_column": "fax"}, "phone_column"),
    ],
)
def test_a_bad_setting_is_named(options, field):
    assert refusal(f"phone\n{ZOE}", **options).field == field


def test_a_declared_separator_is_obeyed_and_is_not_a_row():
    result = read(f"sep=~\r\nphone~name\r\n{ZOE}~Zoë\r\n~Nobody")
    assert (result.people, list(result.reasons)) == ([(ZOE, "Zoë", {})], [3])


def test_commas_in_values_do_not_outvote_the_separator():
    result = read(f"Name;Phone;Sum\nDoe, J, Jr;{ZOE};1,5\nRoe, A, Sr;{JOSE};2,5\n")
    assert result.people[0] == (ZOE, "Doe, J, Jr", {"sum": "1,5"})


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    result = read(f'phone,note\n{ZOE},"two\nlines"\n\n911,\n(202) 555-0143,', region="US")
    assert result.contacts[0].variables == {"note": "two\nlines"}
    assert list(result.reasons) == [4, 5]
    assert "duplicate of row 2" in result.reasons[5]


@pytest.mark.parametrize("name", ['"Zoë', 'Zoë "Z" M', '"Z" Müller', '5" tall'])
def test_a_stray_quote_swallows_no_row(name):
    result = read(f'name,phone\n{name},{ZOE}\nJosé,{JOSE}\n"Lee,\nAnn",{ANN}\n')
    assert result.people == [(ZOE, name, {}), (JOSE, "José", {}), (ANN, "Lee,\nAnn", {})]


def test_a_stray_quote_does_not_shift_the_quoted_cells_after_it():
    result = read(f'name,phone,city,account\n"Zoë,{ZOE},"Troy, NY",3035550178\n', region="US")
    assert result.people == [(ZOE, '"Zoë', {"city": "Troy, NY", "account": "3035550178"})]


def test_a_quote_left_open_above_thousands_of_rows_loses_none():
    rows = "".join(f"+1202556{line:04},x\n" for line in range(2500))
    assert len(read(f'phone,name\n{ZOE},"Zoë\n{rows}').contacts) == 2501


def test_rows_joined_by_two_stray_quotes_are_reported():
    result = read(f'phone,name\n{ZOE},"Zoë\n{JOSE},José"\n{ANN},Ann\n')
    assert result.numbers == [ANN]
    assert "joins 2 lines" in result.reasons[2]


def test_short_rows_are_padded_and_slipped_rows_refused():
    result = read(f"phone,name,amount\n{ZOE}\n{JOSE},José,1,200\n{ANN},Ann,5,,\n")
    assert result.people == [(ZOE, None, {"amount": ""}), (ANN, "Ann", {"amount": "5"})]
    assert "more cells" in result.reasons[3]


@pytest.mark.parametrize("note", ["x" * 9000, "€" * 3000, "x" * 900_000], ids=["ascii", "bytes", "endless"])
def test_a_row_too_large_to_store_is_refused(note):
    result = read(f"phone,note\n{ZOE},{note}\n{JOSE},{'x' * 8000}\n")
    assert result.numbers == [JOSE]
    assert "8 KB" in result.reasons[2]


@pytest.mark.parametrize(("most", "truncated"), [(2, True), (3, False)])
def test_rows_over_the_limit_are_left_out(monkeypatch, most, truncated):
    monkeypatch.setattr(limits, "MAX_ROWS", most)
    result = read(f"phone\n{ZOE}\n{JOSE}\n{ANN}\n\n")
    assert (len(result.contacts), result.file.truncated) == (most, truncated)


def test_an_oversized_file_is_refused():
    with pytest.raises(TooLarge, match="50 MB"):
        read(bytes(MAX_FILE_BYTES + 1))


def test_progress_rises_to_one():
    rows = "".join(f"+1202556{line:04},{'x' * 200}\n" for line in range(2000))
    file = ContactFile(io.BytesIO(f"phone,note\n{rows}".encode()), ReadOptions())
    progress = [file.fraction_read for _ in file]
    assert progress == sorted(progress)
    assert progress[0] < 0.5 < progress[-1] == 1


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ".xls"),
        (b"BEGIN:VCARD\nTEL:+12025550143\n", "vCard"),
        (b"<html><table>", "web page"),
        (b'[{"phone": "+12025550143"}]', "JSON"),
        (bytes(range(256)), "not a text file"),
    ],
)
def test_another_kind_of_file_is_named(data, cause):
    assert cause in refusal(data).message
