"""HiGHS as a function from a program to an outcome."""

from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.mip.starts import Starts

_SCALE = 1000.0
"""Lifts the cost of a minute's movement clear of the solver's tolerances."""

_STATUS = highspy.HighsModelStatus
_PROBING, _ENUMERATION = 1 << 15, 1 << 16

# The relaxation is tight and a good schedule is given, so the time goes on the tree alone.
_TUNING: dict[str, Any] = {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 50,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Outcome(NamedTuple):
    settled: bool
    """The schedule is optimal within the choices, or there is none."""
    schedule: Array | None
    bound: float


INFEASIBLE = Outcome(True, None, np.inf)


class Watch(NamedTuple):
    """How a solve talks to the outside while it runs."""

    on_schedule: Callable[[Array], None]
    on_bound: Callable[[float], None]
    better: Callable[[], Array | None]
    """A schedule found elsewhere since the last call."""


def solve(
    starts: Starts | None,
    seconds: float,
    *,
    begin: Array | None = None,
    nodes: int | None = None,
    within: float | None = None,
    probe: bool = False,
    watch: Watch | None = None,
) -> Outcome:
    """It stops `within` this much of the optimum; by default, at the optimum with ties settled.

    `probe` allows the slow presolve rules, which pay only on a hard program.
    """
    if starts is None:
        return INFEASIBLE
    if not starts.open:
        return Outcome(True, starts.base, starts.program.offset)
    solver = _load(starts)
    gap = _SCALE * (0.5 * starts.movement_cost if within is None else within)
    limits = {"time_limit": max(seconds, 0.01), "mip_max_nodes": nodes or 2**31 - 1}
    limits["presolve_rule_off"] = 0 if probe else _PROBING | _ENUMERATION
    for name, value in {"mip_rel_gap": 0.0, "mip_abs_gap": gap, **limits, **_TUNING}.items():
        _check(solver.setOptionValue(name, value), name)
    if watch:
        _subscribe(solver, starts, watch)
    # Given only the starts, HiGHS would complete them in a solve that reports a bound of its own.
    if begin is not None and (values := _complete(starts, begin)):
        solver.setSolution(len(values), np.arange(len(values), dtype=np.int32), np.array(values))
    _check(solver.run(), "to solve")
    status, info = solver.getModelStatus(), solver.getInfo()
    if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
        return INFEASIBLE
    found = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    schedule = starts.decode(np.array(solver.getSolution().col_value)) if found else None
    settled = status == _STATUS.kOptimal and found
    return Outcome(settled, schedule, _total_bound(starts, info.mip_dual_bound))


def _total_bound(starts: Starts, objective: float) -> float:
    """The objective also holds the cost of movement, which is below half a quantum."""
    return objective / _SCALE - 0.5 * starts.quantum


def _subscribe(solver: highspy.Highs, starts: Starts, watch: Watch) -> None:
    def improved(event: Any) -> None:
        watch.on_schedule(starts.decode(np.array(event.data_out.mip_solution)))

    def progressed(event: Any) -> None:
        watch.on_bound(_total_bound(starts, event.data_out.mip_dual_bound))

    def asked(event: Any) -> None:
        if (schedule := watch.better()) is not None and (values := _complete(starts, schedule)):
            event.data_in.setSolution(np.array(values))

    solver.cbMipImprovingSolution.subscribe(improved)
    solver.cbMipInterrupt.subscribe(progressed)
    solver.cbMipUserSolution.subscribe(asked)


def _complete(starts: Starts, schedule: Array) -> list[float]:
    """Every column's value for a schedule; empty if it lies outside the program."""
    solver = _load(starts)
    columns, values = starts.encode(schedule)
    solver.changeColsBounds(len(columns), columns, values, values)
    solver.run()
    if solver.getModelStatus() != _STATUS.kOptimal:
        return []
    return list(solver.getSolution().col_value)


def _check(status: highspy.HighsStatus, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS refused {what}")


def _load(starts: Starts) -> highspy.Highs:
    program = starts.program
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    (cost, low, high, whole), matrix = program.columns(), program.matrix
    row_low, row_high = program.rows()
    status = solver.passModel(
        program.column_count,
        program.row_count,
        len(matrix.values),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        program.offset * _SCALE,
        cost * _SCALE,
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
    return solver
