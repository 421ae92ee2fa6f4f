"""The exact search: a quick start, the starts its cost rules out dropped, then the tree."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.messages import (
    HEAD_START,
    Bound,
    Infeasible,
    Link,
    Message,
    Optimal,
    PastCap,
)
from ortui._planning.whole_day.mip.exact import ScheduleTree
from ortui._planning.whole_day.mip.formulation import formulate
from ortui._planning.whole_day.mip.improver import Improver
from ortui._planning.whole_day.mip.infeasibility import Feasibility
from ortui._planning.whole_day.mip.program import TooLargeError
from ortui._planning.whole_day.mip.wings import Wings
from ortui._planning.whole_day.problem import Choices, Problem, coarse, count
from ortui._planning.whole_day.room_bounds import room_bounds

# Sizes of a problem, in choices.
_SMALL = 1000
"""The tree needs no help with this many."""
_LARGE = 6000
"""With more, a coarse grid gives a good schedule well before the fine one can."""
_TOO_LARGE = 60_000
"""More would not fit in the largest program that is built."""
_CHOICES_A_SECOND = 2500

_CHOICES_PER_STEP, _MOST_FIRST_STEPS = 30, 50
"""How much local search comes before the tree."""
_COARSE_NODES = 40
_FOLLOW_EVERY, _FOLLOWING_STEPS = 20, 20
_NODES_BEFORE_WINGS = 8
_WIDE_GAP = 0.06
"""Of the bound. The tree closes a narrower gap sooner than bounding each wing would help."""
_SHARE_OUT_OF_REACH = 0.8
"""Of the time, for the improver, while the tree's bound is behind that of the wings."""
_PAST_CAP_SECONDS = 3.0
"""For bettering a schedule that the user has not asked for."""


class _Unheard:
    def tell(self, message: Message) -> None:
        pass

    def heard(self) -> Array | None:
        return None


class Prover:
    """It tells `link` its schedules, bounds and verdict.

    With a limit on `nodes` it repeats exactly. Otherwise `share` of its time, after a head start,
    goes to the improver, and so does all that is left if it cannot prove anything.
    """

    def __init__(
        self,
        problem: Problem,
        link: Link,
        seconds: float,
        nodes: int | None = None,
        share: float = 0.0,
    ) -> None:
        self.problem, self.link, self.nodes, self.share = problem, link, nodes, share
        self.stop_at = time.monotonic() + seconds
        self.next_turn = time.monotonic() + HEAD_START
        self.improver = Improver(problem, link, seed=1)
        self.search = self.improver.search
        self.bound, self.total_proven = -np.inf, False

    @property
    def _left(self) -> float:
        return self.stop_at - time.monotonic()

    def run(self) -> None:
        settled = False
        with suppress(TooLargeError):
            settled = self._prove()
        if not settled and not self.nodes:
            self.improver.run(self.stop_at)

    def _prove(self) -> bool:
        problem, search = self.problem, self.search
        self.improver.listen()
        self._move(search.construct, 1)
        self._move(search.step, min(len(problem.rooms), len(problem.places)))
        if not problem.complete:
            return False
        if not search.best_rank.feasible and self._prove_infeasible():
            return True
        full = self.improver.full
        bounds = room_bounds(problem, full)
        if np.isfinite(bounds.least):
            self._raise_bound(bounds.least)

        def remaining() -> Choices:
            rank = self.improver.listen()
            return bounds.keep(full, rank.total if rank.feasible else np.inf)

        self._move(search.step, min(count(remaining()) // _CHOICES_PER_STEP, _MOST_FIRST_STEPS))
        if count(choices := remaining()) > _LARGE:
            thin = coarse(choices, search.best, problem.tables.site.timing.step)
            if count(thin) < count(choices) // 2 and self._within_reach(thin):
                self._explore(thin)
        choices = remaining()
        return self._within_reach(choices) and self._solve(choices)

    def _within_reach(self, choices: Choices) -> bool:
        """Whether the tree could get past its root in time. If not, improving is worth more."""
        return count(choices) <= max(min(_CHOICES_A_SECOND * self._left, _TOO_LARGE), _LARGE)

    def _raise_bound(self, bound: float) -> None:
        if bound > self.bound + 1e-3:
            self.bound = bound
            self.link.tell(Bound(bound))

    def _move(self, move: Callable[[], bool], times: int) -> None:
        for _ in range(times):
            if self._left > 0 and move():
                self.link.tell(self.search.best)

    def _let_improve(self, share: float) -> None:
        if share and not self.nodes and self.next_turn < (began := time.monotonic()):
            self.improver.round(self.stop_at)
            self.next_turn = began + (time.monotonic() - began) / share

    def _plant(self, choices: Choices) -> ScheduleTree | None:
        """None if the choices leave nothing to search: at most one schedule, which is offered."""
        starts = formulate(self.problem, choices)
        if starts and not starts.open:
            self.improver.offer(starts.base)
        return ScheduleTree(starts, self.improver.offer) if starts and starts.open else None

    def _grow(self, tree: ScheduleTree) -> bool:
        """One more node. Now and then the local search starts afresh from its relaxed solution."""
        tree.beat_rank(self.improver.listen())
        if not tree.step(self.stop_at) or tree.finished:
            return False
        worth_it = tree.starts.program.column_count > _SMALL and tree.nodes % _FOLLOW_EVERY == 1
        if tree.latest and worth_it:
            hint = tree.starts.rounded(tree.latest.values, self.search.noise)
            self._move(lambda: self.search.follow(hint), 1)
            self._move(lambda: self.search.step(heat=0), _FOLLOWING_STEPS)
        return True

    def _explore(self, choices: Choices) -> None:
        """Look for a good schedule among some of the choices."""
        if tree := self._plant(choices):
            while tree.nodes < _COARSE_NODES and self._grow(tree):
                self._let_improve(self.share)

    def _solve(self, choices: Choices) -> bool:
        tree = self._plant(choices)
        while tree and tree.nodes < (self.nodes or np.inf) and self._grow(tree):
            self._raise_bound(reached := tree.as_total(tree.bound))
            if not self.total_proven and tree.proves(best := self.search.best_rank):
                self.total_proven = True
                self.link.tell(Optimal(best.total, final=False))
            self._let_improve(_SHARE_OUT_OF_REACH if reached < self.bound - 0.1 else self.share)
            if tree.nodes == _NODES_BEFORE_WINGS:
                self._bound_by_wings(tree)
            # Early on, a new and smaller program repays the nodes that are thrown away.
            if tree.nodes in (1, 4, 16, 64):
                fewer = tree.worth_keeping(choices)
                if count(choices) > max(2 * count(fewer), _SMALL):
                    choices, tree = fewer, self._plant(fewer)
        if tree and not tree.finished:
            return False
        best = self.search.best_rank
        if best.feasible and (not tree or tree.proves(best)):
            self.link.tell(Optimal(best.total))
        elif not best.feasible and (not tree or tree.bound == np.inf):
            self._blame_cap()
        else:
            return False  # the tree and the schedule's own total disagree, so nothing is claimed
        return True

    def _bound_by_wings(self, tree: ScheduleTree) -> None:
        rooms_fixed = len(tree.starts.in_room) == len(tree.starts.open)
        narrow = tree.cutoff < (1 + _WIDE_GAP) * tree.bound
        if self.nodes or narrow or not rooms_fixed or tree.starts.program.column_count < 2 * _SMALL:
            return
        wings, until = Wings(tree), time.monotonic() + 0.9 * self._left
        while len(wings.trees) > 1 and wings.step(until):
            self._raise_bound(tree.as_total(wings.bound))
            self._let_improve(self.share)

    def _prove_infeasible(self) -> bool:
        feasibility = Feasibility(self.problem, self.stop_at)
        outcome = feasibility.test(feasibility.needed)
        if outcome.schedule is not None:
            self.improver.offer(outcome.schedule)
        if outcome.schedule is not None or not outcome.settled:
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
