"""One method on one view, in a process of its own: ortools and highspy cannot share one."""

import importlib
import json
import os
import sys
import time
from contextlib import suppress
from typing import Any

from benchmarks.common import load_view, megabytes
from ortui._domain.schedule.view import View
from ortui._planning.whole_day import child
from ortui._planning.whole_day.problem import Limits, Problem
from tests.processes import children_of

BASELINES = {
    "printed": ("printed", {}),
    "cp_sat_tree": ("cp_sat", {"tree": True}),
    "cp_sat_program": ("cp_sat", {}),
    "cp_sat_intervals": ("intervals", {}),
}
"""Methods that replace the whole search: each one's module and arguments."""

SOLVER_PROCESSES = {
    "highs_mip": "benchmarks.baselines.highs_mip",
    "no_lagrangian": "benchmarks.baselines.no_lagrangian",
}
"""Methods that replace only what the search's child processes run."""


def solve_baseline(method: str, view: View, limits: Limits, seconds: float) -> dict[str, Any]:
    module, arguments = BASELINES[method]
    solve = importlib.import_module(f"benchmarks.baselines.{module}").solve
    began = time.perf_counter()
    problem = Problem(view, limits)
    status, starts = solve(problem, seconds, **arguments)
    took = time.perf_counter() - began
    rank = None if starts is None else problem.rank(starts)
    assert rank is None or rank.feasible, "the baseline's model is wrong"
    return {
        "status": status,
        "total": rank and rank.total,
        "seconds": took,
        "megabytes": megabytes(os.getpid()),
    }


def solve_with_search(method: str, view: View, limits: Limits, seconds: float) -> dict[str, Any]:
    """`ortui`, `ortui_with_memory` (which takes a little time to measure), or a solver process."""
    if method not in ("ortui", "ortui_with_memory"):
        child.SOLVER_MODULE = SOLVER_PROCESSES[method]
    child.warm_up()
    # Imported only now, as the command does, so that the child starts meanwhile.
    from ortui._planning.whole_day.search import optimise

    peaks: dict[int, float] = {}

    def note_memory(_: object) -> None:
        for pid in (os.getpid(), *children_of(os.getpid())):
            with suppress(OSError, IndexError):
                peaks[pid] = megabytes(pid)

    on_progress = note_memory if method == "ortui_with_memory" else None
    result = optimise(view, time_limit=seconds, limits=limits, on_progress=on_progress)
    if result.trouble:
        sys.exit(f"{method}: {result.trouble}")
    return {
        "status": result.status,
        "total": result.score.total if result.feasible else None,
        "seconds": result.seconds,
        "bound": result.bound,
        "cancelled": result.score.cancelled,
        "megabytes": sum(peaks.values()),
    }


def main(method: str, path: str, at: str, step: str, seconds: str, moves: str) -> dict[str, Any]:
    solve = solve_baseline if method in BASELINES else solve_with_search
    view, limits = load_view(path, at, int(step)), Limits(max_room_moves=int(moves))
    return solve(method, view, limits, float(seconds))


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
