"""Branch and bound over a program's relaxation: dive, then go on from the lowest bound."""

import heapq
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.mip.branching import Gains, Side, Split, Splits
from ortui._planning.whole_day.mip.program import Program
from ortui._planning.whole_day.mip.relaxation import Relaxation, Solution, UnsolvedError
from ortui._planning.whole_day.mip.starts import CaseColumns

_ROUNDS = 2
"""Of broken rows, at a node that will be split anyway."""
_IDLE_SOLVES = 30
_SHORTLIST = 10
"""Of the splits that are expected to be worth the most."""
_TRIAL_ITERATIONS = 25
_WIDEST_GAP = 3.0
"""Points. A side that costs more, or is impossible, counts as closing the whole gap."""
_SPENT = Side(np.zeros(0, int))


class _Node(NamedTuple):
    bound: float
    age: int
    """Negative, so that the newest of equal bounds comes first."""
    off: bytes
    """A bit for each column that must be 0."""
    on: tuple[int, ...]
    split: Split | None = None
    yes: bool = False


class Tree:
    """It looks for solutions below `cutoff`, which the caller may lower at any time.

    `found` is given each relaxed solution whose starts are whole. Solutions within `tolerance` of
    the best count as no better. Up to `trials` untried splits are tried out at each node.
    """

    def __init__(
        self,
        program: Program,
        cases: list[CaseColumns],
        tolerance: float,
        found: Callable[[Array], None],
        trials: int = 4,
    ) -> None:
        self.relaxation, self.gains = Relaxation(program), Gains()
        _, self._low, self._high, whole = program.columns()
        self._whole, self.splits = whole > 0, Splits(cases, whole)
        self.tolerance, self.found, self.trials = tolerance, found, trials
        self.cutoff, self.nodes = np.inf, 0
        self.root: Solution | None = None
        self.prices = np.zeros(0)
        """The root's dual value for each row."""
        self.latest: Solution | None = None
        self._open: list[_Node] = []
        self._next: _Node | None = _Node(-np.inf, 0, np.packbits(self._high == 0).tobytes(), ())

    @property
    def bound(self) -> float:
        """No solution costs less."""
        waiting = (node.bound for node in (self._next, *self._open[:1]) if node)
        return min([self.cutoff, *waiting])

    @property
    def finished(self) -> bool:
        return self.bound >= self.cutoff

    def beat(self, objective: float) -> None:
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
        """The child to dive into, if the node has to be split."""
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
            self.found(solution.values)
        if not (splits := splits + self.splits.of_flags(solution.values)):
            self.beat(solution.bound)
        if solution.bound >= self.cutoff:
            return None
        # A column whose reduced cost alone passes the cutoff is of no use below this node.
        useless = self._whole & (solution.reduced_costs > self.cutoff - solution.bound)
        useless[list(node.on)] = False
        return self._split(splits, solution.bound, off | useless, node.on)

    def _record(self, split: Split, yes: bool, bound: float, before: float) -> float:
        """Gains are shares of the gap, which is minute once only ties are left to settle."""
        assert self.root
        gap = min(max(self.cutoff - self.root.bound, self.tolerance), _WIDEST_GAP)
        gain = min(max(min(bound, self.cutoff) - before, 0) / gap, 1)
        self.gains.record(split, yes, gain)
        return gain

    def _split(self, splits: list[Split], bound: float, off: Array, on: tuple[int, ...]) -> _Node:
        def taking(side: Side) -> tuple[Array, tuple[int, ...]]:
            more = off.copy()
            more[side.off] = True
            return more, on + side.on

        def tried(split: Split, yes: bool) -> float:
            self._restrict(*taking(split.yes if yes else split.no))
            reached = self.relaxation.estimate(self.cutoff, _TRIAL_ITERATIONS)
            return self._record(split, yes, reached, bound)

        rated = sorted(((self.gains.expected(each), each) for each in splits), key=_worth)
        rated = rated[-_SHORTLIST:][::-1]
        untried = [k for k, (_, split) in enumerate(rated) if not self.gains.known(split)]
        for k in untried[: self.trials]:
            split = rated[k][1]
            rated[k] = (tried(split, False), tried(split, True)), split
        (if_no, if_yes), split = max(rated, key=_worth)

        def child(yes: bool) -> _Node:
            more, required = taking(split.yes if yes else split.no)
            age = -2 * self.nodes - yes
            # The sides are not kept with a waiting node: they would take most of its memory.
            brief = split._replace(no=_SPENT, yes=_SPENT)
            return _Node(bound, age, np.packbits(more).tobytes(), required, brief, yes)

        heapq.heappush(self._open, child(if_yes >= if_no))
        return child(if_yes < if_no)


def _worth(rated: tuple[tuple[float, float], Split]) -> float:
    """A split is good if both of its sides raise the bound."""
    (if_no, if_yes), _ = rated
    return max(if_no, 1e-3) * max(if_yes, 1e-3)
