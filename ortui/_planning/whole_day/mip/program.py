"""A mixed-integer program as plain arrays, built a block of rows at a time."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ortui._planning.costs.tables import Array

NONE = -1
"""In a term: this row has no such entry."""


MOST_ENTRIES = 3_000_000
"""Building takes about 100 bytes an entry, and a larger program settles nothing in useful time."""


class TooLargeError(Exception):
    """The matrix has passed the most entries allowed."""


class Term(NamedTuple):
    """`value * column` in each of a block's rows, or in the rows listed."""

    columns: Array | int
    values: Array | float = 1.0
    rows: Array | None = None


class Matrix(NamedTuple):
    """Each entry's row, column and value, and where each row's entries start."""

    starts: Array
    rows: Array
    columns: Array
    values: Array


class Program:
    def __init__(self, most_entries: float = np.inf) -> None:
        self._entries_left = most_entries
        self.offset = 0.0
        self.column_count = self.row_count = 0
        self._columns: list[Array] = []
        self._rows: list[Array] = []
        self._entries: list[tuple[Array, Array, Array]] = []

    def add_columns(
        self, cost: Array, low: Array | float = 0, high: Array | float = 1, *, whole: bool = True
    ) -> Array:
        """Add a column for each cost, integer if `whole`, and return their numbers."""
        block = np.empty((4, len(cost)))
        block[0], block[1], block[2], block[3] = cost, low, high, whole
        self._columns.append(block)
        self.column_count += len(cost)
        return np.arange(self.column_count - len(cost), self.column_count)

    def add_column(self, cost: float) -> int:
        return int(self.add_columns(np.array([cost]))[0])

    def add_indicators(self, costs: list[float]) -> Array:
        """A binary for each threshold of a step function; passing one passes those below it."""
        passed = self.add_columns(np.array(costs, float))
        self.add_rows([Term(passed[1:]), Term(passed[:-1], -1)], np.zeros(len(passed[1:])))
        return passed

    def add_rows(self, terms: list[Term], high: Array, low: Array | float = -np.inf) -> None:
        """`low <= sum of terms <= high`, a row for each entry of `high`."""
        if not len(high):
            return
        own = np.arange(len(high))
        for columns, values, rows in terms:
            rows = own if rows is None else rows
            self._entries_left -= len(rows)
            if self._entries_left < 0:
                raise TooLargeError
            zeros = np.zeros(len(rows), int)
            self._entries.append((rows + self.row_count, columns + zeros, values + zeros))
        self._rows.append(np.array([low + 0.0 * own, high]))
        self.row_count += len(high)

    def add_row(self, terms: list[Term], high: float, low: float = -np.inf) -> None:
        """One row that sums every entry of every term."""
        single = [Term(c, v, np.zeros(np.size(c), int)) for c, v, _ in terms]
        self.add_rows(single, np.array([high], float), low)

    def columns(self) -> Array:
        """Four rows: cost, low, high and whether whole."""
        return np.concatenate([np.zeros((4, 0)), *self._columns], axis=1)

    def rows(self) -> Array:
        """Two rows: low and high."""
        return np.concatenate([np.zeros((2, 0)), *self._rows], axis=1)

    @cached_property
    def matrix(self) -> Matrix:
        """By row, with repeated entries summed and zeros left out. Ask once all rows are in."""
        parts = [(np.zeros(0, int),) * 3, *self._entries]
        rows, columns, values = (np.concatenate(part) for part in zip(*parts, strict=True))
        real, width = columns != NONE, max(self.column_count, 1)
        cells, cell = np.unique(rows[real] * width + columns[real], return_inverse=True)
        sums = np.bincount(cell, values[real], len(cells))
        cells, sums = cells[sums != 0], sums[sums != 0]
        rows, columns = (part.astype(np.int32) for part in np.divmod(cells, width))
        starts = rows.searchsorted(np.arange(self.row_count + 1)).astype(np.int32)
        return Matrix(starts, rows, columns, sums)


def ranges(firsts: Array | np.intp, counts: Array) -> Array:
    """Concatenate `range(firsts[k], firsts[k] + counts[k])` for each k."""
    return np.asarray(np.arange(counts.sum()) + (firsts + counts - counts.cumsum()).repeat(counts))
