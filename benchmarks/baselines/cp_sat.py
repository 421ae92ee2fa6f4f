"""OR-Tools CP-SAT on two workers, given the project's own tight time-indexed program.

Starts that break a rule by themselves are dropped, costs are whole numbers of quanta, and it is
spared the tie-break on movement.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.mip.formulation import formulate
from ortui._planning.whole_day.problem import Problem


def two_workers(seconds: float) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 2
    solver.parameters.max_time_in_seconds = seconds
    # Its full presolve would take much of the time allowed.
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.max_presolve_iterations = 1
    solver.parameters.symmetry_level = 0
    return solver


def outcome(status: int, schedule: Callable[[], Array]) -> tuple[str, Array | None]:
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return "infeasible" if status == cp_model.INFEASIBLE else "unknown", None
    return "optimal" if status == cp_model.OPTIMAL else "feasible", schedule()


def solve(problem: Problem, seconds: float, *, tree: bool = False) -> tuple[str, Array | None]:
    """With `tree`, both workers search the tree, which proves soonest. Otherwise one improves."""
    variables = formulate(problem, problem.choices(), most_entries=np.inf)
    if variables is None or not variables.open:
        return ("optimal", variables.base) if variables else ("infeasible", None)
    model, matrix = cp_model.CpModel(), variables.program.matrix
    cost, low, high, _ = variables.program.columns()
    integers = [model.new_int_var(int(a), int(b), "") for a, b in zip(low, high, strict=True)]
    bounds = variables.program.rows().clip(-(10**9), 10**9).astype(int).T.tolist()
    columns, values = matrix.columns.tolist(), matrix.values.astype(int).tolist()
    for (begin, end), limits in zip(pairwise(matrix.starts), bounds, strict=True):
        row = model.proto.constraints.add().linear
        row.vars.extend(columns[begin:end])
        row.coeffs.extend(values[begin:end])
        row.domain.extend(limits)
    # Movement is worth under half a quantum, so rounding removes it.
    quanta = np.rint(cost / variables.quantum).astype(int).tolist()
    model.minimize(cp_model.LinearExpr.weighted_sum(integers, quanta))
    solver = two_workers(seconds)
    if tree:
        solver.parameters.subsolvers.extend(["max_lp", "default_lp"])
        solver.parameters.num_full_subsolvers = 2
    status = solver.solve(model)
    return outcome(status, lambda: variables.decode(np.array([solver.value(v) for v in integers])))
