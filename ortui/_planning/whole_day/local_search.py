"""Ruin and recreate: lift a few rooms' cases out, put each room back at its best, anneal."""

import math
import random
from itertools import combinations

import numpy as np
from numpy.random import default_rng

from ortui._planning.costs.added_cost import Margins
from ortui._planning.costs.tables import OUT, RADIOLOGY, Array, Rank, overtime_cost
from ortui._planning.whole_day.problem import Problem

_MOVEMENT = 1e-7
_CYCLE = 60
"""Steps from hot to cold, per room."""


class LocalSearch:
    def __init__(self, problem: Problem, seed: int = 0) -> None:
        self.problem, self.tables = problem, problem.tables
        self.random, self.noise = random.Random(seed), default_rng(seed)
        tables, site = self.tables, problem.tables.site
        self.own_cost = {
            case: tables.shift_cost(case, starts)
            + _MOVEMENT * np.abs(starts - tables.in_force[case])
            for case, starts in problem.offers.items()
        }
        self.unit = max(max(vars(site.priorities).values()), 1e-3)
        self.violation = 10 * site.penalties.cancellation + 1000 * self.unit
        self.neighbours = self._rooms_sharing_staff()
        self.steps = 0
        self.best, self.best_rank = tables.in_force, problem.rank(tables.in_force)
        self._restart()

    def _rooms_sharing_staff(self) -> list[list[int]]:
        users: dict[int, set[int]] = {}
        for room, cases in enumerate(self.problem.rooms):
            for resource in {r for case in cases for r, _, _ in self.tables.uses[case]}:
                if resource > RADIOLOGY:
                    users.setdefault(resource, set()).add(room)
        near: list[set[int]] = [set() for _ in self.problem.rooms]
        for rooms in users.values():
            for room in rooms:
                near[room] |= rooms - {room}
        return [sorted(rooms) for rooms in near]

    def _restart(self) -> None:
        self.starts, self.rank = self.best, self.best_rank
        self.load = self.tables.load_of(self.starts)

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
        rooms = sorted(self.problem.rooms, key=lambda cases: self.tables.deadline[cases].min())
        return self._attempt([cases.tolist() for cases in rooms], heat=0)

    def step(self) -> bool:
        """One move. True if it found the best schedule yet."""
        if not self.problem.rooms:
            return False
        cycle = _CYCLE * len(self.problem.rooms)
        phase, self.steps = self.steps % cycle / cycle, self.steps + 1
        if not phase:
            self._restart()
        return self._attempt(self._ruin(), heat=0.25 * self.unit * (1 - phase) ** 2)

    def _ruin(self) -> list[list[int]]:
        rooms, pick = self.problem.rooms, self.random
        troubled = self._troubled() if pick.random() < 0.5 else []
        chosen = {pick.choice(troubled or range(len(rooms)))}
        for _ in range(pick.choice((0, 0, 1, 1))):
            chosen.add(pick.randrange(len(rooms)))
        for room in list(chosen):
            if (near := self.neighbours[room]) and pick.random() < 0.65:
                chosen.update(pick.sample(near, min(len(near), 2)))
        groups = [rooms[room].tolist() for room in sorted(chosen)]
        if pick.random() < 0.3:
            since = self.starts[pick.choice(pick.choice(groups))]
            ends = self.starts + self.tables.length
            groups = [[c for c in g if ends[c] >= since or self.starts[c] == OUT] for g in groups]
        pick.shuffle(groups)
        return [group for group in groups if group]

    def _troubled(self) -> list[int]:
        tables, starts = self.tables, self.starts
        bad = (starts == OUT) | (starts > tables.deadline)
        if self.rank.blocking:
            rows, begins, ends = tables.blocking_stretches(self.load)
            if len(rows):
                k = self.random.randrange(len(rows))
                for case in self.problem.offers:
                    at = starts[case] - tables.origin
                    held = ((at + a, at + b) for r, a, b in tables.uses[case] if r == rows[k])
                    bad[case] |= any(a < ends[k] and b > begins[k] for a, b in held)
        return [room for room, cases in enumerate(self.problem.rooms) if bad[cases].any()]

    def _energy(self, rank: Rank) -> float:
        harm = 100 * rank.late + rank.blocking
        return harm * self.violation + rank.total + _MOVEMENT * rank.movement

    def _attempt(self, groups: list[list[int]], heat: float) -> bool:
        tables, starts, load = self.tables, self.starts.copy(), self.load.copy()
        for case in (case for group in groups for case in group):
            tables.book(load, case, starts[case], -1)
            starts[case] = OUT
        for group in groups:
            placed = self._place(group, Margins(tables, starts, load), heat)
            for case, start in placed or ((case, self.starts[case]) for case in group):
                starts[case] = start
                tables.book(load, case, start, 1)
        if np.array_equal(starts, self.starts):
            return False
        rank = self.problem.rank(starts, load)
        allowance = -heat * math.log(1 - self.random.random())
        if self._energy(rank) <= self._energy(self.rank) + allowance:
            self.starts, self.load, self.rank = starts, load, rank
        if rank >= self.best_rank:
            return False
        self.best, self.best_rank = starts, rank
        return True

    def _move_price(self) -> float:
        if self.problem.limits.max_moves is None:
            return 0.0
        return self.random.choice((0.01, 0.3, 1, 3, 30)) * self.unit

    def _costs(self, case: int, margins: Margins, heat: float, move_price: float) -> Array:
        tables, starts = self.tables, self.problem.offers[case]
        clash = margins.clash_minutes(case, starts)
        harm = (clash > 0) + clash / 1000 + 100 * np.maximum(starts - tables.deadline[case], 0)
        cost = self.own_cost[case] + margins.crowding_cost(case, starts) + self.violation * harm
        cost += margins.department_cost(case, starts)
        for other in tables.members[tables.room[case]].tolist():
            if (start := margins.starts[other]) != OUT and tables.movable[other]:
                # Not even a fallback puts two patients in one room.
                inside = (starts + tables.length[case] > start) & (
                    starts < start + tables.length[other]
                )
                cost[inside] = np.inf
        cost += tables.swap_cost * margins.swaps(case, starts)
        if move_price:
            cost += move_price * (starts != tables.in_force[case])
        if heat:
            cost += heat * self.noise.random(len(starts) // 3 + 1).repeat(3)[: len(starts)]
        return np.asarray(cost)

    def _orders(self, cases: list[int]) -> list[list[int]]:
        tables = self.tables
        now = np.where(self.starts == OUT, tables.reference, self.starts)
        orders = [sorted(cases, key=lambda case: now[case])]
        if len(cases) > 1:
            orders.append(sorted(cases, key=lambda case: tables.reference[case]))
            if not self.rank.feasible:
                orders.append(sorted(orders[0], key=lambda case: tables.deadline[case]))
            for _ in range(2):
                order = orders[0].copy()
                moved = order.pop(self.random.randrange(len(order)))
                order.insert(self.random.randrange(len(cases)), moved)
                orders.append(order)
        return [list(order) for order in dict.fromkeys(map(tuple, orders))]

    def _place(self, cases: list[int], margins: Margins, heat: float) -> list[tuple[int, int]]:
        """The best starts for some cases of one room, over a few orders. Empty if none fit."""
        tables, price = self.tables, self._move_price()
        costs = {case: self._costs(case, margins, heat, price) for case in cases}
        room = tables.room[cases[0]]
        past = np.arange(tables.size) + (
            tables.origin - tables.site.timing.turnover - tables.close[room]
        )
        overtime = overtime_cost(
            tables.site, np.maximum(past, tables.overtime(margins.starts)[room])
        )
        best, best_cost = None, np.inf
        for order in self._orders(cases):
            layers = self._forward(order, costs)
            closing = layers[-1] + overtime
            swaps = sum(a > b for a, b in combinations(tables.reference[order].tolist(), 2))
            cost = closing.min() + tables.swap_cost * swaps + 4 * heat * self.random.random()
            if cost < best_cost:
                best, best_cost = (order, layers, int(closing.argmin())), cost
        return self._backward(costs, *best) if best else []

    def _forward(self, order: list[int], costs: dict[int, Array]) -> list[Array]:
        """Layer k, column m: the least cost of the first k cases with the room free by m."""
        tables, layers = self.tables, [np.zeros(self.tables.size)]
        for case in order:
            at = self.problem.offers[case] - tables.origin
            layer = np.full(tables.size, np.inf)
            layer[at + tables.length[case]] = layers[-1][at] + costs[case]
            np.minimum.accumulate(layer, out=layer)
            if self.problem.cancellable[case]:
                np.minimum(layer, layers[-1] + tables.site.penalties.cancellation, out=layer)
            layers.append(layer)
        return layers

    def _backward(
        self, costs: dict[int, Array], order: list[int], layers: list[Array], free: int
    ) -> list[tuple[int, int]]:
        tables, placed = self.tables, []
        for k, case in reversed(list(enumerate(order))):
            at = self.problem.offers[case] - tables.origin
            fit = at.searchsorted(free - tables.length[case], "right")
            through = layers[k][at[:fit]] + costs[case][:fit]
            if not fit or through.min() > layers[k + 1][free]:
                placed.append((case, OUT))
            else:
                free = int(at[through.argmin()])
                placed.append((case, free + tables.origin))
        return placed
