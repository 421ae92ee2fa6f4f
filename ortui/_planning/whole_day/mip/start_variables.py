"""The program's start variables, and the sums of them that every row is made of.

A variable says that a case starts *at* a time. Variables for starting *by* a time need an eighth of
the entries, but their root relaxation is far slower, by simplex or by interior point.
"""

from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

import numpy as np

from ortui._domain.model.site import EQUAL, LOAD_PERIOD, Site
from ortui._domain.schedule.shared_resources import pools
from ortui._planning.costs.tables import OUT, Array, Rank
from ortui._planning.whole_day.mip.program import Program, Term, ranges
from ortui._planning.whole_day.problem import Choices, Problem


def total_quantum(site: Site) -> float:
    """The largest amount of which every total at this site is a whole multiple."""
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


class StartBlock(NamedTuple):
    """A binary for each start of one case, in one room or in any."""

    case: int
    """Its place in the tables."""
    times: Array
    columns: Array

    def between(self, after: Array | int, by: Array | int) -> Term:
        """A row for each pair: 1 if the case starts later than `after` and no later than `by`.

        At least one of the two is an array.
        """
        first = self.times.searchsorted(after, "right")
        counts = np.maximum(self.times.searchsorted(by, "right") - first, 0)
        return Term(self.columns[ranges(first, counts)], 1.0, np.arange(len(counts)).repeat(counts))

    def weighted(self, values: Array) -> Term:
        """For a single row: the value that belongs to the case's start, or 0 if it has none."""
        return Term(self.columns, values)


class CaseColumns(NamedTuple):
    """One case's columns, as the tree splits them."""

    anywhere: StartBlock
    rooms: list[Array]
    cancelled: Array
    """One column, or none if it cannot be cancelled."""

    def renumbered(self, new: Array) -> "CaseColumns":
        anywhere = self.anywhere._replace(columns=new[self.anywhere.columns])
        return CaseColumns(anywhere, [new[room] for room in self.rooms], new[self.cancelled])


class StartVariables:
    """A binary for each case, room and start, and one for each case that may be cancelled.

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
        self.in_room: dict[int, StartBlock] = {}
        """By case or relocation."""
        self.anywhere: dict[int, StartBlock] = {}
        """By case, whatever its room."""
        self.cancelled: dict[int, int] = {}
        """By optional case: the column that is set if it has no start."""
        self.room_penalties: dict[int, Array] = {}
        """By room: the columns of its overtime and interchanges."""
        self.quantum = max(total_quantum(tables.site), EQUAL)
        self._price_ties()

    def _movement(self, place: int | Array, times: Array) -> Array:
        was = self.tables.owner_start[place]
        return np.asarray(np.abs(times - was) * (was != OUT))

    def _price_ties(self) -> None:
        """Price room moves and movement below half a quantum in all, so they only break ties."""
        most_movement = sum(
            max(int(self._movement(place, times).max()) for place, times in own.items())
            for own in self.open.values()
        )
        most_movement += int(self._movement(self.base != OUT, self.base[self.base != OUT]).sum())
        self.room_move_cost = 0.5 * self.quantum / (self.problem.room_moves + 1)
        self.movement_cost = self.room_move_cost / (most_movement + 1)

    def objective(self, rank: Rank) -> float:
        """What the program would charge a schedule of this rank."""
        ties = self.room_move_cost * rank.room_moves + self.movement_cost * rank.movement
        return round(rank.total / self.quantum) * self.quantum + ties

    def declare(self, case: int, costs: dict[int, Array]) -> None:
        """Add a case's columns. `costs` are by room and start."""
        program, blocks = self.program, []
        for place, times in self.open[case].items():
            cost = costs[place] + self.movement_cost * self._movement(place, times)
            if place != case:
                cost += self.room_move_cost
            self.in_room[place] = StartBlock(place, times, program.add_columns(cost))
            blocks.append(self.in_room[place])
        self.anywhere[case] = blocks[0] if len(blocks) == 1 else self._summed(case, blocks)
        taken = [Term(self.anywhere[case].columns)]
        if case in self.optional:
            self.cancelled[case] = program.add_column(self.tables.site.penalties.cancellation)
            taken.append(Term(self.cancelled[case]))
        program.add_row(taken, 1, 1)

    def _summed(self, case: int, blocks: list[StartBlock]) -> StartBlock:
        """Add a variable for each start in any room. They shorten rows that ignore the room."""
        times = np.unique(np.concatenate([block.times for block in blocks]))
        sums = self.program.add_columns(np.zeros(len(times)))
        parts = [Term(block.columns, 1.0, times.searchsorted(block.times)) for block in blocks]
        self.program.add_rows([*parts, Term(sums, -1)], np.zeros(len(times)), 0)
        return StartBlock(case, times, sums)

    def case_columns(self) -> list[CaseColumns]:
        return [
            CaseColumns(
                self.anywhere[case],
                [self.in_room[place].columns for place in own],
                np.array([self.cancelled[case]] if case in self.cancelled else [], int),
            )
            for case, own in self.open.items()
        ]

    def columns_by_room(self) -> dict[int, Array]:
        """The columns that concern one room alone, if no case has a choice of room."""
        parts = {room: [columns] for room, columns in self.room_penalties.items()}
        for own, case in zip(self.open.values(), self.case_columns(), strict=True):
            parts[self.tables.room[min(own)]] += [*case.rooms, case.cancelled]
        return {room: np.concatenate(columns) for room, columns in parts.items()}

    def rounded(self, values: Array, noise: np.random.Generator) -> Array:
        """Round a relaxed solution to starts within the cap on room moves. They may overlap."""
        starts, tables, moves = self.base.copy(), self.tables, []
        for case, own in self.open.items():
            shares = np.array([values[self.in_room[place].columns].sum() for place in own]).clip(0)
            if shares.sum() < 0.5:
                continue
            places = list(own)
            place = places[(shares * noise.uniform(0.3, 1, len(shares))).argmax()]
            _, times, columns = self.anywhere[case]
            starts[place] = times @ values[columns] / shares.sum()
            if place >= tables.case_count:
                moves.append((shares[places.index(place)] * noise.uniform(0.5, 1), place))
        spare = self.problem.room_moves - len(tables.relocations_used(self.base))
        for _, relocation in sorted(moves, reverse=True)[spare:]:
            starts[tables.owner[relocation]], starts[relocation] = starts[relocation], OUT
        return starts

    def decode(self, values: Array) -> Array:
        """The schedule that a whole-number solution stands for."""
        starts = self.base.copy()
        for place, times, columns in self.in_room.values():
            started = values[columns] > 0.5
            if started.any():
                starts[place] = times[started.argmax()]
        return starts
