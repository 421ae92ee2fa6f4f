"""Which room moves look worth trying, judged by each room alone beside the fixed cases."""

import random
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.room_orders import Costs, RoomOrders

Lists = dict[int, tuple[int, ...]]
"""By room: the cases and guests that it holds, in order."""

_IMPOSSIBLE = 1e12
"""Stands for an infinite cost where costs are subtracted."""


class _Effects(NamedTuple):
    """How one room's cost would change."""

    leaving: Array
    """By place in its list."""
    joining: Array
    """By each case or guest that it could hold."""
    position: Array
    """Where each of those would best go in the list."""


class MoveFinder:
    def __init__(self, orders: RoomOrders, costs: Costs, pick: random.Random) -> None:
        self.orders, self.costs, self.pick = orders, costs, pick
        self.problem, self.tables = orders.problem, orders.tables
        self.noise = np.random.default_rng(pick.getrandbits(32))
        self.candidates = {
            room: members[[len(costs[each]) > 0 for each in members.tolist()]]
            for room, members in self.problem.rooms.items()
        }
        self._effects = lru_cache(maxsize=20_000)(self._work_out)

    def propose(self, lists: Lists, spread: float) -> Lists:
        """New lists for a few rooms, within the cap. `spread` is how far a choice may stray."""
        tables, cap = self.tables, self.problem.room_moves
        changed, touched = dict(lists), list[int]()
        for _ in range(self.pick.choice((1, 1, 2, 2, 3))):
            guests = [each for held in changed.values() for each in held if each >= tables.cases]
            only = None
            if len(guests) >= cap or (guests and self.pick.random() < 0.15):
                guest = self.pick.choice(guests)
                if self.pick.random() < 0.3:
                    only = int(tables.owner[guest])
                else:
                    self._move(changed, int(tables.owner[guest]))
            change = self._changes(changed) + spread * self.noise.gumbel(size=len(tables.room))
            change[np.isin(tables.owner, touched)] = np.inf
            if only is not None:
                change[tables.owner != only] = np.inf
            if change[best := int(change.argmin())] < _IMPOSSIBLE / 2:
                self._move(changed, best)
                touched.append(int(tables.owner[best]))
        return {room: held for room, held in changed.items() if held != lists[room]}

    def _move(self, lists: Lists, to: int) -> None:
        """Take a case from wherever it is, and put it where the case or guest `to` stands."""
        tables = self.tables
        for place in self.problem.places[int(tables.owner[to])]:
            if place in lists[room := int(tables.room[place])]:
                lists[room] = tuple(each for each in lists[room] if each != place)
        room = int(tables.room[to])
        positions = self._effects(room, lists[room]).position[self.candidates[room] == to]
        at = int(positions[0]) if len(positions) else 0
        lists[room] = (*lists[room][:at], to, *lists[room][at:])

    def _changes(self, lists: Lists) -> Array:
        """By case or guest: the change in cost if the case went there."""
        tables = self.tables
        joining, leaving = np.full(len(tables.room), np.inf), np.zeros(tables.cases)
        for room, held in lists.items():
            effects = self._effects(room, held)
            joining[self.candidates[room]] = effects.joining
            leaving[tables.owner[list(held)]] = effects.leaving
        return np.asarray(joining + leaving[tables.owner])

    def _work_out(self, room: int, held: tuple[int, ...]) -> _Effects:
        orders, tables, candidates = self.orders, self.tables, self.candidates[room]
        before = orders.forward(held, self.costs)
        overtime = orders.overtime(room, self.problem.overtime_already[room])
        after = orders.backward(held, self.costs, overtime)
        swaps = orders.swap_cost(held)
        now = min(after[0][0], _IMPOSSIBLE)
        leaving = [
            min((before[k] + after[k + 1]).min(), _IMPOSSIBLE)
            + orders.swap_cost(held[:k] + held[k + 1 :])
            for k in range(len(held))
        ]
        joining = np.zeros((len(held) + 1, len(candidates)))
        if len(candidates):
            begins, frees, costs = (
                np.concatenate([by_case[each] for each in candidates.tolist()])
                for by_case in (orders.begins, orders.frees, self.costs)
            )
            firsts = np.cumsum([0, *(len(self.costs[each]) for each in candidates[:-1].tolist())])
            planned = np.sign(tables.reference[list(held), None] - tables.reference[candidates])
            for k in range(len(held) + 1):
                through = np.minimum.reduceat(before[k][begins] + costs + after[k][frees], firsts)
                passed = (planned[:k] > 0).sum(axis=0) + (planned[k:] < 0).sum(axis=0)
                joining[k] = through + tables.swap_cost * passed
        least = np.where(np.isin(candidates, held), np.inf, joining.min(axis=0) - now)
        return _Effects(np.array(leaving) - now - swaps, least, joining.argmin(axis=0))
