"""One method on one view, in a process of its own: ortools and highspy cannot share one."""

import importlib
import json
import resource
import sys
import time
from typing import Any

from benchmarks.common import load_view
from ortui._planning.child import warm_up
from ortui._planning.problem import Limits, Problem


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
        from ortui._planning.mip.in_process import optimise_here as optimise
    else:
        warm_up()
        from ortui._planning.whole_day import optimise
    result = optimise(view, time_limit=limit)
    own, child = (resource.getrusage(w) for w in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return {
        "status": result.status,
        "total": result.score.total if result.feasible else None,
        "seconds": result.seconds,
        "bound": result.bound,
        "cancelled": result.score.cancelled,
        "megabytes": (own.ru_maxrss + 2 * child.ru_maxrss) / 1024,
    }


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
