"""One method on one view, in a process of its own: ortools and highspy cannot share one."""

import importlib
import json
import os
import sys
import time
from contextlib import suppress
from typing import Any

from benchmarks.common import load_view, megabytes
from ortui._planning.whole_day.child import warm_up
from ortui._planning.whole_day.problem import Limits, Problem
from tests.processes import children_of

BASELINES = {
    "printed": ("printed", {}),
    "cp_sat_tree": ("cp_sat", {"tree": True}),
    "cp_sat_program": ("cp_sat", {}),
    "cp_sat_intervals": ("intervals", {}),
}
"""Each method's module and arguments."""


def main(method: str, path: str, at: str, step: str, seconds: str, moves: str) -> dict[str, Any]:
    view, limit = load_view(path, at, int(step)), float(seconds)
    limits = Limits(max_room_moves=int(moves))
    if method in BASELINES:
        module, arguments = BASELINES[method]
        solve = importlib.import_module(f"benchmarks.baselines.{module}").solve
        began = time.perf_counter()
        problem = Problem(view, limits)
        status, starts = solve(problem, limit, **arguments)
        took = time.perf_counter() - began
        rank = None if starts is None else problem.rank(starts)
        assert rank is None or rank.feasible, "the baseline's model is wrong"
        found = {"status": status, "total": rank and rank.total, "seconds": took}
        return found | {"megabytes": megabytes(os.getpid())}
    if method == "one_process":
        from ortui._planning.whole_day.mip.in_process import optimise_here as optimise
    else:
        warm_up()
        from ortui._planning.whole_day.search import optimise
    peaks: dict[int, float] = {}

    def weigh(_: object) -> None:
        for pid in (os.getpid(), *children_of(os.getpid())):
            with suppress(OSError, IndexError):
                peaks[pid] = megabytes(pid)

    watching = {"on_progress": weigh} if method == "weighed" else {}
    result = optimise(view, time_limit=limit, limits=limits, **watching)
    return {
        "status": result.status,
        "total": result.score.total if result.feasible else None,
        "seconds": result.seconds,
        "bound": result.bound,
        "cancelled": result.score.cancelled,
        "megabytes": sum(peaks.values()),
    }


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
