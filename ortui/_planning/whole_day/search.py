"""Re-optimise the whole day: a schedule at once, then two solver processes to better it."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from multiprocessing.connection import wait

from ortui._domain.schedule.view import View
from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.best_so_far import Findings, Progress, Result
from ortui._planning.whole_day.child import Child, take
from ortui._planning.whole_day.messages import HEAD_START
from ortui._planning.whole_day.problem import Limits, Problem

TIME_LIMIT = 60.0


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
            self.children.append(take())
        except OSError as error:
            self.trouble = f"The solver could not be started ({error.strerror})."
        else:
            # A copy, since the board's thread may be filling the view's caches at this moment.
            view = replace(self.view, day=replace(self.view.day))
            self.children[-1].send((proves, view, self.limits, self.stop_at))
            self.shared = None

    def close(self) -> None:
        while self.children:
            self.children.pop().kill()

    def finish(self) -> Result:
        self._start(proves=True)
        findings = Findings(Problem(self.view, self.limits), self.began)
        findings.search.construct()
        findings.settle_if_plain()
        while self._going() and not findings.settled and not self.trouble:
            early = time.monotonic() - self.began < HEAD_START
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
