"""The start variables, and the sums of them that every row is made of."""

from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

import numpy as np

from ortui._domain.resources import pools
from ortui._domain.site import EQUAL, LOAD_PERIOD, Site
from ortui._planning.costs.tables import OUT, Array
from ortui._planning.whole_day.mip.program import Program, Term
from ortui._planning.whole_day.problem import Choices, Problem


def quantum(site: Site) -> float:
    """Two totals that differ at all differ by a multiple of this."""
    table, weight = site.penalties, site.priorities
    crowdings = [pool.crowding for pool in pools(site)]
    stepped = [
        ("patient", table.patient_earlier + table.patient_later, 1),
        *((each.stakeholder, each.steps, LOAD_PERIOD) for each in crowdings if each),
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


class Block(NamedTuple):
    """A binary for each start of one case, in one room or in any."""

    case: int
    """Its number in the tables."""
    times: Array
    columns: Array

    def between(self, after: Array | int, by: Array | int) -> Term:
        """A row for each pair: 1 if the case starts later than `after` and no later than `by`."""
        first, end = np.broadcast_arrays(
            self.times.searchsorted(np.atleast_1d(after), "right"),
            self.times.searchsorted(np.atleast_1d(by), "right"),
        )
        counts = np.maximum(end - first, 0)
        rows = np.arange(len(counts)).repeat(counts)
        chosen = np.arange(len(rows)) + (first + counts - counts.cumsum())[rows]
        return Term(self.columns[chosen], 1.0, rows)

    def weighted(self, values: Array) -> Term:
        """For a single row: the value that belongs to the case's start, or 0 if it has none."""
        return Term(self.columns, values)


class Starts:
    """A binary for each case, room and start; a case with none set is cancelled.

    Cases left with one choice get no columns: they join the fixed ones in `base`.
    """

    def __init__(self, program: Program, problem: Problem, choices: Choices) -> None:
        self.program, self.problem = program, problem
        self.tables = tables = problem.tables
        self.base = problem.alone.starts.copy()
        self.open: dict[int, Choices] = {}
        """By case that has a choice: its starts in each room."""
        self.optional: set[int] = set()
        for case, places in problem.places.items():
            own = {place: choices[place] for place in places if len(choices.get(place, ()))}
            if sum(map(len, own.values())) == 1:
                self.base[list(own)] = np.concatenate(list(own.values()))
                continue
            if case in own and own[case][0] == OUT:
                self.optional.add(case)
                own[case] = own[case][1:]
            self.open[case] = {place: times for place, times in own.items() if len(times)}
        self.base_load = tables.load_of(self.base)
        self.in_room: dict[int, Block] = {}
        """By case or guest."""
        self.anywhere: dict[int, Block] = {}
        """By case, whatever its room."""
        self.quantum = max(quantum(tables.site), EQUAL)
        self._price_ties()

    def _movement(self, place: int, times: Array) -> Array:
        was = self.tables.was[place]
        return np.asarray(np.abs(times - was) * (was != OUT))

    def _price_ties(self) -> None:
        """Room moves, then movement, cost so little that they only ever settle ties."""
        most_movement = sum(
            max(int(self._movement(place, times).max()) for place, times in own.items())
            for own in self.open.values()
        )
        movers = sum(max(own) >= self.tables.cases for own in self.open.values())
        most_moves = min(movers, self.problem.room_moves)
        self.room_move_cost = 0.5 * self.quantum / (most_moves + 1)
        self.movement_cost = self.room_move_cost / (most_movement + 1)

    def declare(self, case: int, costs: dict[int, Array]) -> None:
        """Add a case's columns. `costs` are by room and start, relative to cancelling it."""
        program, blocks = self.program, []
        for place, times in self.open[case].items():
            cost = costs[place] + self.movement_cost * self._movement(place, times)
            if place != case:
                cost += self.room_move_cost
            self.in_room[place] = Block(place, times, program.add_columns(cost))
            blocks.append(self.in_room[place])
        self.anywhere[case] = blocks[0] if len(blocks) == 1 else self._summed(case, blocks)
        program.add_row([Term(self.anywhere[case].columns)], 1, int(case not in self.optional))

    def _summed(self, case: int, blocks: list[Block]) -> Block:
        """Most rows do not care about the room, and are far shorter over these sums."""
        times = np.unique(np.concatenate([block.times for block in blocks]))
        sums = self.program.add_columns(np.zeros(len(times)))
        parts = [Term(block.columns, 1.0, times.searchsorted(block.times)) for block in blocks]
        self.program.add_rows([*parts, Term(sums, -1)], np.zeros(len(times)), 0)
        return Block(case, times, sums)

    def encode(self, starts: Array) -> tuple[Array, Array]:
        """The start columns and their values for a schedule."""
        blocks = self.in_room.values()
        columns = np.concatenate([block.columns for block in blocks])
        values = np.concatenate([block.times == starts[block.case] for block in blocks])
        return columns.astype(np.int32), values.astype(float)

    def decode(self, values: Array) -> Array:
        starts = self.base.copy()
        for place, times, columns in self.in_room.values():
            started = values[columns] > 0.5
            if started.any():
                starts[place] = times[started.argmax()]
        return starts
