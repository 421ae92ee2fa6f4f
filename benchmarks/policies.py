"""The plans beside an unaided coordinator: python -m benchmarks.policies [FOLDER...] [--paper]

With no folder, it uses the generated days of benchmarks.hospitals. Each day's forecast learns from
the earlier days in its folder. A hospital whose first cases start late is played with delays.
With --paper, the paper's one-room rule is set beside the list instead,
 with real durations and then with booked ones.
"""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean

from benchmarks.common import day_files, parser_with_days, positive, print_setting
from benchmarks.hospitals import given_or_generated
from ortui._advice.forecast.fit_delays import fit_delays
from ortui._domain.events.day_record import DayRecord
from ortui._domain.model.day import Day
from ortui._simulation.paired_statistics import paired
from ortui._simulation.parallel import in_parallel
from ortui._simulation.policies import PolicyChoice
from ortui._simulation.simulate_day import simulate
from ortui._storage.days.day_file import read_day
from ortui._storage.days.earlier_days import read_earlier_days

PLANS = ("candidates", "replan", "advised")
PAPER = (PolicyChoice("in-order"), PolicyChoice("room"), PolicyChoice("periodic"))
TOTAL = "total without cancellations"
SHOWN = (
    TOTAL,
    "overtime minutes",
    "elective waiting minutes",
    "emergency waiting minutes",
    "missed deadlines",
    "violations",
    "instructions beyond placings",
    "reversals",
)


def measured(day: Day, path: Path, choice: PolicyChoice) -> dict[str, float]:
    began = time.perf_counter()
    run = simulate(DayRecord(day), choice, partial(read_earlier_days, path, day.date))
    return run.measures() | {"seconds": time.perf_counter() - began}


def as_booked(day: Day) -> Day:
    """With no recorded times, every case takes exactly as long as booked."""
    cases = (replace(case, actual_start=None, actual_end=None) for case in day.cases)
    return replace(day, cases=tuple(cases))


def compare(days_in: dict[Path, Day], choices: Sequence[PolicyChoice], jobs: int | None) -> None:
    """The first choice is the baseline."""
    baseline = None
    for choice in choices:
        tasks = [(day, path, choice) for path, day in days_in.items()]
        done = dict(in_parallel(measured, tasks, jobs))
        days = [done[k] for k in range(len(tasks))]
        baseline = baseline or days
        better = sum(a[TOTAL] < b[TOTAL] - 1e-6 for a, b in zip(days, baseline, strict=True))
        seconds = fmean(day["seconds"] for day in days)
        print(f"{choice.label}: better on {better}/{len(days)}; {seconds:.1f} s a day")
        differences = paired(days, baseline)
        for name in SHOWN:
            mean, base, margin = differences[name]
            share = f"{mean / base - 1:+.1%}" if base else ""
            change = f"{mean - base:+8.2f} +/- {margin or 0:6.2f}"
            print(f"  {name:30}{mean:8.2f} {change} {share}", flush=True)


def main() -> None:
    parser = parser_with_days(__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--paper", action="store_true")
    parser.add_argument("--policy", action="append", help="only these, beside first-free")
    parser.add_argument("--jobs", type=positive, metavar="N", help="days to play at once")
    arguments = parser.parse_args()
    print_setting()
    with given_or_generated(arguments.folders, arguments.days) as folders:
        for folder in folders:
            days = {path: read_day(path) for path in day_files(folder)[: arguments.days]}
            print(f"\n{folder.resolve().name}")
            delays = bool(fit_delays(days.values()).usual_lateness(emergency=False, first=True))
            names = ("first-free", *(arguments.policy or PLANS))
            plans = [PolicyChoice(name, delays=delays) for name in names]
            compare(days, PAPER if arguments.paper else plans, arguments.jobs)
            if arguments.paper:
                print("If every case took exactly its booked time:")
                compare(
                    {path: as_booked(day) for path, day in days.items()}, PAPER[:2], arguments.jobs
                )


if __name__ == "__main__":
    main()
