"""The whole-day search beside its baselines: python -m benchmarks.whole_day PART [FOLDER]

Without a folder it uses seeded synthetic days: `sample_days` with rooms fixed, and the busy
hospital of `benchmarks.hospitals` with room moves. Every solve has a process of its own. Rows are
kept in benchmarks/results, and a baseline that has been run on the same problem is not run again,
unless it shares our search.
"""

import argparse
import hashlib
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

from benchmarks.common import RESULTS, ROOT, day_files, geometric_mean, keep, machine
from benchmarks.hospitals import hospital_day
from benchmarks.large_days import side_by_side
from benchmarks.one_solve import BASELINES, SOLVER_PROCESSES
from ortui._domain.events.day_record import DayRecord
from ortui._simulation.engine import play_out
from ortui._storage.days.day_file import write_day

Row = dict[str, Any]

SAME = 1e-5
"""Totals this close are equal."""


class Task(NamedTuple):
    at: str
    step: int
    room_moves: int = 0


def kept(key: Row) -> Row | None:
    path = RESULTS / "whole_day.jsonl"
    rows = map(json.loads, path.read_text().splitlines()) if path.exists() else ()
    return next((row for row in rows if key.items() <= row.items()), None)


def measure(command: list[str], checkout: Path) -> Row:
    began, environment = time.perf_counter(), {**os.environ, "PYTHONPATH": str(checkout)}
    row = json.loads(subprocess.check_output(command, cwd=checkout, env=environment))
    return row | {"wall": time.perf_counter() - began}


def run(method: str, day: Path, task: Task, seconds: float) -> Row:
    """Solve one view. A method that is a folder means the search of the checkout there."""
    digest = hashlib.sha256(day.read_bytes()).hexdigest()[:16]
    key = {"method": method, "day": day.name, "digest": digest, "limit": seconds, **task._asdict()}
    if method in BASELINES and (row := kept(key)):
        return row
    problem = [str(day.resolve()), task.at, str(task.step), str(seconds), str(task.room_moves)]
    command = [sys.executable, "-m", "benchmarks.one_solve"]
    if os.sep in method:
        row = measure([*command, "ortui", *problem], Path(method))
    else:
        row = measure([*command, method, *problem], ROOT)
    keep("whole_day", row | key)
    return row | key


def is_settled(row: Row) -> bool:
    return row["status"] in ("optimal", "infeasible")


def gap(row: Row) -> float:
    return 1 - row["bound"] / row["total"] if row["total"] else 0.0


def total_text(row: Row) -> str:
    """The total, and how far below it the method's bound is, if it reports one."""
    if row["total"] is None:
        return row["status"]
    gap_text = "" if row.get("bound") is None else f" (gap {gap(row):.1%})"
    return f"{row['total']:.2f}{gap_text}"


def proofs(days: list[Path], tasks: list[Task], limit: float, baselines: list[str]) -> None:
    """How many views each method settles within `limit` seconds, and how fast."""
    rows: dict[str, list[Row]] = {method: [] for method in ("ortui", *baselines)}
    for day in days:
        for task in tasks:
            for method, results in rows.items():
                results.append(run(method, day, task, limit))
    for method, results in rows.items():
        both = [
            pair for pair in zip(results, rows["ortui"], strict=True) if all(map(is_settled, pair))
        ]
        differ = sum(abs((a["total"] or 0) - (b["total"] or 0)) > SAME for a, b in both)
        seconds = [row["seconds"] for row in results]
        print(
            f"{method}: settled {sum(map(is_settled, results))}/{len(results)}, {differ} differ; "
            f"search {geometric_mean(seconds):.3f} s, "
            f"process {geometric_mean(row['wall'] for row in results):.2f} s (geometric means); "
            f"slowest {max(seconds):.1f} s, summed {sum(seconds):.0f} s"
        )


def race(days: list[Path], task: Task, ours: float, theirs: float, baselines: list[str]) -> None:
    """Our total after `ours` seconds beside the best baseline's after `theirs`."""
    pairs = []
    for day in days:
        row = run("ortui_with_memory", day, task, ours)
        others = [run(method, day, task, theirs) for method in baselines]
        listed = ", ".join(f"{each['method']} {total_text(each)}" for each in others)
        print(
            f"{day.stem}: ortui {total_text(row)}, {row['status']}, "
            f"{row['seconds']:.1f} s, {row['megabytes']:.0f} MB; {listed}"
        )
        totals = [each["total"] for each in others if each["total"] is not None]
        if totals and row["total"] is not None:
            pairs.append((row, min(totals)))
    if pairs:
        better = sum(row["total"] < best - SAME for row, best in pairs)
        worse = sum(row["total"] > best + SAME for row, best in pairs)
        print(
            f"On the {len(pairs)} days that both can schedule: ortui "
            f"{mean(row['total'] for row, _ in pairs):.2f} with a mean gap of "
            f"{mean(gap(row) for row, _ in pairs):.1%}, the best baseline "
            f"{mean(best for _, best in pairs):.2f}; better on {better}, worse on {worse}"
        )


def forty_rooms(days: list[Path], most: int | None) -> list[Path]:
    """Each four days of ten rooms as one."""
    RESULTS.mkdir(exist_ok=True)
    paths = [RESULTS / f"forty{k + 1}.toml" for k in range(len(days) // 4)][:most]
    for k, path in enumerate(paths):
        write_day(side_by_side(days[4 * k : 4 * k + 4]), path, force=True)
    return paths


def generated_days(part: str) -> list[Path]:
    """The seeded synthetic days for a part."""
    if part in ("fixed", "hindsight"):
        return day_files(ROOT / "sample_days")
    (folder := RESULTS / "busy").mkdir(parents=True, exist_ok=True)
    for number in range(20):
        # Played out, so that at any time of day some cases have started and others wait.
        day = play_out(DayRecord(hospital_day("busy", number))).merged()
        write_day(day, folder / f"{day.date}.toml", force=True)
    return day_files(folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["fixed", "quick", "proof", "forty", "hindsight"])
    parser.add_argument("folder", nargs="?", help="of day files; generated days if left out")
    parser.add_argument("--every", type=int, default=1, help="take every so manyth day")
    parser.add_argument("--days", type=int, help="take no more days than this")
    parser.add_argument(
        "--seconds", type=float, default=60, help="the limit in fixed, proof and hindsight"
    )
    parser.add_argument(
        "--against",
        nargs="*",
        default=["highs_mip"],
        help=f"any of {', '.join([*SOLVER_PROCESSES, *BASELINES])}, or another checkout's path",
    )
    asked = parser.parse_args()
    files = day_files(asked.folder) if asked.folder else generated_days(asked.part)
    every_day = files[:: asked.every]
    days, against = every_day[: asked.days], asked.against
    print(machine())
    if asked.part == "fixed":
        proofs(days, [Task(at, 15) for at in ("10:00", "12:00", "14:00")], asked.seconds, against)
    elif asked.part == "proof":
        proofs(days, [Task("12:00", 15, 3)], asked.seconds, against)
    elif asked.part == "quick":
        race(days, Task("10:00", 5, 3), 3, 30, against)
    elif asked.part == "forty":
        race(forty_rooms(every_day, asked.days), Task("10:00", 5, 10), 10, 100, against)
    else:
        race(days, Task("hindsight", 5), asked.seconds, asked.seconds, against)


if __name__ == "__main__":
    main()
