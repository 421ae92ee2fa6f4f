"""The policies beside following the list: python -m benchmarks.policies FOLDER"""

import sys
import time

from benchmarks.common import day_files, machine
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


def main(folder: str) -> None:
    records, baseline = [Record(read_day(path)) for path in day_files(folder)], None
    print(machine())
    for choice in CHOICES:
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
    main(sys.argv[1])
