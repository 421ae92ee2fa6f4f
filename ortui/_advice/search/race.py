"""Sifting many plans without playing them all in every future."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ortui._advice.search.judge import Judge, Plan
from ortui._advice.search.moves import Moves
from ortui._advice.search.scope import Scope
from ortui._domain.events.decisions import as_stored
from ortui._domain.schedule.room_queue import RoomOrders

FEWEST_FUTURES = 8
FINALISTS = 3
"""So many plans at a time are played in every future, until one is safe and better."""
LUCK = 1.0
"""A plan is hopeful while it trails by fewer standard errors."""


class Tried(NamedTuple):
    """A plan's means over a few futures, less those of the plan that it was built on."""

    moves: Moves
    built_on: Plan
    cost: float
    error: float
    """The standard error of `cost`."""
    waiting: float
    """Minutes, of all the waiting patients."""
    room_ends: Sequence[float]
    """In the rooms' order."""

    @property
    def hopeful(self) -> bool:
        return self.cost - LUCK * self.error < 0


class Raced(NamedTuple):
    """Each list has the best first."""

    survivors: list[Tried]
    others: list[Tried]

    @property
    def hopeful(self) -> list[Moves]:
        return [each.moves for each in self.survivors if each.hopeful]

    @property
    def everyone(self) -> list[Tried]:
        return [*self.survivors, *self.others]


def race(judge: Judge, built_on: Plan, trials: Sequence[Moves], scope: Scope) -> Raced:
    """Play every distinct trial that no pin forbids."""
    distinct = {_key(built_on.played.orders): built_on.moves}
    orders = {built_on.moves: built_on.played.orders}
    for moves in trials:
        if plan := judge.planner.plan(moves):
            plan = _as_applied(judge, plan)
            if distinct.setdefault(_key(plan), moves) is moves:
                orders.setdefault(moves, plan)
    entrants = list(orders)[1:]

    count = judge.steering.futures.count
    first = range(max(round(count * scope.budget.share_of_futures), FEWEST_FUTURES))
    second = range(min(4 * len(first), count))

    def tried(entrants: list[Moves], which: range) -> list[Tried]:
        plans = {moves: orders[moves] for moves in entrants}
        return _tried(judge, built_on, plans, which, scope.call_weight) if plans else []

    if len(entrants) <= scope.budget.survivors:
        survivors = tried(entrants, second)
        others = []
    else:
        sifted = tried(entrants, first)
        sifted.sort(key=lambda each: each.cost - each.error / 2)
        survivors = [each for each in sifted[: scope.budget.survivors] if each.hopeful]
        others = [each for each in sifted if each not in survivors]
        if len(survivors) > FINALISTS:
            survivors = tried([each.moves for each in survivors], second)
    return Raced(sorted(survivors, key=lambda each: each.cost), others)


def _key(orders: RoomOrders) -> object:
    return tuple(orders.values())


def _as_applied(judge: Judge, plan: RoomOrders) -> RoomOrders:
    """With the not-before times that the day would then hold."""
    present, in_force = judge.present.played.orders, judge.planner.in_force
    return {
        room: present[room] if order is in_force[room] else as_stored(order)
        for room, order in plan.items()
    }


def _tried(
    judge: Judge, built_on: Plan, trials: dict[Moves, RoomOrders], which: range, call_weight: float
) -> list[Tried]:
    outcomes = judge.steering.outcomes([built_on.played.orders, *trials.values()], which)
    costs = outcomes.by_plan(judge.steering.cost_of(outcomes))
    costs = costs[1:] - costs[0]
    errors = costs.std(axis=1) / np.sqrt(len(which))
    waiting = outcomes.by_plan(outcomes.minutes_waited).mean(axis=-1)
    ends = outcomes.by_plan(outcomes.played.ends).mean(axis=-1)

    found = []
    for number, moves in enumerate(trials):
        calls = sum(map(judge.prices.of, moves)) - built_on.instructions_price
        tried = Tried(
            moves=moves,
            built_on=built_on,
            cost=float(costs[number].mean()) + call_weight * calls,
            error=float(errors[number]),
            waiting=float(waiting[number + 1] - waiting[0]),
            room_ends=(ends[:, number + 1] - ends[:, 0]).tolist(),
        )
        found.append(tried)
    return found
