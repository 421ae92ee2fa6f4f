"""A lower bound that is stronger than the relaxation's, for days with rooms fixed.

The relaxation lets two rooms each have half an anaesthetist, and most of its gap comes from that.
So rooms that share staff form a *cluster*, and each cluster is solved exactly. Rows that span
clusters are dropped, and charged at the relaxation's dual prices instead. Whatever a cluster then
costs beyond its share of the relaxed solution adds to the bound. Clusters use our branch and bound,
since HiGHS's MIP solver is slower on them.
"""

from collections import Counter
from itertools import combinations

import numpy as np

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.mip.branch_and_bound import BranchAndBound
from ortui._planning.whole_day.mip.program import Program, Term
from ortui._planning.whole_day.mip.schedule_tree import ScheduleTree
from ortui._planning.whole_day.mip.start_variables import StartVariables

_MOST_CASES = 13
"""In one cluster, so that its tree can finish."""
_TOLERANCE = 0.02
_SHARED = -1
"""Marks a row or column that belongs to no one cluster."""


def cluster_of_each_room(variables: StartVariables) -> Array:
    """Number each room's cluster. Rooms that share the most staff join first, up to a size."""
    tables = variables.tables
    users: dict[int, list[int]] = {}
    for case in variables.in_room:
        for resource, _, _ in tables.uses[case]:
            if resource >= tables.pool_count:
                users.setdefault(resource, []).append(int(tables.room[case]))
    shared = Counter(
        pair for rooms in users.values() for pair in combinations(sorted(rooms), 2)
    ).most_common()
    clusters, rooms = np.arange(len(tables.close)), tables.room[list(variables.in_room)]
    for pair, _ in shared:
        first, second = clusters[list(pair)]
        if np.isin(clusters[rooms], (first, second)).sum() <= _MOST_CASES:
            clusters[clusters == second] = first
    return clusters


class LagrangianBound:
    """Built from a tree whose root is solved, in which no case has a choice of room."""

    def __init__(self, day_tree: ScheduleTree) -> None:
        assert day_tree.root
        self.variables, self.relaxed = day_tree.variables, day_tree.root.bound
        program, matrix = self.variables.program, self.variables.program.matrix
        clusters = cluster_of_each_room(self.variables)
        self._of_column = np.full(program.column_count, _SHARED)
        for room, columns in self.variables.columns_by_room().items():
            self._of_column[columns] = clusters[room]
        lowest = np.full(program.row_count, len(clusters))
        highest = np.full(program.row_count, _SHARED)
        np.minimum.at(lowest, matrix.rows, self._of_column[matrix.columns])
        np.maximum.at(highest, matrix.rows, self._of_column[matrix.columns])
        self._of_row = np.where(lowest == highest, highest, _SHARED)
        prices = np.where(self._of_row == _SHARED, day_tree.prices, 0)
        charged = np.bincount(
            matrix.columns, matrix.values * prices[matrix.rows], len(self._of_column)
        )
        self._cost = program.columns()[0] - charged
        self.trees = [
            self._tree(cluster, day_tree.root.values)
            for cluster in np.unique(self._of_column[self._of_column != _SHARED]).tolist()
        ]

    def _tree(self, cluster: int, relaxed: Array) -> BranchAndBound:
        """One cluster's tree. Its objective is the cost beyond its share of `relaxed`."""
        day, matrix = self.variables.program, self.variables.program.matrix
        columns, rows = self._of_column == cluster, self._of_row == cluster
        new_column, new_row, entries = columns.cumsum() - 1, rows.cumsum() - 1, rows[matrix.rows]
        program = Program()
        program.offset = -self._cost[columns] @ relaxed[columns]
        _, low, high, _ = day.columns()[:, columns]
        program.add_columns(self._cost[columns], low, high)
        terms = Term(
            new_column[matrix.columns[entries]],
            matrix.values[entries],
            new_row[matrix.rows[entries]],
        )
        row_low, row_high = day.rows()[:, rows]
        program.add_rows([terms], row_high, row_low)
        cases = [
            case.renumbered(new_column)
            for case in self.variables.case_columns()
            if columns[case.anywhere.columns[0]]
        ]
        return BranchAndBound(program, cases, _TOLERANCE, lambda _: None)

    @property
    def bound(self) -> float:
        return self.relaxed + sum(max(tree.bound, 0) for tree in self.trees)

    def step(self, stop_at: float) -> bool:
        """Solve one node of each unfinished cluster. Return False when none is left."""
        stepped = [tree.step(stop_at) for tree in self.trees]
        return any(stepped)
