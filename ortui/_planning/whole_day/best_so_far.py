"""What a whole-day search has found so far, and its final result."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any, NamedTuple

from ortui._domain.site import EQUAL
from ortui._domain.view import Schedule
from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.local_search import LocalSearch
from ortui._planning.whole_day.messages import Bound, Infeasible, Optimal
from ortui._planning.whole_day.problem import Problem
from ortui._planning.whole_day.room_bounds import room_bounds
from ortui._scoring.score import Score, score_all

_FEW_CASES = 16
_FEW_SCHEDULES = 600
_FALLBACK_STEPS = 20
"""Per room, once the day is known to be infeasible."""


class Progress(NamedTuple):
    schedule: Schedule
    total: float
    feasible: bool
    bound: float | None
    seconds: float


@dataclass(frozen=True)
class Result:
    status: str
    """optimal, feasible, infeasible or unknown. With the last two, `score` is the fallback's."""
    score: Score
    current: Score
    bound: float | None
    seconds: float
    cause: Infeasible | None = None
    trouble: str | None = None
    """Set if a solver process failed."""

    @property
    def feasible(self) -> bool:
        return self.status in ("optimal", "feasible")

    def to_json(self) -> dict[str, Any]:
        found = {"status": self.status, "bound": self.bound, "seconds": self.seconds}
        if self.cause:
            rules = ["deadline"] * self.cause.deadlines + [r.rule for r in self.cause.resources]
            rules += ["max_moves"] * self.cause.move_cap
            return (
                self.score.to_json()
                | found
                | {"cause": {"cases": self.cause.cases, "rules": rules}}
            )
        return self.score.to_json() | found


class Findings:
    """The best that any search has reported, each schedule checked on arrival."""

    def __init__(self, problem: Problem, began: float) -> None:
        self.problem, self.search = problem, LocalSearch(problem)
        self.began = began
        self.bound: float | None = None
        self.verdict: Optimal | Infeasible | None = None

    def tell(self, message: Array | Bound | Optimal | Infeasible) -> None:
        if isinstance(message, Bound):
            self.bound = max(message.total, self.bound or 0.0)
        elif isinstance(message, Optimal | Infeasible):
            self.verdict = message
        else:
            self.search.offer(message)

    def heard(self) -> Array | None:
        return None

    @property
    def settled(self) -> bool:
        return self.verdict is not None and getattr(self.verdict, "final", True)

    def progress(self) -> Progress:
        rank, schedule = self.search.best_rank, self.problem.tables.decode(self.search.best)
        bound = None if self.bound is None else min(self.bound, rank.total)
        return Progress(schedule, rank.total, rank.feasible, bound, time.monotonic() - self.began)

    def settle_if_plain(self) -> None:
        """Late in a day the bounds often leave so few schedules that no solver is needed."""
        problem, choices = self.problem, self.problem.choices()
        for case, starts in problem.offers.items():
            if not len(choices[case]) and (starts > problem.tables.deadline[case]).all():
                self.verdict = Infeasible((problem.tables.slots[case].id,), deadlines=True)
                return
        if not self.search.best_rank.feasible or len(choices) > _FEW_CASES:
            return
        bounds = room_bounds(problem, choices)
        choices = bounds.keep(choices, self.search.best_rank.total)
        if prod(map(len, choices.values())) <= _FEW_SCHEDULES:
            for chosen in product(*choices.values()):
                starts = problem.tables.in_force.copy()
                starts[list(choices)] = chosen
                self.search.offer(starts)
            self.verdict = Optimal(self.search.best_rank.total)

    def improve_fallback(self, go_on: Callable[[], bool]) -> None:
        if isinstance(self.verdict, Infeasible):
            for _ in range(_FALLBACK_STEPS * len(self.problem.rooms)):
                if go_on():
                    self.search.step()

    def result(self, trouble: str | None = None) -> Result:
        found = self.progress()
        current, best = score_all(self.problem.view, [{}, found.schedule])
        feasible = found.feasible and not best.blocking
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
            bound = best.total if proven else min(found.bound or 0.0, best.total)
        else:
            status, bound = ("infeasible", None) if cause else ("unknown", self.bound)
        return Result(status, best, current, bound, time.monotonic() - self.began, cause, trouble)
