"""Importing 200,000 synthetic rows: python -m benchmarks.large_logs [NAME...] [--against FOLDER]

FOLDER holds another version's `ortui` package, which imports the same files.
"""

import argparse
import csv
import datetime as dt
import json
import multiprocessing
import os
import random
import subprocess
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import xlsxwriter

from benchmarks.common import ROOT, print_setting
from tests.terminal import ORTUI

ROWS = 200_000
FEWEST_ROWS = 13 * 80
"""Until the 13th of the month, the dates do not show whether the day or the month is first."""
HEADER = ["Id", "Date", "Room", "Procedure", "Booked", "Scheduled", "Wheels in", "Wheels out"]
EXTRAS = 22


def rows(count: int) -> Iterator[list[object]]:
    """Days of 20 rooms with four cases each."""
    draw = random.Random(0)
    for k in range(count):
        date = dt.datetime(2010, 1, 1) + dt.timedelta(days=k // 80)
        planned = date + dt.timedelta(minutes=480 + k % 4 * 120)
        start = planned + dt.timedelta(minutes=draw.randint(0, 15))
        end = start + dt.timedelta(minutes=draw.randint(60, 104))
        yield [f"{k:06}", date.date(), k // 4 % 20, f"Synthetic {k % 300}", 90, planned, start, end]


def write_csv(path: Path, count: int, extras: int = 0) -> None:
    """Every other extra column has a different value in each row."""
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*HEADER, *(f"Extra {n}" for n in range(10, 10 + extras))])
        for k, (name, date, room, procedure, booked, *times) in enumerate(rows(count)):
            stamps = [f"{each:%m/%d/%y %I:%M %p}" for each in times]
            more = [f"x{n}-{k if n % 2 else k % 7}" for n in range(extras)]
            writer.writerow([name, f"{date:%m/%d/%y}", room, procedure, booked, *stamps, *more])


def write_xlsx(path: Path, count: int) -> None:
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([HEADER, *rows(count)]):
            sheet.write_row(number, 0, row)


LOGS = {
    "narrow.csv": write_csv,
    "wide.csv": partial(write_csv, extras=EXTRAS),
    "narrow.xlsx": write_xlsx,
}


def measure(log: Path, package: Path) -> str:
    """The whole command, from its start until every day file is written."""
    with tempfile.TemporaryDirectory() as out:
        began = time.perf_counter()
        command = [*ORTUI, "import", log, "--out", out, "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=package) as process:
            summary, (*_, usage) = json.load(process.stdout), os.wait4(process.pid, 0)
        took = time.perf_counter() - began
    return f"{summary['cases']:,} cases in {took:.1f} s, {usage.ru_maxrss / 1024:.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(LOGS))
    parser.add_argument("--rows", type=int, default=ROWS, metavar="N")
    parser.add_argument("--against", type=Path)
    parser.add_argument("--keep", type=Path, help="a folder in which the logs are kept and reused")
    arguments = parser.parse_args()
    if arguments.rows < FEWEST_ROWS:
        parser.error(f"--rows must be at least {FEWEST_ROWS}")
    print_setting()
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.names:
            log = (arguments.keep or Path(scratch)).resolve() / f"{arguments.rows}-{name}"
            if not log.exists():
                # In a child, whose memory would otherwise count towards each import's peak.
                writer = multiprocessing.Process(target=LOGS[name], args=(log, arguments.rows))
                writer.start()
                writer.join()
            print(f"{name}: {measure(log, ROOT)}")
            if arguments.against:
                print(f"  against: {measure(log, arguments.against)}")


if __name__ == "__main__":
    main()
