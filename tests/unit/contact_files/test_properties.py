"""Seeded: a failure names the seed that repeats it."""

import csv
import io
import os
import random

from ringback.domain.basics.errors import Invalid, TooLarge
from tests.unit.contact_files.reading import read, workbook

SEEDS = int(os.environ.get("CONTACT_FILE_SEEDS", "200"))
NAMES = ["Zoë Müller", "José Peña", "O'Brien, Pat", 'Ann "Red" Lee', "Søren; Jr"]
NOTES = ["", "80,00", "1,200.50", "02134", "a|b", "tab\there", "two\nlines", '"', "mobile", "2026-04-20"]
SPELLINGS = ["+1{}555{}", "({}) 555-{}", "{}.555.{}", "1{}555{}", "{}555{}.0", "'+1 {} 555 {}"]
BAD_NUMBERS = ["", "n/a", "911", "1.20256E+10", "+19005550143"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def random_list(chance):
    """The rows to write, the people that they hold, and the count of data rows."""
    order = chance.sample(range(3), 3)
    header = [chance.choice(["phone_number", "Mobile No.", "PHONE"]), chance.choice(["name", "Name"]), "Note"]
    rows = chance.choice([[], [["Overdue accounts"], []], [["Phone list", "", ""]]])
    rows.append([header[at] for at in order])
    people, total = {}, chance.randint(1, 12)
    for _ in range(total):
        area, line = chance.choice(["202", "303"]), f"01{chance.randrange(8):02}"
        name, note = chance.choice(NAMES), chance.choice(NOTES)
        if chance.random() < 0.2:
            phone = chance.choice(BAD_NUMBERS)
        else:
            phone = chance.choice(SPELLINGS).format(area, line)
            people.setdefault(f"+1{area}555{line}", (f"+1{area}555{line}", name, {"note": note}))
        rows.append([[phone, name, note][at] for at in order])
        rows.extend(chance.choice([[], [], [[]], [["", "", ""]]]))
    return rows, list(people.values()), total


def in_any_form(rows, chance):
    if chance.random() < 0.1:
        return workbook(List=rows)
    text = io.StringIO()
    separator, quoting = chance.choice(",;\t|"), chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(rows)
    lines = chance.choice(["", "", f"sep={separator}\n"]) + text.getvalue().removesuffix(
        chance.choice(["", "\n"])
    )
    return lines.replace("\n", chance.choice(["\n", "\r\n", "\r"])).encode(chance.choice(ENCODINGS))


def test_a_list_in_any_form_reads_back_the_same_with_every_row_counted():
    for seed in range(SEEDS):
        chance = random.Random(seed)
        rows, people, total = random_list(chance)
        result = read(in_any_form(rows, chance), region="US")
        assert result.people == people, seed
        assert len(result.contacts) + len(result.reasons) == total, seed


def test_damaged_bytes_are_refused_or_read_the_same_way_twice():
    for seed in range(SEEDS):
        chance = random.Random(seed)
        data = bytearray(in_any_form(random_list(chance)[0], chance))
        for _ in range(chance.randint(1, 6)):
            at = chance.randrange(len(data) + 1)
            data[at : at + chance.randrange(8)] = chance.choice(
                [b'"', b"\n", b",", b"\0", chance.randbytes(3)]
            )
        try:
            result = read(bytes(data), region="US")
        except (Invalid, TooLarge):
            continue
        assert [row for row in result.file if row.row not in result.reasons] == result.contacts, seed
