"""A program's linear relaxation, which HiGHS re-solves from its last basis.

A row is given to HiGHS only once a solution violates it. Holding back columns in the same way,
until they price in, gains nothing clear.
"""

import time
from typing import NamedTuple

import highspy
import numpy as np

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.mip.highs_solver import SCALE, new_solver
from ortui._planning.whole_day.mip.program import Program, ranges

_STATUS = highspy.HighsModelStatus
_NO_LIMIT = 2**31 - 1
_VIOLATION_TOLERANCE = 1e-6
_STEEPEST_EDGE = 2


class UnsolvedError(Exception):
    """Time ran out, or HiGHS gave up."""


class Solution(NamedTuple):
    bound: float
    values: Array
    reduced_costs: Array
    complete: bool
    """False if it violates rows that HiGHS has not been given."""


class Relaxation:
    def __init__(self, program: Program) -> None:
        self.program, matrix = program, program.matrix
        cost, self.low, self.high, _ = program.columns()
        self.row_low, self.row_high = program.rows()
        by_column = matrix.columns.argsort(stable=True)
        self._rows, self._values = matrix.rows[by_column], matrix.values[by_column]
        self._firsts = matrix.columns[by_column].searchsorted(np.arange(len(cost) + 1))
        self.active_rows = np.zeros(0, int)
        """The rows that HiGHS has, in its order."""
        self._idle = np.zeros(0, int)
        """For how many solves each has had slack."""
        self.stop_at = np.inf
        self.solver = new_solver(presolve="off", simplex_dual_edge_weight_strategy=_STEEPEST_EDGE)
        none = np.zeros(0, np.int32)
        self.solver.addCols(len(cost), cost * SCALE, self.low, self.high, 0, none, none, [])
        self._activate(np.flatnonzero(self.row_low == self.row_high))

    def restrict(self, low: Array, high: Array) -> None:
        """Set the bounds of every column."""
        changed = np.flatnonzero((low != self.low) | (high != self.high)).astype(np.int32)
        self.solver.changeColsBounds(len(changed), changed, low[changed], high[changed])
        self.low, self.high = low, high

    def solve(self, cutoff: float, rounds: int | None = None) -> Solution | None:
        """Solve and add violated rows, up to `rounds` times. None if nothing is below `cutoff`."""
        rounds = rounds or _NO_LIMIT
        while (bound := self.estimate(cutoff, _NO_LIMIT)) < cutoff:
            solution = self.solver.getSolution()
            values = np.array(solution.col_value)
            violated, rounds = self._violated_rows(values), rounds - 1
            if len(violated) and rounds:
                self._activate(violated)
                continue
            return Solution(bound, values, np.array(solution.col_dual) / SCALE, not len(violated))
        return None

    def estimate(self, cutoff: float, iterations: int) -> float:
        """The objective after at most so many iterations: a sure bound only if they sufficed."""
        solver, offset = self.solver, self.program.offset
        solver.setOptionValue("objective_bound", (cutoff - offset) * SCALE)
        solver.setOptionValue("simplex_iteration_limit", iterations)
        for _ in range(2):
            if (left := self.stop_at - time.monotonic()) <= 0:
                break
            solver.setOptionValue("time_limit", solver.getRunTime() + left)  # its clock runs on
            solver.run()
            status = solver.getModelStatus()
            if status in (_STATUS.kInfeasible, _STATUS.kObjectiveBound):
                return np.inf
            if status in (_STATUS.kOptimal, _STATUS.kIterationLimit):
                return solver.getObjectiveValue() / SCALE + offset
            if status == _STATUS.kTimeLimit:
                break
            solver.clearSolver()  # a warm start can fail where a cold one does not
        raise UnsolvedError

    def prices(self) -> Array:
        """The last solution's dual value for every row of the program."""
        prices = np.zeros(self.program.row_count)
        prices[self.active_rows] = np.array(self.solver.getSolution().row_dual) / SCALE
        return prices

    def drop_idle_rows(self, solves: int) -> None:
        """Remove the rows that have had slack for over `solves` solves, if over a sixth have."""
        idle = np.flatnonzero(self._idle > solves)
        if 6 * len(idle) > len(self._idle):
            self.solver.deleteRows(len(idle), idle.astype(np.int32))
            self.active_rows, self._idle = (
                np.delete(self.active_rows, idle),
                np.delete(self._idle, idle),
            )

    def _violated_rows(self, values: Array) -> Array:
        used = np.flatnonzero(values)
        counts = self._firsts[used + 1] - self._firsts[used]
        entries = ranges(self._firsts[used], counts)
        amounts = self._values[entries] * values[used].repeat(counts)
        excess = np.bincount(self._rows[entries], amounts, len(self.row_high)) - self.row_high
        self._idle = np.where(
            excess[self.active_rows] < -100 * _VIOLATION_TOLERANCE, self._idle + 1, 0
        )
        excess[self.active_rows] = 0
        violated = excess > _VIOLATION_TOLERANCE
        # Neighbouring rows are for neighbouring minutes, so the worst of a run will do.
        violated[1:] &= excess[1:] > excess[:-1]
        violated[:-1] &= excess[:-1] >= excess[1:]
        return np.flatnonzero(violated)

    def _activate(self, rows: Array) -> None:
        matrix = self.program.matrix
        counts = matrix.starts[rows + 1] - matrix.starts[rows]
        entries = ranges(matrix.starts[rows], counts)
        self.solver.addRows(
            len(rows),
            self.row_low[rows],
            self.row_high[rows],
            len(entries),
            (counts.cumsum() - counts).astype(np.int32),
            matrix.columns[entries],
            matrix.values[entries],
        )
        self.active_rows = np.append(self.active_rows, rows)
        self._idle = np.append(self._idle, np.zeros(len(rows), int))
