"""The policies beside following the list: python -m benchmarks.policies FOLDER"""

import sys
import time
from dataclasses import replace

from benchmarks.common import day_files, machine
from ortui._domain.day import Day
from ortui._domain.events import Record
from ortui._files.day_file import read_day
from ortui._simulation.paired import paired
from ortui._simulation.parallel import in_parallel
from ortui._simulation.policies import PolicyChoice
from ortui._simulation.runs import simulate

CHOICES = (
    PolicyChoice("in-order"),
    PolicyChoice("room"),
    PolicyChoice("periodic"),
    PolicyChoice("advised"),
    PolicyChoice("advised", keep_rooms=True),
)


def measured(record: Record, choice: PolicyChoice) -> dict[str, float]:
    began = time.perf_counter()
    return simulate(record, choice).measures() | {"seconds": time.perf_counter() - began}


def as_booked(day: Day) -> Day:
    """With no recorded times, every case takes exactly as long as booked."""
    cases = (replace(case, actual_start=None, actual_end=None) for case in day.cases)
    return replace(day, cases=tuple(cases))


def compare(days_in: list[Day], choices: tuple[PolicyChoice, ...]) -> None:
    records, baseline = [Record(day) for day in days_in], None
    for choice in choices:
        done = dict(in_parallel(measured, [(record, choice) for record in records]))
        days = [done[k] for k in range(len(records))]
        baseline = baseline or days
        better = sum(a["total"] < b["total"] for a, b in zip(days, baseline, strict=True))
        slowest = max(day["seconds"] for day in days)
        print(f"{choice.label}: better on {better}/{len(days)}; slowest day {slowest:.1f} s")
        for name, (mean, base, margin) in paired(days, baseline).items():
            share = f"{mean / base - 1:+.1%}" if base else ""
            print(f"  {name:28}{mean:8.2f} {mean - base:+8.2f} +/- {margin or 0:6.2f} {share}")


if __name__ == "__main__":
    every = [read_day(path) for path in day_files(sys.argv[1])]
    print(machine())
    compare(every, CHOICES)
    print("If every case took exactly its booked time:")
    compare([as_booked(day) for day in every], CHOICES[:2])
