"""Re-optimise the whole day: a schedule at once, then two solver processes to better it."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import wait
from typing import Any, NamedTuple

from ortui._domain.site import EQUAL
from ortui._domain.view import Schedule, View
from ortui._planning.child import Child
from ortui._planning.local_search import LocalSearch
from ortui._planning.problem import Limits, Problem
from ortui._planning.tables import Array
from ortui._planning.verdicts import Bound, Infeasible, Optimal
from ortui._scoring.score import Score, score_all

TIME_LIMIT = 60.0
_WORKER = "ortui._planning.mip.worker"
_HEAD_START = 0.4
"""Most days are settled by then, and need no second process."""
_FALLBACK_STEPS = 40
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
            return self.score.to_json() | found | {"cause": {"cases": self.cause.cases, "rules": rules}}
        return self.score.to_json() | found


class Findings:
    """The best that any search has reported, each schedule checked on arrival."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.search = problem, LocalSearch(problem)
        self.began = time.monotonic()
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

    def improve_fallback(self, go_on: Callable[[], bool]) -> None:
        if isinstance(self.verdict, Infeasible):
            for _ in range(_FALLBACK_STEPS * len(self.problem.rooms)):
                if go_on():
                    self.search.step()

    def result(self, trouble: str | None = None) -> Result:
        found = self.progress()
        current, best = score_all(self.problem.view, [{}, found.schedule])
        feasible = found.feasible and not best.blocking
        proven = isinstance(self.verdict, Optimal) and abs(self.verdict.total - best.total) < 10 * EQUAL
        # In hindsight, what happened may be feasible yet outside the search: a cancelled emergency.
        allowed = self.problem.limits.cancel and not current.blocking
        if allowed and (not feasible or current.total < best.total - EQUAL):
            best, feasible, proven = current, True, False
        cause = self.verdict if isinstance(self.verdict, Infeasible) and not feasible else None
        if feasible:
            status = "optimal" if proven else "feasible"
            bound = best.total if proven else min(found.bound or 0.0, best.total)
        else:
            status, bound = ("infeasible", None) if cause else ("unknown", self.bound)
        return Result(status, best, current, bound, time.monotonic() - self.began, cause, trouble)


def optimise(
    view: View,
    *,
    time_limit: float = TIME_LIMIT,
    limits: Limits | None = None,
    stop: threading.Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """The best whole-day schedule found by the time limit, or by the time `stop` is set."""
    run = _Run(view, limits or Limits(), time_limit, stop or threading.Event(), on_progress)
    try:
        return run.finish()
    finally:
        run.close()


class _Run:
    def __init__(
        self,
        view: View,
        limits: Limits,
        time_limit: float,
        stop: threading.Event,
        on_progress: Callable[[Progress], None] | None,
    ) -> None:
        self.began = time.monotonic()
        self.view, self.limits, self.stop, self.on_progress = view, limits, stop, on_progress
        self.stop_at = self.began + time_limit
        self.children: list[Child] = []
        self.trouble: str | None = None
        self.shared: Array | None = None
        self.reported = 0.0

    def _going(self) -> bool:
        return time.monotonic() < self.stop_at and not self.stop.is_set()

    def _start(self, *, proves: bool) -> None:
        try:
            self.children.append(Child(_WORKER))
        except OSError as error:
            self.trouble = f"The solver could not be started ({error.strerror})."
        else:
            self.children[-1].send((proves, self.view, self.limits, self.stop_at))
            self.shared = None

    def close(self) -> None:
        while self.children:
            self.children.pop().kill()

    def finish(self) -> Result:
        self._start(proves=True)
        findings = Findings(Problem(self.view, self.limits))
        findings.began = self.began
        findings.search.construct()
        while self._going() and not findings.settled and not self.trouble:
            early = time.monotonic() - self.began < _HEAD_START
            if early:
                findings.search.step()
            elif len(self.children) == 1:
                self._start(proves=False)
            self._share(findings)
            self._receive(findings, 0 if early and findings.problem.rooms else 0.05)
        self.close()
        findings.improve_fallback(self._going)
        return findings.result(self.trouble)

    def _share(self, findings: Findings) -> None:
        if findings.search.best is not self.shared:
            self.shared = findings.search.best
            for child in self.children:
                child.send(self.shared)
        if self.on_progress and time.monotonic() > self.reported + 0.2:
            self.reported = time.monotonic()
            self.on_progress(findings.progress())

    def _receive(self, findings: Findings, seconds: float) -> None:
        wait([child.line for child in self.children], seconds)
        try:
            for child in self.children:
                while child.line.poll() and self._going():
                    findings.tell(child.line.recv())
        except (EOFError, OSError):
            self.trouble = "The solver stopped unexpectedly; this is the best found until then."
