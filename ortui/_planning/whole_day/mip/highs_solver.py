"""Setting up HiGHS, and running its own MIP solver.

The search uses that solver only to decide feasibility, where its presolve does most of the work.
"""

from typing import NamedTuple

import highspy
import numpy as np

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.mip.start_variables import StartVariables

SCALE = 1000.0
"""Lifts the cost of a minute's movement clear of the solver's tolerances."""

_STATUS = highspy.HighsModelStatus
_PROBING, _ENUMERATION = 1 << 15, 1 << 16

QUICK_START = {
    "presolve_rule_off": _PROBING | _ENUMERATION,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
}
"""Options that skip the slowest of the MIP solver's preparations."""


class Outcome(NamedTuple):
    conclusive: bool
    """True if the schedule is as good as was asked for, or if none exists."""
    schedule: Array | None


INFEASIBLE = Outcome(True, None)


def new_solver(**options: str | float) -> highspy.Highs:
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        _check(solver.setOptionValue(name, value), name)
    return solver


def solve(variables: StartVariables | None, seconds: float, within: float) -> Outcome:
    """Find a schedule whose objective is at most `within` above the optimum, in `seconds`."""
    if variables is None:
        return INFEASIBLE
    if not variables.open:
        return Outcome(True, variables.base)
    solver = new_solver(
        time_limit=max(seconds, 0.01),
        mip_rel_gap=0.0,
        mip_abs_gap=within * SCALE,
        mip_pscost_minreliable=0,
        **QUICK_START,
    )
    load_program(solver, variables)
    _check(solver.run(), "to solve")
    status, info = solver.getModelStatus(), solver.getInfo()
    if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
        return INFEASIBLE
    if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
        return Outcome(False, None)
    schedule = variables.decode(np.array(solver.getSolution().col_value))
    return Outcome(status == _STATUS.kOptimal, schedule)


def _check(status: highspy.HighsStatus, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS refused {what}")


def load_program(solver: highspy.Highs, variables: StartVariables) -> None:
    """Pass the whole program to a solver, with its costs times `SCALE`."""
    program = variables.program
    (cost, low, high, whole), matrix = program.columns(), program.matrix
    row_low, row_high = program.rows()
    status = solver.passModel(
        program.column_count,
        program.row_count,
        len(matrix.values),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        program.offset * SCALE,
        cost * SCALE,
        low,
        high,
        row_low,
        row_high,
        matrix.starts,
        matrix.columns,
        matrix.values,
        whole.astype(np.int32),
    )
    _check(status, "the model")
