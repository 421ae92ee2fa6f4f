"""Branch and bound over a program's relaxation: dive, then go on from the lowest bound.

HiGHS's own MIP solver proves the same programs more slowly. docs/performance.md has the comparison,
and `benchmarks/baselines/highs_mip.py` repeats it.
"""

import heapq
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.mip.branching import PseudoCosts, Side, Split, Splits
from ortui._planning.whole_day.mip.lp_relaxation import Relaxation, Solution, UnsolvedError
from ortui._planning.whole_day.mip.program import Program
from ortui._planning.whole_day.mip.start_variables import CaseColumns

_ROUNDS = 2
"""Rounds of adding violated rows, at a node that will be split anyway."""
_IDLE_SOLVES = 30
"""A row that has had slack for this many solves may leave the relaxation."""
_SHORTLIST = 10
"""How many of the most promising splits are considered at a node."""
_TRIAL_ITERATIONS = 25
_WIDEST_GAP = 3.0
"""Points. A side that costs more, or is impossible, counts as closing the whole gap."""
_NO_SIDE = Side(np.zeros(0, int))


class _Node(NamedTuple):
    bound: float
    age: int
    """Negative, so that the newest of equal bounds comes first."""
    off: bytes
    """A bit for each column that must be 0."""
    on: tuple[int, ...]
    split: Split | None = None
    yes: bool = False


class BranchAndBound:
    """Searches a node at a time for solutions below `cutoff`, which `must_beat` lowers.

    `on_schedule` is called with each relaxed solution whose starts are whole. Solutions within
    `tolerance` of the best count as no better. At each node, up to `trials` splits with no
    pseudo-cost yet are tried out (strong branching).
    """

    def __init__(
        self,
        program: Program,
        cases: list[CaseColumns],
        tolerance: float,
        on_schedule: Callable[[Array], None],
        trials: int = 4,
    ) -> None:
        self.relaxation, self.pseudo_costs = Relaxation(program), PseudoCosts()
        _, self._low, self._high, whole = program.columns()
        self._whole, self.splits = whole > 0, Splits(cases, whole)
        self.tolerance, self.on_schedule, self.trials = tolerance, on_schedule, trials
        self.cutoff, self.nodes = np.inf, 0
        self.root: Solution | None = None
        self.prices = np.zeros(0)
        """The root's dual value for each row."""
        self.latest: Solution | None = None
        self._open: list[_Node] = []
        self._next: _Node | None = _Node(-np.inf, 0, np.packbits(self._high == 0).tobytes(), ())

    @property
    def bound(self) -> float:
        """A lower bound on the objective of every solution below the cutoff."""
        waiting = (node.bound for node in (self._next, *self._open[:1]) if node)
        return min([self.cutoff, *waiting])

    @property
    def finished(self) -> bool:
        return self.bound >= self.cutoff

    def must_beat(self, objective: float) -> None:
        self.cutoff = min(self.cutoff, objective - self.tolerance)

    def step(self, stop_at: float) -> bool:
        """Solve one node. False if there is none left, or it could not be solved in time."""
        if self.finished:
            return False
        if self._next is None or self._next.bound >= self.cutoff:
            self._next = heapq.heappop(self._open)
        self.relaxation.stop_at = stop_at
        try:
            self._next = self._expand(self._next)
        except UnsolvedError:
            return False
        self.nodes += 1
        return True

    def _restrict(self, off: Array, on: tuple[int, ...]) -> None:
        low = self._low.copy()
        low[list(on)] = 1
        self.relaxation.restrict(low, np.where(off, 0, self._high))

    def _expand(self, node: _Node) -> _Node | None:
        """Solve a node. If it has to be split, queue one child and return the other."""
        relaxation = self.relaxation
        off = np.unpackbits(np.frombuffer(node.off, np.uint8), count=len(self._low)).view(bool)
        self._restrict(off, node.on)
        solution = relaxation.solve(self.cutoff, _ROUNDS if node.split else None)
        splits = self.splits.of_starts(solution.values) if solution else []
        if solution and not solution.complete and not splits:
            solution = relaxation.solve(self.cutoff)
            splits = self.splits.of_starts(solution.values) if solution else []
        if node.split:
            self._record(node.split, node.yes, solution.bound if solution else np.inf, node.bound)
        if solution is None:
            return None
        if not node.split:
            self.root, self.prices = solution, relaxation.prices()
        self.latest = solution
        relaxation.drop_idle_rows(_IDLE_SOLVES if node.split else 0)
        if not splits:
            self.on_schedule(solution.values)
        if not (splits := splits + self.splits.of_indicators(solution.values)):
            self.must_beat(solution.bound)
        if solution.bound >= self.cutoff:
            return None
        # A column whose reduced cost alone passes the cutoff is of no use below this node.
        useless = self._whole & (solution.reduced_costs > self.cutoff - solution.bound)
        useless[list(node.on)] = False
        return self._split(splits, solution.bound, off | useless, node.on)

    def _record(self, split: Split, yes: bool, bound: float, before: float) -> float:
        """Record what a side of a split gained, and return it.

        A gain is a share of the gap, so that it keeps its scale when only ties are left to break.
        """
        assert self.root
        gap = min(max(self.cutoff - self.root.bound, self.tolerance), _WIDEST_GAP)
        gain = min(max(min(bound, self.cutoff) - before, 0) / gap, 1)
        self.pseudo_costs.record(split, yes, gain)
        return gain

    def _split(self, splits: list[Split], bound: float, off: Array, on: tuple[int, ...]) -> _Node:
        """Choose the best split, queue its dearer side, and return the cheaper one."""

        def taking(side: Side) -> tuple[Array, tuple[int, ...]]:
            more = off.copy()
            more[side.off] = True
            return more, on + side.on

        def tried(split: Split, yes: bool) -> float:
            self._restrict(*taking(split.yes if yes else split.no))
            reached = self.relaxation.estimate(self.cutoff, _TRIAL_ITERATIONS)
            return self._record(split, yes, reached, bound)

        rated = sorted(((self.pseudo_costs.expected(each), each) for each in splits), key=_worth)
        rated = rated[-_SHORTLIST:][::-1]
        untried = [k for k, (_, split) in enumerate(rated) if not self.pseudo_costs.known(split)]
        for k in untried[: self.trials]:
            split = rated[k][1]
            rated[k] = (tried(split, False), tried(split, True)), split
        (if_no, if_yes), split = max(rated, key=_worth)

        def child(yes: bool) -> _Node:
            more, required = taking(split.yes if yes else split.no)
            age = -2 * self.nodes - yes
            # The sides are not kept with a waiting node: they would take most of its memory.
            brief = split._replace(no=_NO_SIDE, yes=_NO_SIDE)
            return _Node(bound, age, np.packbits(more).tobytes(), required, brief, yes)

        heapq.heappush(self._open, child(if_yes >= if_no))
        return child(if_yes < if_no)


def _worth(rated: tuple[tuple[float, float], Split]) -> float:
    """A split is good if both of its sides raise the bound."""
    (if_no, if_yes), _ = rated
    return max(if_no, 1e-3) * max(if_yes, 1e-3)
