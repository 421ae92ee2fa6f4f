"""Re-optimising the whole day in the background."""

import threading
from collections.abc import Callable, Mapping
from functools import partial

from ortui._advice.forecast.past_days import PastDays
from ortui._domain.events.decisions import adopt, changes
from ortui._domain.schedule.view import View
from ortui._planning.whole_day.best_so_far import Progress, Result
from ortui._planning.whole_day.problem import ROOM_MOVES, Limits, other_rooms
from ortui._planning.whole_day.search import optimise
from ortui._reports.drawn_schedule import DrawnSchedule, as_expected
from ortui._reports.wording.sentences import changes_in_words
from ortui._scoring.score import score
from ortui._sessions.proposals.proposal import Proposal
from ortui._tui.runtime.terminal_app import TerminalApp


def usual_limits(view: View) -> Limits:
    """Return the default limits, which allow room moves if any case may use another room."""
    movable = any(other_rooms(view, slot) for slot in view.slots.values())
    return Limits(max_room_moves=ROOM_MOVES if movable else None)


class WholeDaySearch:
    """One search of the whole day. It starts when made, and carries on while its page is closed."""

    def __init__(
        self,
        app: TerminalApp[None],
        current: DrawnSchedule,
        past_days: PastDays,
        limits: Limits,
        seconds: float,
        warn: Callable[[str], None],
    ) -> None:
        self.limits, self.seconds, self.stop = limits, seconds, threading.Event()
        self.current = self.best = current.booked
        self.current_schedule = self._best_schedule = current
        self.past_days = past_days
        self.result: Result | None = None
        self.status = "Optimising..."
        self._warn = warn
        self._rooms: Mapping[str, str] = {}
        work = partial(
            optimise,
            self.current.view,
            time_limit=seconds,
            limits=limits,
            stop=self.stop,
            on_progress=lambda progress: app.post_to_ui(partial(self._progressed, progress)),
        )
        app.in_background(work, self._finished, self._failed)

    def _progressed(self, progress: Progress) -> None:
        if self.result or self.stop.is_set():
            return
        if (progress.schedule, progress.rooms) != (self.best.starts, self._rooms):
            self._rooms = progress.rooms
            self.best = score(self.current.view.with_rooms(progress.rooms), progress.schedule)
        best = f"best total {self.best.total:.2f}" if progress.feasible else "best breaks a rule"
        floor = f"; none can be below {progress.bound:.2f}" if progress.bound else ""
        self.status = f"Optimising: {best} after {progress.seconds:.0f} s{floor}"

    def _finished(self, result: Result) -> None:
        self.result, self.best = result, result.score
        self.status = "The search of the whole day is done"
        if result.trouble:
            self._warn(result.trouble)

    @property
    def best_schedule(self) -> DrawnSchedule:
        """The best so far, at the times that would be expected with it in force."""
        if self._best_schedule.booked is not self.best:
            self._best_schedule = as_expected(self.best, self.past_days, self.current.view)
        return self._best_schedule

    def proposal(self) -> Proposal | None:
        """Return the best schedule so far as a proposal, or None if it is the one in force."""
        view, best = self.current.view, self.best
        if not changes(view, best.starts, best.view):
            return None
        words = changes_in_words(self.current_schedule, self.best_schedule)
        return Proposal.of_event(self.current, adopt(view, best.starts, best.view), words)

    def _failed(self) -> None:
        self.status = "The search of the whole day failed"
        self.stop.set()
