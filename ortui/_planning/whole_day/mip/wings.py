"""A stronger bound: rooms that share staff are solved exactly, one wing at a time.

The relaxation lets two rooms each have half an anaesthetist, and most of its shortfall lies there.
Rows that span wings are dropped, and charged for at the relaxation's own prices instead. What a
wing then costs beyond its relaxed cost adds to the bound, whatever the other wings do.
"""

from collections import Counter
from itertools import combinations

import numpy as np

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.mip.exact import ScheduleTree
from ortui._planning.whole_day.mip.program import Program, Term
from ortui._planning.whole_day.mip.starts import Starts
from ortui._planning.whole_day.mip.tree import Tree

_MOST_CASES = 13
"""In one wing, so that its tree can finish."""
_TOLERANCE = 0.02
_SHARED = -1


def wing_of_each_room(starts: Starts) -> Array:
    """Rooms are joined while they stay small, those that share the most first."""
    tables = starts.tables
    users: dict[int, list[int]] = {}
    for case in starts.in_room:
        for resource, _, _ in tables.uses[case]:
            if resource >= tables.pools:
                users.setdefault(resource, []).append(int(tables.room[case]))
    shared = Counter(
        pair for rooms in users.values() for pair in combinations(sorted(rooms), 2)
    ).most_common()
    wings, rooms = np.arange(len(tables.close)), tables.room[list(starts.in_room)]
    for pair, _ in shared:
        first, second = wings[list(pair)]
        if np.isin(wings[rooms], (first, second)).sum() <= _MOST_CASES:
            wings[wings == second] = first
    return wings


class Wings:
    """For a program in which no case has a choice of room, once its root is solved."""

    def __init__(self, whole: ScheduleTree) -> None:
        assert whole.root
        self.starts, self.relaxed = whole.starts, whole.root.bound
        program, matrix = self.starts.program, self.starts.program.matrix
        wings = wing_of_each_room(self.starts)
        self._of_column = np.full(program.column_count, _SHARED)
        for room, columns in self.starts.columns_by_room().items():
            self._of_column[columns] = wings[room]
        lowest = np.full(program.row_count, len(wings))
        highest = np.full(program.row_count, _SHARED)
        np.minimum.at(lowest, matrix.rows, self._of_column[matrix.columns])
        np.maximum.at(highest, matrix.rows, self._of_column[matrix.columns])
        self._of_row = np.where(lowest == highest, highest, _SHARED)
        prices = np.where(self._of_row == _SHARED, whole.prices, 0)
        charged = np.bincount(
            matrix.columns, matrix.values * prices[matrix.rows], len(self._of_column)
        )
        self._cost = program.columns()[0] - charged
        self.trees = [
            self._tree(wing, whole.root.values)
            for wing in np.unique(self._of_column[self._of_column != _SHARED]).tolist()
        ]

    def _tree(self, wing: int, relaxed: Array) -> Tree:
        """Its objective is what the wing costs beyond its part of the relaxed solution."""
        whole, matrix = self.starts.program, self.starts.program.matrix
        columns, rows = self._of_column == wing, self._of_row == wing
        new_column, new_row, entries = columns.cumsum() - 1, rows.cumsum() - 1, rows[matrix.rows]
        program = Program()
        program.offset = -self._cost[columns] @ relaxed[columns]
        _, low, high, _ = whole.columns()[:, columns]
        program.add_columns(self._cost[columns], low, high)
        terms = Term(
            new_column[matrix.columns[entries]],
            matrix.values[entries],
            new_row[matrix.rows[entries]],
        )
        row_low, row_high = whole.rows()[:, rows]
        program.add_rows([terms], row_high, row_low)
        cases = [
            case.renumbered(new_column)
            for case in self.starts.case_columns()
            if columns[case.anywhere.columns[0]]
        ]
        return Tree(program, cases, _TOLERANCE, lambda _: None)

    @property
    def bound(self) -> float:
        return self.relaxed + sum(max(tree.bound, 0) for tree in self.trees)

    def step(self, stop_at: float) -> bool:
        """One node of each unfinished wing. False when none is left."""
        stepped = [tree.step(stop_at) for tree in self.trees]
        return any(stepped)
