"""Re-optimise the whole day: a schedule at once, then two solver processes to better it."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from multiprocessing.connection import wait

from ortui._domain.schedule.view import View
from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.best_so_far import BestSoFar, Progress, Result
from ortui._planning.whole_day.child import Child, take_child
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
    """One call of `optimise`: it starts the children, and passes each new best between them."""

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
            self.children.append(take_child())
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
        best_so_far = BestSoFar(Problem(self.view, self.limits), self.began)
        best_so_far.search.construct()
        best_so_far.solve_if_trivial()
        while self._going() and not best_so_far.finished and not self.trouble:
            early = time.monotonic() - self.began < HEAD_START
            if early:
                best_so_far.search.step()
            elif len(self.children) == 1:
                self._start(proves=False)
            self._share(best_so_far)
            self._receive(best_so_far, 0 if early and best_so_far.problem.rooms else 0.05)
        self.close()
        best_so_far.improve_fallback(self._going)
        return best_so_far.result(self.trouble)

    def _share(self, best_so_far: BestSoFar) -> None:
        if best_so_far.search.best is not self.shared:
            self.shared = best_so_far.search.best
            for child in self.children:
                child.send(self.shared)
        if self.on_progress and time.monotonic() > self.reported + 0.2:
            self.reported = time.monotonic()
            self.on_progress(best_so_far.progress())

    def _receive(self, best_so_far: BestSoFar, seconds: float) -> None:
        wait([child.pipe for child in self.children], seconds)
        try:
            for child in self.children:
                while child.pipe.poll() and self._going():
                    best_so_far.send(child.pipe.recv())
        except (EOFError, OSError):
            self.trouble = "The solver stopped unexpectedly; this is the best found until then."
