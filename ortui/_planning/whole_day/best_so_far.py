"""What a whole-day search has found so far, and its final result."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import product
from math import prod
from typing import Any, NamedTuple

from ortui._domain.model.site import EQUAL
from ortui._domain.schedule.view import Schedule
from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.local_search import LocalSearch
from ortui._planning.whole_day.messages import Bound, Infeasible, Message, Optimal, OverCap
from ortui._planning.whole_day.problem import Limits, Problem
from ortui._planning.whole_day.room_bounds import room_bounds
from ortui._scoring.score import Score, score, score_all

_FEW_CASES = 16
_FEW_SCHEDULES = 600
_FALLBACK_STEPS = 20
"""Per room, once the day is known to be infeasible."""


class Progress(NamedTuple):
    """The best schedule and bound while the search is still running."""

    schedule: Schedule
    total: float
    feasible: bool
    bound: float | None
    seconds: float
    rooms: Mapping[str, str]
    """The new room of each case that leaves its own."""


class HigherCap(NamedTuple):
    """The lowest cap on moves at which the day is feasible, and a schedule within it."""

    max_moves: int
    score: Score


@dataclass(frozen=True)
class Result:
    status: str
    """optimal, feasible, infeasible or unknown. With the last two, `score` is the fallback's."""
    score: Score
    """Its view has each case in its proposed room."""
    current: Score
    bound: float | None
    seconds: float
    cause: Infeasible | None = None
    trouble: str | None = None
    """Set if a solver process failed."""
    limits: Limits = field(default_factory=Limits)
    higher_cap: HigherCap | None = None

    @property
    def rooms(self) -> dict[str, str]:
        """The new room of each case that leaves its own."""
        before = self.current.view.slots
        return {n: room for n, room in _rooms(self.score).items() if room != before[n].case.room}

    @property
    def feasible(self) -> bool:
        return self.status in ("optimal", "feasible")

    def to_json(self) -> dict[str, Any]:
        document = self._document(self.score)
        document |= {"status": self.status, "bound": self.bound, "seconds": self.seconds}
        if cause := self.cause:
            rules = ["deadline"] if cause.deadlines else []
            rules += [resource.rule for resource in cause.resources]
            if cause.move_cap:
                rules.append("max_moves")
            if cause.room_move_cap:
                rules.append("max_room_moves")
            document["cause"] = {"cases": cause.cases, "rules": rules}
        if higher := self.higher_cap:
            document["higher_cap"] = {"max_moves": higher.max_moves, **self._document(higher.score)}
        return document

    def _document(self, scored: Score) -> dict[str, Any]:
        if self.limits.max_room_moves is None:
            return scored.to_json()
        return scored.to_json() | {"rooms": _rooms(scored)}


def _rooms(scored: Score) -> dict[str, str]:
    return {name: slot.case.room for name, slot in scored.view.slots.items()}


class BestSoFar:
    """Collects the searches' messages, and turns them into a `Result`.

    It ranks each schedule again on arrival, and so takes no solver's word for a total.
    """

    def __init__(self, problem: Problem, began: float) -> None:
        self.problem, self.search = problem, LocalSearch(problem)
        self.began = began
        self.bound: float | None = None
        self.verdict: Optimal | Infeasible | None = None
        self.over_cap: Array | None = None

    def send(self, message: Message) -> None:
        if isinstance(message, Bound):
            self.bound = max(message.total, self.bound or 0.0)
        elif isinstance(message, Optimal | Infeasible):
            self.verdict = message
        elif isinstance(message, OverCap):
            self.over_cap = message.starts
        else:
            self.search.offer(message)

    def newest_schedule(self) -> Array | None:
        return None

    @property
    def finished(self) -> bool:
        return self.verdict is not None and self.verdict.final

    def progress(self) -> Progress:
        tables, best, rank = self.problem.tables, self.search.best, self.search.best_rank
        return Progress(
            schedule=tables.decode(best),
            total=rank.total,
            feasible=rank.feasible,
            bound=None if self.bound is None else min(self.bound, rank.total),
            seconds=time.monotonic() - self.began,
            rooms=tables.new_rooms(best),
        )

    def solve_if_trivial(self) -> None:
        """Reach a verdict without a solver, where that is quick.

        Either a case cannot meet its deadline at any start, or so few schedules are left that all
        can be tried, as is usual late in a day.
        """
        problem, tables = self.problem, self.problem.tables
        if not problem.complete:
            return
        for case, places in problem.places.items():
            late = ((problem.offers[place] > tables.deadline[case]).all() for place in places)
            if not problem.cancellable[case] and all(late):
                self.verdict = Infeasible((tables.slots[case].id,), deadlines=True)
                return
        if not self.search.best_rank.feasible or len(problem.offers) > _FEW_CASES:
            return
        choices = problem.choices()
        choices = room_bounds(problem, choices).keep(choices, self.search.best_rank.total)
        options = [problem.options(choices, case) for case in problem.places]
        if prod(map(len, options)) <= _FEW_SCHEDULES:
            for chosen in product(*options):
                starts = problem.alone.starts.copy()
                for place, start in chosen:
                    starts[place] = start
                self.search.offer(starts)
            self.verdict = Optimal(self.search.best_rank.total)

    def improve_fallback(self, go_on: Callable[[], bool]) -> None:
        """If the day is infeasible, improve its fallback for a few steps, while `go_on()`."""
        if isinstance(self.verdict, Infeasible):
            for _ in range(_FALLBACK_STEPS * len(self.problem.rooms)):
                if go_on():
                    self.search.step()

    def _score(self, starts: Array) -> Score:
        tables = self.problem.tables
        return score(self.problem.view.with_rooms(tables.new_rooms(starts)), tables.decode(starts))

    def result(self, trouble: str | None = None) -> Result:
        """Score the best schedule with the scorer. It is optimal only if that total was proven."""
        progress = self.progress()
        if progress.rooms:
            current, best = score(self.problem.view), self._score(self.search.best)
        else:
            current, best = score_all(self.problem.view, [{}, progress.schedule])
        feasible = progress.feasible and not best.blocking
        proven = (
            isinstance(self.verdict, Optimal) and abs(self.verdict.total - best.total) < 10 * EQUAL
        )
        # In hindsight, what happened may be feasible yet outside the search: a cancelled emergency.
        allowed = self.problem.limits.cancel and not current.blocking
        if allowed and (not feasible or current.total < best.total - EQUAL):
            best, feasible, proven = current, True, False
        cause = self.verdict if isinstance(self.verdict, Infeasible) and not feasible else None
        bound: float | None
        if feasible:
            status = "optimal" if proven else "feasible"
            bound = best.total if proven else min(progress.bound or 0.0, best.total)
        else:
            status, bound = ("infeasible", None) if cause else ("unknown", self.bound)
        higher = None
        if cause and self.over_cap is not None:
            higher = HigherCap(self.problem.changes(self.over_cap), self._score(self.over_cap))
        return Result(
            status=status,
            score=best,
            current=current,
            bound=bound,
            seconds=time.monotonic() - self.began,
            cause=cause,
            trouble=trouble,
            limits=self.problem.limits,
            higher_cap=higher,
        )
