"""The start variables, and the sums of them that every row is made of."""

from fractions import Fraction
from math import gcd, lcm

import numpy as np

from ortui._domain.site import EQUAL, LOAD_PERIOD, Site
from ortui._planning.costs.tables import OUT, Array
from ortui._planning.whole_day.mip.program import Program, Term
from ortui._planning.whole_day.problem import Choices, Problem


def quantum(site: Site) -> float:
    """Two totals that differ at all differ by a multiple of this."""
    table, weight = site.penalties, site.priorities
    stepped = [
        ("patient", table.patient_earlier + table.patient_later, 1),
        ("holding", table.holding, LOAD_PERIOD),
        ("recovery", table.recovery, LOAD_PERIOD),
        *(
            (name, getattr(table, name), 1)
            for name in ("ward", "assistants", "radiology", "pathology")
        ),
        ("patient", ((0, table.emergency_wait),), 60),
        ("logistics", ((0, table.logistics),), 1),
    ]
    amounts = [Fraction(str(table.cancellation))] + [
        Fraction(str(weight.of(name))) * Fraction(str(cost)) / per
        for name, steps, per in stepped
        for _, cost in steps
    ]
    common = lcm(*(amount.denominator for amount in amounts))
    return gcd(*(int(amount * common) for amount in amounts)) / common or 1.0


class Starts:
    """A binary for each case and start; a case with none set is cancelled.

    Cases left with one choice get no columns: they join the fixed ones in `base`.
    """

    def __init__(self, program: Program, problem: Problem, choices: Choices) -> None:
        self.program, self.problem = program, problem
        self.tables = tables = problem.tables
        self.base = tables.in_force.copy()
        for case, each in choices.items():
            self.base[case] = each[0] if len(each) == 1 else OUT
        self.base_load = tables.load_of(self.base)
        self.times = {case: each[each != OUT] for case, each in choices.items() if len(each) > 1}
        self.optional = {case: bool(choices[case][0] == OUT) for case in self.times}
        self.columns: dict[int, Array] = {}
        self.movement = {
            case: np.abs(times - tables.in_force[case]) * (tables.in_force[case] != OUT)
            for case, times in self.times.items()
        }
        self.quantum = max(quantum(tables.site), EQUAL)
        most = sum(int(moved.max()) for moved in self.movement.values())
        self.movement_cost = 0.5 * self.quantum / (most + 1)
        """So small that movement only ever settles ties."""

    def declare(self, case: int, cost: Array) -> None:
        """Add a case's columns. `cost` is by start, relative to cancelling it."""
        cost = cost + self.movement_cost * self.movement[case]
        own = self.columns[case] = self.program.add_columns(cost)
        self.program.add_row([Term(own)], 1, 1 - self.optional[case])

    def between(self, case: int, after: Array | int, by: Array | int) -> Term:
        """A row for each pair: 1 if the case starts later than `after` and no later than `by`."""
        times = self.times[case]
        inside = (times > np.reshape(after, (-1, 1))) & (times <= np.reshape(by, (-1, 1)))
        rows, chosen = np.nonzero(inside)
        return Term(self.columns[case][chosen], 1.0, rows)

    def weighted(self, case: int, values: Array) -> Term:
        """For a single row: the value that belongs to the case's start, or 0 if cancelled."""
        return Term(self.columns[case], values)

    def encode(self, starts: Array) -> tuple[Array, Array]:
        """The start columns and their values for a schedule."""
        values = [times == starts[case] for case, times in self.times.items()]
        columns = np.concatenate([self.columns[case] for case in self.times])
        return columns.astype(np.int32), np.concatenate(values).astype(float)

    def decode(self, values: Array) -> Array:
        starts = self.base.copy()
        for case, times in self.times.items():
            started = values[self.columns[case]] > 0.5
            starts[case] = times[started.argmax()] if started.any() else OUT
        return starts
