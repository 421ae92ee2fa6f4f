"""The exact search: a quick start, the starts its cost rules out dropped, then HiGHS."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Protocol

import numpy as np

from ortui._planning.costs.tables import OUT, Array
from ortui._planning.whole_day.local_search import LocalSearch
from ortui._planning.whole_day.messages import Bound, Infeasible, Message, Optimal, PastCap
from ortui._planning.whole_day.mip.formulation import formulate
from ortui._planning.whole_day.mip.highs import Watch, solve
from ortui._planning.whole_day.mip.infeasibility import Feasibility
from ortui._planning.whole_day.mip.program import TooLargeError
from ortui._planning.whole_day.problem import Choices, Problem
from ortui._planning.whole_day.room_bounds import room_bounds

_SLOP = 1e-4
"""HiGHS takes 1e-6 off a whole number as whole, and a cancellation costs about 100."""
_COARSE_STEP = 15
_TOO_LARGE_TO_PROBE = 3000
_SMALL = 600
"""With no more choices than this, the full program is as quick as any preparation for it."""

_PAST_CAP_SECONDS = 3.0
"""For bettering a schedule that the user has not asked for."""


class Link(Protocol):
    def tell(self, message: Message) -> None: ...

    def heard(self) -> Array | None:
        """The newest schedule found elsewhere since the last call."""


class _Unheard:
    def tell(self, message: Message) -> None:
        pass

    def heard(self) -> Array | None:
        return None


def coarse(choices: Choices, keep: Array, step: int) -> Choices:
    """The choices thinned to about one every `_COARSE_STEP` minutes, and those in `keep`."""
    grid = max(_COARSE_STEP // step, 1) * step
    return {c: s[(s % grid == 0) | (s == keep[c]) | (s == OUT)] for c, s in choices.items()}


def count(choices: Choices) -> int:
    return sum(map(len, choices.values()))


class Prover:
    def __init__(self, problem: Problem, link: Link, seconds: float, nodes: int | None = None):
        self.problem, self.link, self.nodes = problem, link, nodes
        self.stop_at = time.monotonic() + seconds
        self.search = LocalSearch(problem, seed=1)
        self.bound = -np.inf

    @property
    def _left(self) -> float:
        return self.stop_at - time.monotonic()

    def _offer(self, schedule: Array | None) -> None:
        if schedule is not None and self.search.offer(schedule):
            self.link.tell(schedule)

    def _better(self) -> Array | None:
        heard = self.link.heard()
        taken = heard is not None and self.search.offer(heard)
        return heard if taken and self.search.best_rank.feasible else None

    def _raise_bound(self, bound: float) -> None:
        if bound > self.bound + 1e-3:
            self.bound = bound
            self.link.tell(Bound(bound))

    def _move(self, move: Callable[[], bool], times: int) -> None:
        for _ in range(times):
            if self._left > 0 and move():
                self.link.tell(self.search.best)

    def _shrink(self, choices: Choices) -> Choices:
        self._better()
        rank = self.search.best_rank
        return self.bounds.keep(choices, rank.total if rank.feasible else np.inf)

    def _begin(self) -> Array | None:
        return self.search.best if self.search.best_rank.feasible else None

    def run(self) -> None:
        """The verdict goes to the link. There is none if the program is too large to build."""
        with suppress(TooLargeError):
            self._run()

    def _run(self) -> None:
        problem, search = self.problem, self.search
        self._better()
        self._move(search.construct, 1)
        self._move(search.step, 2 * len(problem.rooms))
        if not problem.complete:
            return
        if not search.best_rank.feasible and self._prove_infeasible():
            return
        full = problem.choices()
        self.bounds = room_bounds(problem, full)
        if np.isfinite(self.bounds.least):
            self._raise_bound(self.bounds.least)
        self._move(search.step, min(count(self._shrink(full)) // 8, 150))
        choices = self._shrink(full)
        thin = coarse(choices, search.best, problem.tables.site.timing.step)
        if count(choices) > _SMALL and count(thin) < min(count(choices) // 2, 2 * _SMALL):
            starts = formulate(problem, thin)
            watch = Watch(self._offer, lambda _: None, lambda: None)
            solve(starts, self._left / 4, begin=self._begin(), nodes=300, watch=watch)
        self._solve(self._shrink(full))

    def _prove_infeasible(self) -> bool:
        feasibility = Feasibility(self.problem, self.stop_at)
        outcome = feasibility.test(feasibility.needed)
        if outcome.schedule is not None or not outcome.settled:
            self._offer(outcome.schedule)
            self._move(self.search.construct, 1)
            return False
        names = tuple(self.problem.tables.slots[case].id for case in feasibility.needed)
        self.link.tell(Infeasible(names, final=False))
        self.link.tell(feasibility.blame())
        return True

    def _blame_cap(self) -> None:
        """The cases could all be placed, so only a cap on moves can stand in the way."""
        problem = self.problem
        if capped := problem.limits.max_moves is not None:
            self.link.tell(Infeasible(move_cap=True, final=False))
            if (fewest := Feasibility(problem, self.stop_at).fewest_changes()) is not None:
                limits = replace(problem.limits, max_moves=problem.changes(fewest))
                seconds = min(self._left / 2, _PAST_CAP_SECONDS)
                higher = Prover(Problem(problem.view, limits), _Unheard(), seconds, self.nodes)
                higher.search.offer(fewest)
                higher.run()
                self.link.tell(PastCap(higher.search.best))
        self.link.tell(Infeasible(move_cap=capped))

    def _solve(self, choices: Choices) -> None:
        starts = formulate(self.problem, choices)
        watch = Watch(self._offer, self._raise_bound, self._better)
        probe, begin = _SMALL < count(choices) < _TOO_LARGE_TO_PROBE, self._begin()
        outcome = solve(starts, self._left, begin=begin, nodes=self.nodes, probe=probe, watch=watch)
        self._offer(outcome.schedule)
        best = self.search.best_rank
        if not outcome.settled:
            self._raise_bound(outcome.bound)
        elif outcome.schedule is None and not best.feasible:
            self._blame_cap()
        # The solver's word is taken only if its bound meets the schedule's own total.
        elif starts and best.feasible and abs(best.total - outcome.bound) <= starts.quantum + _SLOP:
            self.link.tell(Optimal(best.total))
