"""Lower bounds from each room solved by itself, and the starts that they rule out."""

from typing import NamedTuple

import numpy as np

from ortui._planning.costs.added_cost import running_sum
from ortui._planning.costs.tables import OUT, Array, overtime_cost
from ortui._planning.whole_day.problem import Choices, Problem

_MOST_IN_A_SUBSET_SEARCH = 9


class RoomBounds(NamedTuple):
    least: float
    """No feasible schedule within the choices costs less."""
    with_choice: dict[int, Array]
    """By place and choice: no feasible schedule that makes that choice costs less."""

    def keep(self, choices: Choices, ceiling: float) -> Choices:
        """The choices that a schedule with a total of at most `ceiling` could make."""
        limit = min(ceiling + 1e-5, np.finfo(float).max)
        return {case: starts[self.with_choice[case] <= limit] for case, starts in choices.items()}


def room_bounds(problem: Problem, choices: Choices) -> RoomBounds:
    """Bound the total from below by solving each room as if the others had no movable cases.

    A case that leaves its room is charged only its own costs in the other, and the caps on moves
    are ignored.
    """
    tables, alone = problem.tables, problem.alone
    cancellation = tables.site.penalties.cancellation
    times = {case: starts[starts != OUT] for case, starts in choices.items()}
    costs = _own_costs(problem, times)
    leaving = np.full(tables.case_count, np.inf)
    for place, starts in choices.items():
        if place >= tables.case_count:
            case = tables.owner[place]
            leaving[case] = min(leaving[case], costs[place].min(initial=np.inf))
        elif len(starts) > len(times[place]):
            leaving[place] = min(leaving[place], cancellation)
    least = tables.total(alone.starts, alone.load) - cancellation * len(problem.places)
    excess, if_absent = {}, {}
    for members in problem.rooms.values():
        if not (cases := members[members < tables.case_count].tolist()):
            continue
        for case in cases:
            times.setdefault(case, np.zeros(0, int))
            costs.setdefault(case, np.zeros(0))
        room = _solve_room(problem, cases, times, costs, leaving[cases])
        if not np.isfinite(room.least):
            return RoomBounds(
                np.inf, {case: np.full(len(s), np.inf) for case, s in choices.items()}
            )
        least += room.least
        for case, through, absent in zip(cases, room.through, room.without, strict=True):
            excess[case] = through - room.least
            can_leave = np.isfinite(leaving[case])
            if_absent[case] = absent - room.least - leaving[case] if can_leave else np.inf
    with_choice = {}
    for place, starts in choices.items():
        absent = if_absent[tables.owner[place]]
        extra = excess[place] if place < tables.case_count else absent + costs[place]
        extra = extra + alone.department_cost(place, times[place])
        if len(starts) > len(extra):
            extra = np.append(absent + cancellation, extra)
        with_choice[place] = least + extra
    return RoomBounds(float(least), with_choice)


def _least_crowding(problem: Problem, resource: int) -> Array:
    """The least that one more unit adds each minute, whoever else is there."""
    tables = problem.tables
    slack, rate = tables.slack[resource], problem.alone.crowding_rate(resource)
    units = sum(r == resource for case in problem.places for r, _, _ in tables.uses[case])
    for extra in range(1, min(int(slack.max()), units)):
        if not rate.any():
            break
        with_others = np.minimum(rate, problem.alone.crowding_rate(resource, extra))
        rate = np.where(extra < slack, with_others, rate)
    return rate


def _own_costs(problem: Problem, times: Choices) -> dict[int, Array]:
    """By place and start: a lower bound on what it costs, whatever the other movable cases do."""
    tables, costs = problem.tables, {}
    crowding = {pool: running_sum(_least_crowding(problem, pool)) for pool in tables.crowded}
    for case, starts in times.items():
        cost = tables.shift_cost(case, starts)
        cost += tables.swap_cost * problem.alone.swaps(case, starts)
        at = starts - tables.origin
        for resource, begin, end in tables.uses[case]:
            if resource in crowding:
                cost += crowding[resource][at + end] - crowding[resource][at + begin]
        costs[case] = cost
    return costs


class _RoomCosts(NamedTuple):
    """The least that one room can cost."""

    least: float
    through: list[Array]
    """For each case, with each of its starts."""
    without: list[float]
    """For each case, when it leaves the room or is cancelled."""


def _solve_room(
    problem: Problem, cases: list[int], times: Choices, costs: dict[int, Array], leaving: Array
) -> _RoomCosts:
    """Bound one room's cost. `leaving` is the least that each case costs if moved or cancelled."""
    if np.isinf(leaving).all() and all(len(times[case]) == 1 for case in cases):
        return _room_without_choice(problem, cases, times, costs)
    # The subset search puts cases one after another, but one of no length can be inside another.
    if len(cases) <= _MOST_IN_A_SUBSET_SEARCH and problem.tables.length[cases].all():
        return _SubsetSearch(problem, cases, times, costs, leaving).solve()
    floors = np.minimum([costs[case].min(initial=np.inf) for case in cases], leaving)
    if not np.isfinite(least := floors.sum()):
        return _RoomCosts(np.inf, [], [])
    through = [least - floor + costs[case] for case, floor in zip(cases, floors, strict=True)]
    return _RoomCosts(least, through, (least - floors + leaving).tolist())


def _room_without_choice(
    problem: Problem, cases: list[int], times: Choices, costs: dict[int, Array]
) -> _RoomCosts:
    """A short cut for a room whose cases have one choice each, as most do for the improver."""
    tables, starts = problem.tables, np.concatenate([times[case] for case in cases])
    planned = tables.reference[cases]
    swaps = np.count_nonzero((planned[:, None] < planned) & (starts[:, None] > starts))
    overtime = _added_overtime(problem, cases, (starts + tables.duration[cases]).max())
    least = float(sum(costs[case][0] for case in cases) + tables.swap_cost * swaps + overtime)
    return _RoomCosts(least, [np.array([least])] * len(cases), [np.inf] * len(cases))


def _added_overtime(problem: Problem, cases: list[int], last_end: Array) -> Array:
    """A lower bound on the overtime cost that one room's cases add, if they end at `last_end`."""
    tables, site = problem.tables, problem.tables.site
    if site.assistants.overtime != "last_end":
        return np.zeros(np.shape(last_end))
    room = tables.room[cases[0]]
    already = problem.overtime_already[room]
    overtime = np.maximum(last_end - tables.close[room], already)
    return np.asarray(overtime_cost(site, overtime) - overtime_cost(site, already))


class _SubsetSearch:
    """Dynamic programming over the set of cases done and the minute the room is free."""

    def __init__(
        self,
        problem: Problem,
        cases: list[int],
        times: Choices,
        costs: dict[int, Array],
        leaving: Array,
    ) -> None:
        self.tables = tables = problem.tables
        self.cases, self.costs, self.sets = cases, costs, 1 << len(cases)
        self.at = {case: times[case] - tables.origin for case in cases}
        self.members = (np.arange(self.sets)[:, None] >> np.arange(len(cases))) & 1 > 0
        self.sizes, reference = self.members.sum(axis=1), tables.reference[cases]
        self.swaps = tables.swap_cost * (
            self.members @ (reference[:, None] > reference).astype(int)
        )
        """By set and case: the interchanges if the case follows the set."""
        self.rest_leaving = np.where(self.members, 0, leaving).sum(axis=1)
        last_ends = np.arange(tables.size) + tables.origin - tables.site.timing.turnover
        self.overtime = _added_overtime(problem, cases, last_ends)

    def _steps(self, size: int) -> list[tuple[int, Array, Array, Array]]:
        """For each case: the sets of this size that it can follow, those sets with it, the cost."""
        layer, steps = self.sizes == size, []
        for k, case in enumerate(self.cases):
            before = np.flatnonzero(layer & ~self.members[:, k])
            cost = self.swaps[before, k, None] + self.costs[case]
            steps.append((case, before[:, None], before[:, None] | 1 << k, cost))
        return steps

    def solve(self) -> _RoomCosts:
        length, layers = self.tables.length, [self._steps(n) for n in range(len(self.cases))]
        done = np.full((self.sets, self.tables.size), np.inf)
        done[0] = 0
        for size, steps in enumerate(layers):
            for case, before, after, cost in steps:
                free = self.at[case] + length[case]
                done[after, free] = np.minimum(
                    done[after, free], done[before, self.at[case]] + cost
                )
            sets = self.sizes == size + 1
            done[sets] = np.minimum.accumulate(done[sets], axis=1)
        rest = self.rest_leaving[:, None] + self.overtime
        finished = (done + rest).min(axis=1)
        through = {case: np.full(len(at), np.inf) for case, at in self.at.items()}
        for size, steps in reversed(list(enumerate(layers))):
            for case, before, after, cost in steps:
                at = self.at[case]
                onward = cost + rest[after, at + length[case]]
                rest[before, at] = np.minimum(rest[before, at], onward)
                least = (done[before, at] + onward).min(axis=0)
                through[case] = np.minimum(through[case], least)
            sets = self.sizes == size
            rest[sets] = np.minimum.accumulate(rest[sets, ::-1], axis=1)[:, ::-1]
        without = [finished[~members].min() for members in self.members.T]
        return _RoomCosts(finished.min(), list(through.values()), without)
