"""The change that does best over sampled futures, or none if no change is worth it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from ortui._advice.futures import Futures
from ortui._advice.outcomes import outcomes
from ortui._advice.plans import Move, Moves, Plan, as_decision, plan_of
from ortui._domain.decisions import after
from ortui._domain.events import Event
from ortui._domain.view import View
from ortui._files.durations_file import durations_of
from ortui._planning.costs.tables import Array

FUTURES = 96
_SCREENING = 10
_FINALISTS = 14
_ROUNDS = 4
_GRAIN = 5
_WORK = 150_000
"""Cases started per screening. Work is limited by count, never by time, so advice repeats."""

# In points at the default priorities; they scale with the site's.
_WORTH = 0.08
_MISSED_DEADLINE = 20.0
_LATE_MINUTE = 0.2
_VIOLATION = 0.5
_SLACK = 0.005
"""For each minute that a case starts later, at the day's opening; it falls to nothing by closing.

The futures hold no new emergencies, so without this the advice would spend time that they need.
"""


class RoomOutlook(NamedTuple):
    soonest: int
    likely: int
    latest: int
    """`soonest` to `latest` holds 80% of the futures."""
    overtime: float
    """The share of futures with any."""


@dataclass(frozen=True)
class Advice:
    event: Event | None
    """None means: leave it."""
    words: tuple[str, ...]
    rooms: frozenset[str]
    expected_now: float
    expected_after: float
    missed_now: float
    missed_after: float


class Placement(NamedTuple):
    room: str
    words: str
    event: Event | None
    """None if the case is there already."""
    expected: float


class Forecast:
    """One view's futures, shared by everything that is compared in it."""

    def __init__(self, view: View, seed: int = 0) -> None:
        self.view, self.plan, self.moves = view, plan_of(view), Moves(view)
        size = max(len(view.slots), 1)
        count = max(min(FUTURES, FUTURES * 120 // size), _SCREENING)
        self.futures = Futures(view, durations_of(view.site), count, seed)
        self.unit = sum(vars(view.site.priorities).values()) / 5.5
        closes = max((room.close for room in view.day.rooms), default=0)
        self.slack = _SLACK * min(max(closes - view.now, 0) / max(closes - view.day.opens, 1), 1)
        self.most_moves = max(_WORK // (_SCREENING * size) * min(size, 100) // size, 4)

    def _badness(self, plans: Sequence[Plan], count: int) -> Array:
        found = outcomes(self.futures, plans, count, _GRAIN)
        risks = _MISSED_DEADLINE * found.missed + _LATE_MINUTE * found.late
        risks += _VIOLATION * found.violations + self.slack * found.delay
        return np.asarray((found.total + max(self.unit, 0.01) * risks).mean(axis=1))

    def _rank(self, plan: Plan, moves: list[Move]) -> list[tuple[float, Move]]:
        """The most promising moves with what each gains, best first."""
        finalists = min(_FINALISTS, self.most_moves // 2)
        if len(moves) > finalists:
            rough = self._badness([{**plan, **move.rooms} for move in moves], _SCREENING)
            moves = [moves[k] for k in rough.argsort(kind="stable")[:finalists]]
        plans = [plan, *({**plan, **move.rooms} for move in moves)]
        base, *rest = self._badness(plans, self.futures.count).tolist()
        gains = zip((base - each for each in rest), moves, strict=True)
        return sorted(gains, key=lambda pair: -round(pair[0], 6))

    def advice(self, *, keep_rooms: bool = False) -> Advice:
        plan, taken = self.plan, dict[str, str]()
        for _ in range(_ROUNDS):
            moves = self.moves.all(plan, keep_rooms=keep_rooms)
            distinct: dict[object, Move] = {}
            for move in islice(moves, self.most_moves):
                distinct.setdefault(tuple(move.rooms.items()), move)
            touched: set[str] = set()
            for gain, move in self._rank(plan, list(distinct.values())) if distinct else ():
                if gain > _WORTH * self.unit and touched.isdisjoint(move.rooms):
                    plan = {**plan, **move.rooms}
                    touched.update(move.rooms)
                    taken[move.about] = move.words
            if not touched:
                break
        found = outcomes(self.futures, [self.plan, plan], self.futures.count)
        rooms = frozenset(room for room in plan if plan[room] != self.plan[room])
        event = as_decision(self.view, plan) if rooms else None
        figures = (*found.total.mean(axis=1).tolist(), *found.missed.mean(axis=1).tolist())
        return Advice(event, tuple(taken.values()), rooms, *figures)

    def placements(self, name: str) -> list[Placement]:
        """The best three rooms and positions for a waiting emergency, where it stands included."""
        case = self.view.slots[name].case
        moves = list(self.moves.placements(self.plan, name))
        order = [each for each, _ in self.plan[case.room]]
        moves = [m for m in moves if [each for each, _ in m.rooms[case.room]] != order]
        ranked = self._rank(self.plan, moves[: 4 * self.most_moves])
        if case.room in self.view.day.allowed_rooms(case) or not ranked:
            ranked.append((_WORTH * self.unit, Move({}, f"keep {name} where it is in {case.room}")))
        best = [move for _, move in sorted(ranked, key=lambda pair: -pair[0])[:3]]
        plans = [{**self.plan, **move.rooms} for move in best]
        totals = outcomes(self.futures, plans, self.futures.count).total.mean(axis=1).tolist()
        return [
            Placement(
                next(room for room, queue in plan.items() if name in dict(queue)),
                move.words,
                as_decision(self.view, plan) if move.rooms else None,
                total,
            )
            for move, plan, total in zip(best, plans, totals, strict=True)
        ]

    def expected_total(self) -> float:
        return float(outcomes(self.futures, [self.plan], self.futures.count).total.mean())

    def rooms(self) -> dict[str, RoomOutlook]:
        ends = outcomes(self.futures, [self.plan], self.futures.count, _GRAIN).ends[0]
        found = {}
        for room, times in zip(self.view.day.rooms, ends.T, strict=True):
            if any(not s.fixed or s.in_progress for s in self.view.by_room[room.id]):
                soonest, likely, latest = np.quantile(times, [0.1, 0.5, 0.9]).astype(int).tolist()
                overtime = float((times > room.close).mean())
                found[room.id] = RoomOutlook(soonest, likely, latest, overtime)
        return found


def expected_total(view: View, event: Event, seed: int = 0) -> float:
    """The mean total over the same futures as `Forecast(view, seed)`, after a decision."""
    return Forecast(after(view, event), seed).expected_total()
