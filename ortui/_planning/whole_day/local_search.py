"""Simulated annealing by ruin and recreate.

Each step takes out the cases of a few rooms, and puts each room back at its best starts.
"""

import math
import random
from functools import cached_property

import numpy as np
from numpy.random import default_rng

from ortui._planning.costs.added_cost import AddedCost
from ortui._planning.costs.tables import OUT, Array, Rank
from ortui._planning.whole_day.fixed_order import FixedOrderSolver
from ortui._planning.whole_day.problem import Problem
from ortui._planning.whole_day.room_moves import MoveFinder, RoomLists

_MOVEMENT = 1e-7
_ROOM_MOVE = 1e-4
_CYCLE = 60
"""Steps from hot to cold, per room."""
_ROOM_MOVE_SHARE = 0.4
"""Of the steps, where room moves are allowed."""

Group = tuple[int, ...]
"""Cases or relocations of one room, in order, to be placed together."""


class LocalSearch:
    """Holds a current schedule, `starts`, and the best one seen, `best`."""

    def __init__(self, problem: Problem, seed: int = 0) -> None:
        self.problem, self.tables = problem, problem.tables
        self.random, self.noise = random.Random(seed), default_rng(seed)
        tables, site = self.tables, problem.tables.site
        self.fixed_order = FixedOrderSolver(problem)
        self.unit = max(*(site.priorities.of(name) for name in site.stakeholders), 1e-3)
        """About what one penalty point costs."""
        self.violation = 10 * site.penalties.cancellation + 1000 * self.unit
        self.own_cost = {
            case: tables.shift_cost(case, starts)
            + _MOVEMENT * np.abs(starts - tables.owner_start[case])
            + 100 * self.violation * np.maximum(starts - tables.deadline[case], 0)
            for case, starts in problem.offers.items()
        }
        self.neighbours = self._rooms_sharing_staff()
        self.steps = 0
        self.best, self.best_rank = tables.in_force, problem.rank(tables.in_force)
        self._restart()

    def _rooms_sharing_staff(self) -> dict[int, list[int]]:
        """For each room, the rooms with which it shares a person or an item that there is one of.

        The surgeon whom a relocated case would bring along does not count.
        """
        tables, users = self.tables, dict[int, set[int]]()
        single = tables.capacity.max(axis=1) <= 1
        for case in self.problem.offers:
            brought = tables.uses[tables.owner[case]] if case >= tables.case_count else []
            for use in tables.uses[case]:
                if single[use[0]] and use not in brought:
                    users.setdefault(use[0], set()).add(int(tables.room[case]))
        near: dict[int, set[int]] = {room: set() for room in self.problem.rooms}
        for rooms in users.values():
            for room in rooms:
                near[room] |= rooms - {room}
        return {room: sorted(rooms) for room, rooms in near.items()}

    @cached_property
    def move_finder(self) -> MoveFinder:
        alone, offers = self.problem.alone, self.problem.offers
        costs = {
            case: self.own_cost[case]
            + self.violation * (alone.clash_minutes(case, starts) > 0)
            + self.tables.swap_cost * alone.swaps(case, starts)
            for case, starts in offers.items()
        }
        return MoveFinder(self.fixed_order, costs, self.random)

    def _restart(self) -> None:
        self._go_to(self.best, self.tables.load_of(self.best), self.best_rank)

    def _go_to(self, starts: Array, load: Array, rank: Rank) -> None:
        self.starts, self.load, self.rank = starts, load, rank
        self.lists = self.lists_of(starts)

    def lists_of(self, starts: Array) -> RoomLists:
        """Each room's movable cases in order. A cancelled case is listed where it was planned."""
        tables = self.tables
        held = (starts != OUT) & tables.movable
        held[: tables.case_count] |= (tables.by_case(starts) == OUT) & tables.movable[
            : tables.case_count
        ]
        cases = np.flatnonzero(held)
        cases = cases[np.where(starts == OUT, tables.reference, starts)[cases].argsort(stable=True)]
        lists: dict[int, list[int]] = {room: [] for room in self.problem.rooms}
        for case, room in zip(cases.tolist(), tables.room[cases].tolist(), strict=True):
            lists[room].append(case)
        return {room: tuple(cases) for room, cases in lists.items()}

    def offer(self, starts: Array) -> bool:
        """Take a schedule found elsewhere. True if it is the best yet."""
        rank = self.problem.rank(starts)
        if rank >= self.best_rank:
            return False
        self.best, self.best_rank = starts, rank
        self._restart()
        return True

    def construct(self) -> bool:
        """Place every room in turn, those with the most pressing deadlines first."""
        groups = [group for group in self.lists.values() if group]
        groups.sort(key=lambda group: self.tables.deadline[list(group)].min())
        return self._attempt(groups, temperature=0)

    def follow(self, hint: Array) -> bool:
        """Continue from the rooms and orders of `hint`, even if the result is worse for now."""
        groups = [group for group in self.lists_of(hint).values() if group]
        self.random.shuffle(groups)
        return self._attempt(groups, temperature=0, accept_worse=True)

    def step(self, temperature: float | None = None) -> bool:
        """Try one change, and return whether it is a new best. No `temperature` means annealing."""
        if not self.problem.rooms:
            return False
        if temperature is None:
            cycle = _CYCLE * len(self.problem.rooms)
            phase, self.steps = self.steps % cycle / cycle, self.steps + 1
            temperature = 0.25 * self.unit * (1 - phase) ** 2
            if not phase:
                self._restart()
        may_move = len(self.tables.slots) > self.tables.case_count
        moving = may_move and self.random.random() < _ROOM_MOVE_SHARE
        groups = self._ruin_with_moves() if moving else self._ruin()
        return self._attempt(groups, temperature)

    def _ruin(self) -> list[Group]:
        """Choose the cases to take out and place again, each staying in its room."""
        pick, busy = self.random, [room for room, held in self.lists.items() if held]
        troubled = self._rooms_in_trouble() if pick.random() < 0.5 else []
        chosen = {pick.choice(troubled or busy)}
        for _ in range(pick.choice((0, 0, 1, 1))):
            chosen.add(pick.choice(busy))
        for room in list(chosen):
            if (near := self.neighbours[room]) and pick.random() < 0.65:
                chosen.update(pick.sample(near, min(len(near), 2)))
        groups = [self.lists[room] for room in sorted(chosen) if self.lists[room]]
        if self.problem.limits.max_moves is not None and pick.random() < 0.3:
            return [(pick.choice(group),) for group in groups]
        if pick.random() < 0.3:
            since = self.starts[pick.choice(pick.choice(groups))]
            lifted = (self.starts + self.tables.length >= since) | (self.starts == OUT)
            groups = [tuple(case for case in group if lifted[case]) for group in groups]
        pick.shuffle(groups)
        return [group for group in groups if group]

    def _ruin_with_moves(self) -> list[Group]:
        """Choose a few room moves. Return the new lists of their rooms, and some neighbours."""
        pick = self.random
        spread = self.unit * pick.choice((0.05, 0.2, 0.5))
        if not self.rank.feasible and pick.random() < 0.5:
            spread = self.violation  # the trouble may lie between rooms, where no estimate looks
        lists = self.move_finder.propose(self.lists, spread)
        groups = list(lists.values())
        pick.shuffle(groups)
        near = {other for room in lists for other in self.neighbours[room]} - set(lists)
        groups += [self.lists[room] for room in sorted(near)[:4] if pick.random() < 0.5]
        return [group for group in groups if group]

    def _rooms_in_trouble(self) -> list[int]:
        """The rooms with a cancelled or late case, or with a part in one random violation."""
        tables, starts = self.tables, self.starts
        bad = (starts == OUT) | (starts > tables.deadline)
        if self.rank.blocking:
            rows, begins, ends = tables.blocking_stretches(self.load)
            if len(rows):
                k = self.random.randrange(len(rows))
                for case in (case for held in self.lists.values() for case in held):
                    at = starts[case] - tables.origin
                    spans = ((at + a, at + b) for r, a, b in tables.uses[case] if r == rows[k])
                    bad[case] |= any(a < ends[k] and b > begins[k] for a, b in spans)
        return [room for room, held in self.lists.items() if any(bad[case] for case in held)]

    def _energy(self, rank: Rank) -> float:
        """A rank as one number, for annealing."""
        harm = 100 * rank.late + rank.blocking
        ties = _ROOM_MOVE * rank.room_moves + _MOVEMENT * rank.movement
        return harm * self.violation + rank.total + ties

    def _attempt(self, groups: list[Group], temperature: float, accept_worse: bool = False) -> bool:
        """Take the groups out and place them in turn. Return whether the result is a new best."""
        tables, starts, load = self.tables, self.starts.copy(), self.load.copy()
        lifted = np.zeros(tables.case_count, bool)
        lifted[tables.owner[[case for group in groups for case in group]]] = True
        for case in np.flatnonzero(lifted[tables.owner] & (starts != OUT)).tolist():
            tables.book(load, case, int(starts[case]), -1)
            starts[case] = OUT
        for group in groups:
            placed = self._place(group, AddedCost(tables, starts, load), temperature)
            if not placed and group != self.lists[tables.room[group[0]]]:
                return False
            for case, start in (placed or {case: self.starts[case] for case in group}).items():
                starts[case] = start
                tables.book(load, case, start, 1)
        if np.array_equal(starts, self.starts) or self.problem.over_caps(starts):
            return False
        rank = self.problem.rank(starts, load)
        allowance = -temperature * math.log(1 - self.random.random())
        if accept_worse or self._energy(rank) <= self._energy(self.rank) + allowance:
            self._go_to(starts, load, rank)
        if rank >= self.best_rank:
            return False
        self.best, self.best_rank = starts, rank
        return True

    def _move_price(self) -> float:
        """A random charge for changing a case, so that some attempts stay within `max_moves`."""
        if self.problem.limits.max_moves is None:
            return 0.0
        prices = [each * self.unit for each in (0.01, 0.3, 1, 3, 30)]
        return self.random.choice(prices if self.rank.feasible else [*prices, 0.6 * self.violation])

    def _costs(
        self, case: int, added_cost: AddedCost, temperature: float, move_price: float
    ) -> Array:
        tables, starts = self.tables, self.problem.offers[case]
        clash = added_cost.clash_minutes(case, starts)
        cost = self.own_cost[case] + self.violation * ((clash > 0) + clash / 1000)
        cost += added_cost.crowding_cost(case, starts) + added_cost.department_cost(case, starts)
        for other in self.lists[tables.room[case]]:
            if (start := added_cost.starts[other]) != OUT:
                # Not even a fallback puts two patients in one room.
                cost[
                    (starts + tables.length[case] > start) & (starts < start + tables.length[other])
                ] = np.inf
        cost += tables.swap_cost * added_cost.swaps(case, starts)
        if move_price:
            cost += move_price * (starts != tables.in_force[case])
        if temperature:
            cost += temperature * self.noise.random(len(starts) // 3 + 1).repeat(3)[: len(starts)]
        return np.asarray(cost)

    def _orders(self, given: Group) -> list[Group]:
        """The orders to try: as given, as planned, by deadline if infeasible, and two at random."""
        tables, orders = self.tables, [given]
        if len(given) > 1:
            orders.append(tuple(sorted(given, key=lambda case: tables.reference[case])))
            if not self.rank.feasible:
                orders.append(tuple(sorted(given, key=lambda case: tables.deadline[case])))
            for _ in range(2):
                order = list(given)
                moved = order.pop(self.random.randrange(len(order)))
                order.insert(self.random.randrange(len(given)), moved)
                orders.append(tuple(order))
        return list(dict.fromkeys(orders))

    def _place(self, group: Group, added_cost: AddedCost, temperature: float) -> dict[int, int]:
        """The best starts for a group, over a few orders. Empty if none fit."""
        tables, price = self.tables, self._move_price()
        costs = {case: self._costs(case, added_cost, temperature, price) for case in group}
        room = tables.room[group[0]]
        overtime = self.fixed_order.overtime(room, tables.overtime(added_cost.starts)[room])
        best, best_cost = None, np.inf
        for order in self._orders(group):
            layers = self.fixed_order.forward(order, costs)
            closing = layers[-1] + overtime
            free = int(closing.argmin())
            cost = (
                closing[free]
                + self.fixed_order.swap_cost(order)
                + 4 * temperature * self.random.random()
            )
            if cost < best_cost:
                best, best_cost = (order, costs, layers, free), cost
        return self.fixed_order.trace(*best) if best else {}
