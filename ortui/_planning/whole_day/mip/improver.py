"""Large-neighbourhood search: HiGHS on a part of the day, between spells of local search."""

import time
from collections.abc import Callable

import numpy as np

from ortui._planning.costs.tables import OUT
from ortui._planning.whole_day.local_search import LocalSearch
from ortui._planning.whole_day.mip.formulation import formulate
from ortui._planning.whole_day.mip.highs import solve
from ortui._planning.whole_day.mip.program import TooLargeError
from ortui._planning.whole_day.mip.prover import Link, coarse
from ortui._planning.whole_day.problem import Choices, Problem
from ortui._planning.whole_day.room_bounds import room_bounds

_MOST_ENTRIES = 600_000
_AIM = 0.25
"""Seconds that one part should take; parts grow or shrink towards it."""


class Improver:
    def __init__(self, problem: Problem, link: Link, seed: int) -> None:
        self.problem, self.link, self.tables = problem, link, problem.tables
        self.search = LocalSearch(problem, seed)
        self.random, self.full = self.search.random, problem.choices()
        self.sizes: dict[Callable[[int], Choices], float] = {
            self._nudges: 30,
            self._rooms: 12,
            self._period: 14,
        }
        """How many cases each kind of part frees."""
        self.patience = 1.0

    def run(self, seconds: float) -> None:
        stop_at = time.monotonic() + seconds
        while self.full and time.monotonic() < stop_at:
            before = self.search.best_rank
            self._anneal(2 * _AIM)
            for part in self.sizes:
                self._listen()
                if self.search.best_rank.feasible:
                    self._solve(part)
            stuck = self.search.best_rank[:3] == before[:3]
            self.patience = min(self.patience * 1.2, 8) if stuck else max(self.patience / 1.2, 1)

    def _listen(self) -> None:
        if (heard := self.link.heard()) is not None:
            self.search.offer(heard)

    def _anneal(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while time.monotonic() < until:
            self._listen()
            if self.search.step():
                self.link.tell(self.search.best)

    def _solve(self, part: Callable[[int], Choices]) -> None:
        began, best, aim = time.monotonic(), self.search.best, _AIM * self.patience
        choices = self.problem.as_choices(best) | part(round(self.sizes[part]))
        choices = room_bounds(self.problem, choices).keep(choices, self.search.best_rank.total)
        try:
            outcome = solve(formulate(self.problem, choices, _MOST_ENTRIES), 3 * aim, begin=best)
        except TooLargeError:
            self.sizes[part] = max(self.sizes[part] / 2, 4)
            return
        if outcome.schedule is not None and self.search.offer(outcome.schedule):
            self.link.tell(outcome.schedule)
        factor = 1.15 if time.monotonic() - began < aim else 0.85
        self.sizes[part] = min(max(self.sizes[part] * factor, 4), len(self.problem.places))

    def _around(self, cases: list[int], minutes: int) -> Choices:
        best = self.search.best
        return {
            case: starts[(np.abs(starts - best[case]) <= minutes) | (best[case] == OUT)]
            for case in cases
            for starts in [self.full[case]]
        }

    def _thinned(self, choices: Choices) -> Choices:
        return coarse(choices, self.search.best, self.tables.site.timing.step)

    def _in_some_rooms(self, size: int) -> list[int]:
        rooms, cases = self.search.lists_of(self.search.best), dict[int, None]()
        for room in self.random.sample(list(rooms), len(rooms)):
            for each in (room, *self.search.neighbours[room]):
                if len(cases) < size:
                    cases |= dict.fromkeys(rooms[each])
        return list(cases)

    def _nudges(self, size: int) -> Choices:
        """Many cases, a little either way."""
        return self._around(self._in_some_rooms(size), max(15, self.tables.site.timing.step))

    def _rooms(self, size: int) -> Choices:
        """A few rooms, in any order."""
        return self._thinned({case: self.full[case] for case in self._in_some_rooms(size)})

    def _period(self, size: int) -> Choices:
        """The cases around one time of day, or those that keep the technicians."""
        best, cases = self.search.best, self._in_some_rooms(3 * size)
        centre = best[self.random.choice(cases)]
        cases.sort(key=lambda case: abs(best[case] - centre))
        if self.random.random() < 0.3:
            xray = {self.tables.room[c] for c in cases if self.tables.slots[c].case.xray}
            cases.sort(key=lambda case: self.tables.room[case] not in xray)
        return self._thinned(self._around(cases[:size], 150))
