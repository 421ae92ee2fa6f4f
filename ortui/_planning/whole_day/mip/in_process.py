"""The whole-day search without child processes."""

import time

from ortui._domain.schedule.view import View
from ortui._planning.whole_day.best_so_far import BestSoFar, Result
from ortui._planning.whole_day.mip.prover import Prover
from ortui._planning.whole_day.problem import Limits, Problem


def optimise_here(
    view: View, *, time_limit: float, limits: Limits | None = None, nodes: int | None = None
) -> Result:
    """Like `optimise`, but on one core, for batch work that already has a process for each day.

    If `nodes` ends the search before the time limit does, the result is the same on every run.
    """
    began = time.monotonic()
    best_so_far = BestSoFar(Problem(view, limits or Limits()), began)
    Prover(best_so_far.problem, best_so_far, time_limit, nodes, share=0.5).run()
    best_so_far.improve_fallback(lambda: True)
    return best_so_far.result()
