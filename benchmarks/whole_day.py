"""The whole-day search beside its baselines: python -m benchmarks.whole_day FOLDER [PART...]"""

import json
import subprocess
import sys
import time
from pathlib import Path
from statistics import mean
from typing import Any

from benchmarks.common import ROOT, day_files, geometric_mean, keep, machine

Row = dict[str, Any]

PRINTED_LIMIT = 20
"""Runs cut short count at this limit, so the printed model's mean is a lower bound."""


def run(method: str, day: Path, at: str, step: int, seconds: float) -> Row:
    arguments = [method, str(day.resolve()), at, str(step), str(seconds)]
    began = time.perf_counter()
    command = [sys.executable, "-m", "benchmarks.one_solve", *arguments]
    row = json.loads(subprocess.check_output(command, cwd=ROOT))
    row |= {"wall": time.perf_counter() - began, "method": method, "day": day.name, "at": at}
    keep("whole_day", row | {"step": step, "limit": seconds})
    return row


def settled(rows: list[Row]) -> int:
    return sum(row["status"] in ("optimal", "infeasible") for row in rows)


def coarse(days: list[Path]) -> None:
    rows: dict[str, list[Row]] = {m: [] for m in ("ortui", "one_process", "cp_sat", "printed")}
    for day in days:
        for at in ("10:00", "12:00", "14:00"):
            for method, found in rows.items():
                found.append(run(method, day, at, 15, PRINTED_LIMIT if method == "printed" else 60))
    print("10:00, 12:00 and 14:00 on the 15-minute grid; geometric means")
    for method, found in rows.items():
        pairs = zip(found, rows["ortui"], strict=True)
        differ = sum(
            settled([a, b]) == 2 and abs((a["total"] or 0) - (b["total"] or 0)) > 1e-5
            for a, b in pairs
        )
        search, wall = (geometric_mean(row[key] for row in found) for key in ("seconds", "wall"))
        print(
            f"  {method:12} settled {settled(found)}/{len(found)}, {differ} differ; search "
            f"{search:.3f} s, process {wall:.2f} s; "
            f"slowest {max(r['seconds'] for r in found):.1f} s"
        )


def fine(days: list[Path]) -> None:
    long, short = ([run("ortui", day, "10:00", 5, limit) for day in days] for limit in (60, 3))
    pairs = [(a["total"], b["total"]) for a, b in zip(long, short, strict=True) if a["total"]]
    excess = mean(b for _, b in pairs) / mean(map(min, pairs)) - 1
    print(f"10:00 on the 5-minute grid: {settled(long)}/{len(days)} settled within 60 s")
    print(f"  after 3 s the mean total is {excess:.2%} above the best known")
    print(f"  longest run with a 3 s limit: {max(row['seconds'] for row in short):.2f} s")


def hindsight(days: list[Path]) -> None:
    rows = [run("ortui", day, "hindsight", 5, 10) for day in days]
    feasible = [row for row in rows if row["total"] is not None]
    print(f"hindsight, 10 s: {len(feasible)}/{len(rows)} feasible, {settled(rows)} settled")
    print(f"  {sum(row['cancelled'] for row in feasible)} cancellations in all")


def gap(days: list[Path]) -> None:
    for day in days[::9]:
        row = run("ortui", day, "hindsight", 5, 120)
        share = 1 - row["bound"] / row["total"] if row["total"] else float("nan")
        print(f"hindsight, 120 s, {day.name}: {row['status']}, {row['total']}, gap {share:.1%}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (coarse, fine, hindsight, gap)}
    print(machine())
    for name in sys.argv[2:] or parts:
        parts[name](day_files(sys.argv[1]))
