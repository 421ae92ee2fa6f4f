"""Keeps the forecast and advice in step with the board, off the UI thread."""

import threading
from collections.abc import Callable, Sequence
from functools import partial

from ortui._advice.explain.instructions import Instruction
from ortui._reports.wording.room_alerts import RoomAlert, room_alerts
from ortui._sessions.call_sheet import CallSheet
from ortui._sessions.calls_due import calls_not_made
from ortui._sessions.proposals.advice_report import AdviceReport, report_advice
from ortui._sessions.session import Session
from ortui._tui.runtime.terminal_app import TerminalApp

_SETTLE_SECONDS = 0.2
"""Seconds to wait, so that stepping quickly through a day starts no work."""
_FRESH_MINUTES = 5
"""How long a report stays on show while the next is worked out, so that nothing blinks."""


class AdviceJob:
    """Works out the advice for one state of the day, once, however many pages ask for it."""

    def __init__(self, session: Session, calls: CallSheet) -> None:
        self.score = session.score
        self.inputs = session.advice_inputs
        self.times, self._calls = session.drawn_schedule.times, calls.later()
        self._report: AdviceReport | None = None
        self._lock = threading.Lock()

    def run(self) -> AdviceReport:
        """Return the report. The first call takes a while, so never call it on the UI thread."""
        with self._lock:
            self._report = self._report or report_advice(self.score, self.inputs)
            return self._report

    def run_and_count_calls(self) -> tuple[AdviceReport, int]:
        """Return the report, and how many calls are yet to be made."""
        return self.run(), len(calls_not_made(self._calls()))


class Adviser:
    """Runs one job at a time, and says which of its results may be shown."""

    def __init__(
        self, app: TerminalApp[None], session: Callable[[], Session], calls: Callable[[], CallSheet]
    ) -> None:
        self.app, self._session, self._calls = app, session, calls
        self.calls_to_make = 0
        """As of the latest report."""
        self._job: AdviceJob | None = None
        self._latest: AdviceReport | None = None
        self._working = False
        self._alerts: tuple[AdviceJob, list[RoomAlert]] | None = None

    @property
    def job(self) -> AdviceJob:
        """The job for the day as it stands. Reading this starts one if the day has changed."""
        if not self._job or self._job.score is not self._session().score:
            self._job = AdviceJob(self._session(), self._calls())
            self.app.set_timer(_SETTLE_SECONDS, partial(self._begin, self._job))
        return self._job

    def _begin(self, job: AdviceJob) -> None:
        if job is self._job and not self._working:
            self._working = True
            self.app.in_background(
                job.run_and_count_calls,
                partial(self._done, job),
                partial(self._done, job, (None, 0)),
            )

    def _done(self, job: AdviceJob, outcome: tuple[AdviceReport | None, int]) -> None:
        (self._latest, self.calls_to_make), self._working = outcome, False
        if self._job and self._job is not job:
            self._begin(self._job)

    def forget(self) -> None:
        self._latest, self.calls_to_make = None, 0

    @property
    def current(self) -> AdviceReport | None:
        """The report for the day exactly as it stands, or None until that is ready."""
        score = self.job.score
        return self._latest if self._latest and self._latest.current is score else None

    @property
    def recent(self) -> AdviceReport | None:
        """The last report, if it is only a few minutes old.

        Never one from a later time: after a step back, that would be a look at the future.
        """
        view = self.job.score.view
        if self._latest and 0 <= view.now - self._latest.current.view.now <= _FRESH_MINUTES:
            return self._latest
        return None

    @property
    def shown(self) -> AdviceReport | None:
        """The report whose advice is on show: `current`, or `recent` if only time has passed."""
        if self.current or not (recent := self.recent):
            return self.current
        then, now = recent.current.view, self.job.score.view
        return recent if then.now < now.now and then.day == now.day else None

    @property
    def instructions(self) -> Sequence[Instruction]:
        return self.shown.instructions if self.shown else ()

    @property
    def alerts(self) -> list[RoomAlert]:
        """The rooms that need a decision. A deadline at risk is here before the report is."""
        if self.current:
            return self.current.attention
        if not self._alerts or self._alerts[0] is not self.job:
            job = self.job
            self._alerts = (
                job,
                room_alerts(job.times, self.instructions),
            )
        return self._alerts[1]
