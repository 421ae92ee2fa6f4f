"""HiGHS's own mixed-integer solver, for questions of feasibility, where its presolve shines."""

from typing import NamedTuple

import highspy
import numpy as np

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.mip.starts import Starts

SCALE = 1000.0
"""Lifts the cost of a minute's movement clear of the solver's tolerances."""

_STATUS = highspy.HighsModelStatus
_PROBING, _ENUMERATION = 1 << 15, 1 << 16


class Outcome(NamedTuple):
    settled: bool
    """The schedule is as good as was asked for, or there is none."""
    schedule: Array | None


INFEASIBLE = Outcome(True, None)


def new_solver(**options: str | float) -> highspy.Highs:
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        _check(solver.setOptionValue(name, value), name)
    return solver


def solve(starts: Starts | None, seconds: float, within: float) -> Outcome:
    """A schedule `within` so much of the optimum."""
    if starts is None:
        return INFEASIBLE
    if not starts.open:
        return Outcome(True, starts.base)
    solver = new_solver(
        time_limit=max(seconds, 0.01),
        mip_rel_gap=0.0,
        mip_abs_gap=within * SCALE,
        presolve_rule_off=_PROBING | _ENUMERATION,
        mip_detect_symmetry=False,
        mip_pscost_minreliable=0,
        mip_heuristic_run_feasibility_jump=False,
    )
    _load(solver, starts)
    _check(solver.run(), "to solve")
    status, info = solver.getModelStatus(), solver.getInfo()
    if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
        return INFEASIBLE
    if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
        return Outcome(False, None)
    schedule = starts.decode(np.array(solver.getSolution().col_value))
    return Outcome(status == _STATUS.kOptimal, schedule)


def _check(status: highspy.HighsStatus, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS refused {what}")


def _load(solver: highspy.Highs, starts: Starts) -> None:
    program = starts.program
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
