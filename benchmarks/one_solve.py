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


def main(method: str, path: str, at: str, step: str, seconds: str) -> dict[str, Any]:
    view, limit = load_view(path, at, int(step)), float(seconds)
    if method in ("printed", "cp_sat"):
        solve = importlib.import_module(f"benchmarks.baselines.{method}").solve
        began = time.perf_counter()
        problem = Problem(view, Limits())
        status, starts = solve(problem, limit)
        took = time.perf_counter() - began
        total = None if starts is None else problem.rank(starts).total
        return {"status": status, "total": total, "seconds": took}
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

    result = optimise(
        view, time_limit=limit, **({"on_progress": weigh} if method == "weighed" else {})
    )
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
