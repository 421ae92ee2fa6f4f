"""The three options for one room, and the ways out when it has none."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ortui._domain.errors import InputError
from ortui._domain.schedule.view import Schedule, View
from ortui._planning.costs.added_cost import AddedCost
from ortui._planning.costs.tables import OUT, Array, Tables
from ortui._planning.one_room.case_chain import Chain
from ortui._planning.one_room.chain_search import best_fallback, search
from ortui._scoring.score import Score, Violation, score_all

TIME_LIMIT = 1.5
MAX_WAITING = 50
_EXTRA_BREAK = 180
_MOST_LINKS = 200
"""Caps the orders tried for each way out, in a room with very many waiting cases."""


@dataclass(frozen=True)
class Options:
    room: str
    current: Score
    options: list[Score]
    proven: bool = True
    """False if the search was cut short, so that better options may exist."""
    fallback: Score | None = None
    ways_out: dict[str, Score] = field(default_factory=dict)
    """Feasible for the room, but outside the usual rules: a swap, longer break or cancellation."""

    @property
    def blocked_by(self) -> list[Violation]:
        """What the room's waiting cases still break in the fallback."""
        if not (fallback := self.fallback):
            return []
        waiting = set(fallback.view.queues[self.room])
        return [v for v in fallback.conflicts if v.blocking and waiting & {*fallback.cases_in(v)}]

    def to_json(self) -> dict[str, Any]:
        document: dict[str, Any] = {"current": self.current.to_json(), "proven": self.proven}
        document |= {"options": [option.to_json() for option in self.options]}
        if not self.fallback:
            return document
        ways = [{"kind": kind, **score.to_json()} for kind, score in self.ways_out.items()]
        return document | {"fallback": self.fallback.to_json(), "ways_out": ways}


class RoomSearch:
    """Searches for one room's waiting cases, with every other case staying as in force."""

    def __init__(self, view: View, room: str) -> None:
        queue, timing = view.queue(room), view.site.timing
        if len(queue) > MAX_WAITING:
            raise InputError(
                f"{room} has {len(queue)} waiting cases, past the limit of {MAX_WAITING} for "
                "options. Optimise the whole day instead."
            )
        self.max_break = timing.max_break
        self.longer_break = timing.max_break + _EXTRA_BREAK
        own = (max(s.position, s.case.reference, view.soonest(s)) for s in queue)
        spacing = timing.turnover + timing.step + self.longer_break
        latest = max(own, default=0) + sum(slot.duration + spacing for slot in queue)
        self.tables = Tables(view, latest)
        self.order = [self.tables.number[slot.id] for slot in queue]
        others = self.tables.in_force.copy()
        others[self.order] = OUT
        self.added_cost = AddedCost(self.tables, others, self.tables.load_of(others))

    def _with_other_rooms(self, order: list[int], starts: Array) -> Array:
        whole = self.added_cost.starts.copy()
        whole[order] = starts
        return whole

    def _best(self, schedules: Iterable[Array]) -> Schedule | None:
        best = min(schedules, key=self.tables.rank, default=None)
        return None if best is None else self.tables.decode(best)

    def options(self, count: int, time_limit: float) -> tuple[list[Schedule], bool]:
        """Up to `count` distinct schedules, best first, and whether they are proven the best."""
        chain = Chain(self.added_cost, self.order, self.max_break, fallback=False)
        stop_at, proven = time.monotonic() + time_limit, True
        chosen: list[Array] = []
        while len(chosen) < count:
            result = search(chain, chosen, stop_at)
            proven &= result.proven
            if not len(result.best_first):
                break
            chosen.append(result.best_first[0])
        return [
            self.tables.decode(self._with_other_rooms(self.order, row)) for row in chosen
        ], proven

    def fallback(self) -> Schedule:
        chain = Chain(self.added_cost, self.order, self.max_break, fallback=True)
        if (starts := best_fallback(chain)) is None:
            return self.tables.view.in_force
        return self.tables.decode(self._with_other_rooms(self.order, starts))

    def _reordered(self, orders: list[list[int]], max_break: int) -> Iterator[Array]:
        """The best feasible schedule for each of these orders that has one."""
        for order in orders[: _MOST_LINKS // len(self.order)]:
            if not order:
                yield self.added_cost.starts
                continue
            rows = search(Chain(self.added_cost, order, max_break, fallback=False)).best_first
            yield from (self._with_other_rooms(order, row) for row in rows[:1])

    def ways_out(self) -> dict[str, Schedule]:
        """The best feasible schedule with one swap, a longer break, or one cancellation."""
        order, positions = self.order, range(len(self.order))
        swaps = [[*order[: k - 1], order[k], order[k - 1], *order[k + 1 :]] for k in positions[1:]]
        cancellable = (case for case in order if self.tables.slots[case].cancellable)
        without = [[other for other in order if other != case] for case in cancellable]
        ways = {
            "swap": self._best(self._reordered(swaps, self.max_break)),
            "longer break": self._best(self._reordered([order], self.longer_break)),
            "cancellation": self._best(self._reordered(without, self.max_break)),
        }
        return {kind: schedule for kind, schedule in ways.items() if schedule}


def room_options(view: View, room: str, *, time_limit: float = TIME_LIMIT) -> Options:
    """Up to three feasible schedules for a room's waiting cases, best first."""
    if not view.queue(room):
        return Options(room, score_all(view, [{}])[0], [])
    searcher = RoomSearch(view, room)
    schedules, proven = searcher.options(3, time_limit)
    if schedules:
        current, *options = score_all(view, [{}, *schedules])
        return Options(room, current, options, proven)
    ways = searcher.ways_out()
    current, fallback, *rest = score_all(view, [{}, searcher.fallback(), *ways.values()])
    return Options(room, current, [], proven, fallback, dict(zip(ways, rest, strict=True)))


def first_option(view: View, room: str) -> Schedule:
    """Option 1, or else the fallback. It has no time limit, so simulations repeat exactly."""
    searcher = RoomSearch(view, room)
    schedules, _ = searcher.options(1, np.inf)
    return schedules[0] if schedules else searcher.fallback()
