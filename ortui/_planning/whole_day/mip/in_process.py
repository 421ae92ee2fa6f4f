"""The whole-day search without child processes."""

import time

from ortui._domain.schedule.view import View
from ortui._planning.whole_day.best_so_far import Findings, Result
from ortui._planning.whole_day.mip.prover import Prover
from ortui._planning.whole_day.problem import Limits, Problem


def optimise_here(
    view: View, *, time_limit: float, limits: Limits | None = None, nodes: int | None = None
) -> Result:
    """On one core, for batch work that has a process to each day.

    Limited by `nodes` rather than by time, it repeats exactly.
    """
    began = time.monotonic()
    findings = Findings(Problem(view, limits or Limits()), began)
    Prover(findings.problem, findings, time_limit, nodes, share=0.5).run()
    findings.improve_fallback(lambda: True)
    return findings.result()
