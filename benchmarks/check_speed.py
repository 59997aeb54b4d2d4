"""Times `ringback check --json` against a plain loop of `csv.DictReader` and `phonenumbers`.

    python benchmarks/check_speed.py [--rows 500000] [--spelling mixed] [--rounds 3] [--against CHECKOUT]

Each run is a process of its own, start-up included, and is measured in CPU time, which a busy machine
disturbs less than it does the clock. Exits 1 if a target is missed.

With `--against`, it is timed against another checkout instead, such as the last release: on the CSV, and on a
workbook of the same rows in which three of the six columns have number formats.
"""

import argparse
import csv
import io
import json
import os
import random
import subprocess
import sys
import zipfile
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import openpyxl

HERE = Path(__file__).parent.parent
PLAIN_LOOP = """
import csv, sys, phonenumbers
with open(sys.argv[1], newline="", encoding="utf-8") as file:
    print(sum(
        phonenumbers.is_valid_number(phonenumbers.parse(row["phone_number"], "US"))
        for row in csv.DictReader(file)
    ))
"""
CHECK = "from ringback_cli.main import app; app()"
SPELLINGS = {
    "e164": ["+1{}{}{}"],
    "mixed": ["+1{}{}{}", "({}) {}-{}", "{}-{}-{}", "{}{}{}", "{}.{}.{}", "+1 {} {} {}"],
}
AREA_CODES = [202, 212, 303, 312, 415, 602, 617, 713]
NAMES = ["Zoë Müller", "José Peña", "Asha Raman", "O'Brien, Pat", "Wei Chen"]
MOST_MEGABYTES = 300
MOST_GROWTH = 12
# Of the other checkout's time. The same code differs from itself by a few percent between runs.
MOST_SHARE = {".csv": 1.05, ".xlsx": 2}


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def write_list(path: Path, rows: int, spellings: list[str]) -> None:
    chance = random.Random(1)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["phone_number", "name", "amount", "due", "account", "note"])
        for row in range(rows):
            line, area = divmod(row, len(AREA_CODES))
            phone = chance.choice(spellings).format(
                AREA_CODES[area], 220 + line // 10_000, f"{line % 10_000:04}"
            )
            amount, due = f"{chance.uniform(5, 5000):.2f}", f"2026-04-{chance.randint(1, 28):02}"
            writer.writerow(
                [phone, chance.choice(NAMES), amount, due, f"AC-{row:08}", "Second reminder by telephone"]
            )


def write_workbook(path: Path, rows: int) -> None:
    """openpyxl writes the header and the styles. It would take minutes over the rows."""
    book, chance, seed = openpyxl.Workbook(), random.Random(1), io.BytesIO()
    book.active.append(["phone_number", "name", "amount", "rate", "zip", "note"])
    for column, code in zip("CDE", ['"$"#,##0.00', "0.0%", "00000"], strict=True):
        book.active[f"{column}1"].number_format = code
    book.save(seed)

    def row_xml(row: int) -> bytes:
        line, area = divmod(row, len(AREA_CODES))
        phone = f"{AREA_CODES[area]}{220 + line // 10_000}{line % 10_000:04}"
        return (
            f'<row r="{row}"><c r="A{row}"><v>{phone}</v></c>'
            f'<c r="B{row}" t="inlineStr"><is><t>{chance.choice(NAMES)}</t></is></c>'
            f'<c r="C{row}" s="1"><v>{chance.uniform(5, 5000):.2f}</v></c>'
            f'<c r="D{row}" s="2"><v>{chance.random():.3f}</v></c>'
            f'<c r="E{row}" s="3"><v>{chance.randint(501, 99950)}</v></c>'
            f'<c r="F{row}" t="inlineStr"><is><t>Second reminder</t></is></c></row>'
        ).encode()

    with zipfile.ZipFile(seed) as parts, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, True, 1) as archive:
        for name in parts.namelist():
            head, end, tail = parts.read(name).partition(b"</sheetData>")
            with archive.open(name, "w") as part:
                part.writelines(chain([head], map(row_xml, range(2, rows + 2) if end else ()), [end, tail]))


def measure(program: str, arguments: list[str], output: Path, checkout: Path = HERE) -> Cost:
    env = os.environ | {"PYTHONPATH": os.pathsep.join(str(checkout / it) for it in ("layers/core", "cli"))}
    with output.open("wb") as stdout:
        process = subprocess.Popen([sys.executable, "-c", program, *arguments], stdout=stdout, env=env)
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"A run failed with exit code {process.returncode}.")
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6)


def measure_check(contacts: Path, rows: int, checkout: Path = HERE) -> Cost:
    output = contacts.with_suffix(".json")
    cost = measure(CHECK, ["check", str(contacts), "--region", "US", "--json"], output, checkout)
    with output.open() as result:
        counts = json.loads(result.read(200).partition(', "contacts"')[0] + "}")
    if counts["uploaded"] != rows:
        sys.exit(f"Expected {rows} contacts, and got {counts}.")
    return cost


def compare(other: Path, rows: int, spellings: list[str], rounds: int) -> None:
    missed = False
    with TemporaryDirectory() as folder:
        text, book = Path(folder, "list.csv"), Path(folder, "list.xlsx")
        write_list(text, rows, spellings)
        write_workbook(book, rows)
        for file in (text, book):
            costs = [[measure_check(file, rows, it) for it in (other, HERE)] for _ in range(rounds)]
            before, now = map(min, zip(*costs, strict=True))
            share = now.seconds / before.seconds
            print(
                f"{file.suffix:<6}{now.seconds:6.2f} s CPU {now.megabytes:4.0f} MB, against "
                f"{before.seconds:.2f} s and {before.megabytes:.0f} MB: {share:.2f} of the time"
            )
            missed |= share > MOST_SHARE[file.suffix]
    if missed:
        sys.exit("A target was missed.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=500_000)
    parser.add_argument("--spelling", choices=SPELLINGS, default="mixed")
    parser.add_argument("--rounds", type=int, default=3, help="the fastest run of each kind counts")
    parser.add_argument("--against", type=Path, help="another checkout of Ringback")
    settings = parser.parse_args()
    rows = settings.rows
    if settings.against:
        compare(settings.against.resolve(), rows, SPELLINGS[settings.spelling], settings.rounds)
        return
    with TemporaryDirectory() as folder:
        full, tenth = Path(folder, "full.csv"), Path(folder, "tenth.csv")
        write_list(full, rows, SPELLINGS[settings.spelling])
        write_list(tenth, rows // 10, SPELLINGS[settings.spelling])
        print(f"{rows:,} rows, {full.stat().st_size / 1e6:.1f} MB, {settings.spelling} spelling")
        rounds = [
            (
                measure(PLAIN_LOOP, [str(full)], Path(folder, "loop.txt")),
                measure_check(tenth, rows // 10),
                measure_check(full, rows),
            )
            for _ in range(settings.rounds)
        ]
    loop, small, large = map(min, zip(*rounds, strict=True))
    for label, cost in [("plain loop", loop), ("check", large), ("check, a tenth", small)]:
        print(f"{label:<16}{cost.seconds:6.2f} s CPU {cost.megabytes:6.0f} MB")
    share, growth = large.seconds / loop.seconds, large.seconds / small.seconds
    print(f"check takes {share:.2f} of the loop's time; ten times the rows take {growth:.1f} times as long")
    if share > 1 or growth > MOST_GROWTH or large.megabytes >= MOST_MEGABYTES:
        sys.exit("A target was missed.")


if __name__ == "__main__":
    main()
