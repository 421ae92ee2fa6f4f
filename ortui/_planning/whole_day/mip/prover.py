"""The exact search: find a good schedule, drop the starts that it rules out, branch and bound."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.messages import (
    HEAD_START,
    Bound,
    Channel,
    Infeasible,
    Message,
    Optimal,
    OverCap,
)
from ortui._planning.whole_day.mip.formulation import formulate
from ortui._planning.whole_day.mip.improver import Improver
from ortui._planning.whole_day.mip.infeasibility import Feasibility
from ortui._planning.whole_day.mip.lagrangian_bound import LagrangianBound
from ortui._planning.whole_day.mip.program import TooLargeError
from ortui._planning.whole_day.mip.schedule_tree import ScheduleTree
from ortui._planning.whole_day.problem import Choices, Problem, choice_count, coarse
from ortui._planning.whole_day.room_bounds import room_bounds

# Sizes of a problem, in choices.
_SMALL = 1000
"""Up to this many, the tree is quick without hints or a smaller program."""
_LARGE = 6000
"""With more, a coarse grid gives a good schedule well before the fine one can."""
_TOO_LARGE = 60_000
"""More would not fit in the largest program that is built."""
_CHOICES_A_SECOND = 2500
"""The tree is tried only if a second is left for each so many."""

_CHOICES_PER_STEP, _MOST_FIRST_STEPS = 30, 50
"""How much local search comes before the tree."""
_COARSE_NODES = 40
_FOLLOW_EVERY, _FOLLOWING_STEPS = 20, 20
"""Nodes between restarts of the local search from a relaxed solution, and its steps after each."""
_NODES_BEFORE_LAGRANGIAN = 8
_WIDE_GAP = 0.06
"""Of the bound. The tree closes a narrower gap sooner than the Lagrangian bound would help."""
_SHARE_OUT_OF_REACH = 0.8
"""Of the time, for the improver, while the tree's bound is behind the Lagrangian one."""
_OVER_CAP_SECONDS = 3.0
"""The most time spent on the schedule that is offered with a higher cap."""


class _NoChannel:
    def send(self, message: Message) -> None:
        pass

    def newest_schedule(self) -> Array | None:
        return None


class Prover:
    """Sends `channel` its schedules, its bounds and its verdict.

    With a limit on `nodes`, every run is the same. Otherwise, after a head start, it gives `share`
    of its time to the improver, and all the time that is left if it can prove nothing.
    """

    def __init__(
        self,
        problem: Problem,
        channel: Channel,
        seconds: float,
        nodes: int | None = None,
        share: float = 0.0,
    ) -> None:
        self.problem, self.channel, self.nodes, self.share = problem, channel, nodes, share
        self.stop_at = time.monotonic() + seconds
        self.next_turn = time.monotonic() + HEAD_START
        self.improver = Improver(problem, channel, seed=1)
        self.search = self.improver.search
        self.bound, self.total_proven = -np.inf, False

    @property
    def _left(self) -> float:
        return self.stop_at - time.monotonic()

    def run(self) -> None:
        concluded = False
        with suppress(TooLargeError):
            concluded = self._prove()
        if not concluded and not self.nodes:
            self.improver.run(self.stop_at)

    def _prove(self) -> bool:
        """Return whether it reached a verdict, optimal or infeasible."""
        problem, search = self.problem, self.search
        self.improver.receive_best()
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
            rank = self.improver.receive_best()
            return bounds.keep(full, rank.total if rank.feasible else np.inf)

        steps = choice_count(remaining()) // _CHOICES_PER_STEP
        self._move(search.step, min(steps, _MOST_FIRST_STEPS))
        if choice_count(choices := remaining()) > _LARGE:
            thin = coarse(choices, search.best, problem.tables.site.timing.step)
            if choice_count(thin) < choice_count(choices) // 2 and self._within_reach(thin):
                self._search_coarse_grid(thin)
        choices = remaining()
        return self._within_reach(choices) and self._search_exactly(choices)

    def _within_reach(self, choices: Choices) -> bool:
        """Whether the root relaxation could be solved in time. If not, improving is worth more."""
        return choice_count(choices) <= max(min(_CHOICES_A_SECOND * self._left, _TOO_LARGE), _LARGE)

    def _raise_bound(self, bound: float) -> None:
        if bound > self.bound + 1e-3:
            self.bound = bound
            self.channel.send(Bound(bound))

    def _move(self, move: Callable[[], bool], times: int) -> None:
        """Repeat a local-search move, and send each new best."""
        for _ in range(times):
            if self._left > 0 and move():
                self.channel.send(self.search.best)

    def _let_improve(self, share: float) -> None:
        """Run a round of the improver, if it has had less than `share` of the time."""
        if share and not self.nodes and self.next_turn < (began := time.monotonic()):
            self.improver.round(self.stop_at)
            self.next_turn = began + (time.monotonic() - began) / share

    def _new_tree(self, choices: Choices) -> ScheduleTree | None:
        """A tree for these choices. None if they allow at most one schedule, which is offered."""
        variables = formulate(self.problem, choices)
        if variables and variables.open:
            return ScheduleTree(variables, self.improver.offer)
        if variables:
            self.improver.offer(variables.base)
        return None

    def _solve_node(self, tree: ScheduleTree) -> bool:
        """Solve one node, and return whether the tree can go on.

        Now and then the local search restarts from the node's relaxed solution, rounded.
        """
        tree.must_beat_rank(self.improver.receive_best())
        if not tree.step(self.stop_at) or tree.finished:
            return False
        worth_it = tree.variables.program.column_count > _SMALL and tree.nodes % _FOLLOW_EVERY == 1
        if tree.latest and worth_it:
            hint = tree.variables.rounded(tree.latest.values, self.search.noise)
            self._move(lambda: self.search.follow(hint), 1)
            self._move(lambda: self.search.step(temperature=0), _FOLLOWING_STEPS)
        return True

    def _search_coarse_grid(self, choices: Choices) -> None:
        """Spend a few nodes looking for a good schedule among thinned choices."""
        if tree := self._new_tree(choices):
            while tree.nodes < _COARSE_NODES and self._solve_node(tree):
                self._let_improve(self.share)

    def _search_exactly(self, choices: Choices) -> bool:
        """Search these choices to the end, and return whether that gave a verdict."""
        tree = self._new_tree(choices)
        while tree and tree.nodes < (self.nodes or np.inf) and self._solve_node(tree):
            self._raise_bound(reached := tree.as_total(tree.bound))
            if not self.total_proven and tree.proves(best := self.search.best_rank):
                self.total_proven = True
                self.channel.send(Optimal(best.total, final=False))
            self._let_improve(_SHARE_OUT_OF_REACH if reached < self.bound - 0.1 else self.share)
            if tree.nodes == _NODES_BEFORE_LAGRANGIAN:
                self._run_lagrangian_bound(tree)
            # Early on, a new and smaller program repays the nodes that are thrown away.
            if tree.nodes in (1, 4, 16, 64):
                fewer = tree.worth_keeping(choices)
                if choice_count(choices) > max(2 * choice_count(fewer), _SMALL):
                    choices, tree = fewer, self._new_tree(fewer)
        if tree and not tree.finished:
            return False
        best = self.search.best_rank
        if best.feasible and (not tree or tree.proves(best)):
            self.channel.send(Optimal(best.total))
        elif not best.feasible and (not tree or tree.bound == np.inf):
            self._report_move_cap()
        else:
            return False  # the tree and the schedule's own total disagree, so nothing is claimed
        return True

    def _run_lagrangian_bound(self, tree: ScheduleTree) -> None:
        """If rooms are fixed and the gap is wide, raise the bound for most of the time left."""
        rooms_fixed = len(tree.variables.in_room) == len(tree.variables.open)
        narrow = tree.cutoff < (1 + _WIDE_GAP) * tree.bound
        small = tree.variables.program.column_count < 2 * _SMALL
        if self.nodes or narrow or small or not rooms_fixed:
            return
        lagrangian, until = LagrangianBound(tree), time.monotonic() + 0.9 * self._left
        while len(lagrangian.trees) > 1 and lagrangian.step(until):
            self._raise_bound(tree.as_total(lagrangian.bound))
            self._let_improve(self.share)

    def _prove_infeasible(self) -> bool:
        """If the cases that cannot be cancelled do not all fit, send the cause and return True."""
        feasibility = Feasibility(self.problem, self.stop_at)
        outcome = feasibility.test(feasibility.needed)
        if outcome.schedule is not None:
            self.improver.offer(outcome.schedule)
        if outcome.schedule is not None or not outcome.conclusive:
            self._move(self.search.construct, 1)
            return False
        names = tuple(self.problem.tables.slots[case].id for case in feasibility.needed)
        self.channel.send(Infeasible(names, final=False))
        self.channel.send(feasibility.find_cause())
        return True

    def _report_move_cap(self) -> None:
        """Report a day that only `max_moves` makes infeasible, and the lowest cap that works."""
        problem = self.problem
        if capped := problem.limits.max_moves is not None:
            self.channel.send(Infeasible(move_cap=True, final=False))
            if (fewest := Feasibility(problem, self.stop_at).fewest_changes()) is not None:
                limits = replace(problem.limits, max_moves=problem.changes(fewest))
                seconds = min(self._left / 2, _OVER_CAP_SECONDS)
                higher = Prover(Problem(problem.view, limits), _NoChannel(), seconds, self.nodes)
                higher.search.offer(fewest)
                higher.run()
                self.channel.send(OverCap(higher.search.best))
        self.channel.send(Infeasible(move_cap=capped))
