"""Proposing room moves for the local search, by their effect on the two rooms alone."""

import random
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.fixed_order import Costs, FixedOrderSolver

RoomLists = dict[int, tuple[int, ...]]
"""By room: the cases and relocations that it holds, in order."""

_IMPOSSIBLE = 1e12
"""Stands for an infinite cost where costs are subtracted."""


class _Effects(NamedTuple):
    """How one room's cost would change."""

    leaving: Array
    """If the case at each position of its list left."""
    joining: Array
    """If each of its candidates joined."""
    position: Array
    """Where each of those would best go in the list."""


class MoveFinder:
    def __init__(self, fixed_order: FixedOrderSolver, costs: Costs, pick: random.Random) -> None:
        self.fixed_order, self.costs, self.pick = fixed_order, costs, pick
        self.problem, self.tables = fixed_order.problem, fixed_order.tables
        self.noise = np.random.default_rng(pick.getrandbits(32))
        self.candidates = {
            room: members[[len(costs[each]) > 0 for each in members.tolist()]]
            for room, members in self.problem.rooms.items()
        }
        self._effects = lru_cache(maxsize=20_000)(self._compute_effects)

    def propose(self, lists: RoomLists, spread: float) -> RoomLists:
        """Make up to three promising room moves, and return the lists of the rooms that change.

        `spread` is the scale of the noise added to each move's estimated cost.
        """
        tables, cap = self.tables, self.problem.room_moves
        changed, touched = dict(lists), list[int]()
        for _ in range(self.pick.choice((1, 1, 2, 2, 3))):
            relocations = [
                each for held in changed.values() for each in held if each >= tables.case_count
            ]
            only = None
            if len(relocations) >= cap or (relocations and self.pick.random() < 0.15):
                relocation = self.pick.choice(relocations)
                if self.pick.random() < 0.3:
                    only = int(tables.owner[relocation])
                else:
                    self._move(changed, int(tables.owner[relocation]))
            change = self._changes(changed) + spread * self.noise.gumbel(size=len(tables.room))
            change[np.isin(tables.owner, touched)] = np.inf
            if only is not None:
                change[tables.owner != only] = np.inf
            if change[best := int(change.argmin())] < _IMPOSSIBLE / 2:
                self._move(changed, best)
                touched.append(int(tables.owner[best]))
        return {room: held for room, held in changed.items() if held != lists[room]}

    def _move(self, lists: RoomLists, to: int) -> None:
        """Take a case out of its list, and put its place `to` at the best position in that room."""
        tables = self.tables
        for place in self.problem.places[int(tables.owner[to])]:
            if place in lists[room := int(tables.room[place])]:
                lists[room] = tuple(each for each in lists[room] if each != place)
        room = int(tables.room[to])
        positions = self._effects(room, lists[room]).position[self.candidates[room] == to]
        at = int(positions[0]) if len(positions) else 0
        lists[room] = (*lists[room][:at], to, *lists[room][at:])

    def _changes(self, lists: RoomLists) -> Array:
        """By case or relocation: the change in cost if the case went there."""
        tables = self.tables
        joining, leaving = np.full(len(tables.room), np.inf), np.zeros(tables.case_count)
        for room, held in lists.items():
            effects = self._effects(room, held)
            joining[self.candidates[room]] = effects.joining
            leaving[tables.owner[list(held)]] = effects.leaving
        return np.asarray(joining + leaving[tables.owner])

    def _compute_effects(self, room: int, held: tuple[int, ...]) -> _Effects:
        fixed_order, tables, candidates = self.fixed_order, self.tables, self.candidates[room]
        before = fixed_order.forward(held, self.costs)
        overtime = fixed_order.overtime(room, self.problem.overtime_already[room])
        after = fixed_order.backward(held, self.costs, overtime)
        swaps = fixed_order.swap_cost(held)
        now = min(after[0][0], _IMPOSSIBLE)
        leaving = [
            min((before[k] + after[k + 1]).min(), _IMPOSSIBLE)
            + fixed_order.swap_cost(held[:k] + held[k + 1 :])
            for k in range(len(held))
        ]
        joining = np.zeros((len(held) + 1, len(candidates)))
        if len(candidates):
            begins, frees, costs = (
                np.concatenate([by_case[each] for each in candidates.tolist()])
                for by_case in (fixed_order.begins, fixed_order.frees, self.costs)
            )
            firsts = np.cumsum([0, *(len(self.costs[each]) for each in candidates[:-1].tolist())])
            planned = np.sign(tables.reference[list(held), None] - tables.reference[candidates])
            for k in range(len(held) + 1):
                through = np.minimum.reduceat(before[k][begins] + costs + after[k][frees], firsts)
                passed = (planned[:k] > 0).sum(axis=0) + (planned[k:] < 0).sum(axis=0)
                joining[k] = through + tables.swap_cost * passed
        least = np.where(np.isin(candidates, held), np.inf, joining.min(axis=0) - now)
        return _Effects(np.array(leaving) - now - swaps, least, joining.argmin(axis=0))
