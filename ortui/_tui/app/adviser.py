"""Keeps the forecast and advice in step with the board, off the UI thread."""

import threading
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from ortui._advice.explain.instructions import Instruction
from ortui._domain.schedule.start_rule import Projection
from ortui._reports.wording.room_alerts import RoomAlert, attention
from ortui._sessions.proposals.choices import AdviceReport, RoomEndForecast, outlook
from ortui._sessions.session import Session
from ortui._tui.runtime.terminal_app import TerminalApp

_SETTLE = 0.2
"""Seconds to wait, so that stepping quickly through a day starts no work."""
_STILL_FRESH = 5
"""For this many minutes an outlook is shown while the next is worked out, or all would blink."""


class AdviceJob:
    """The outlook of the day as it stands, worked out once however many pages want it."""

    def __init__(self, session: Session) -> None:
        self.score, self._context = session.score, session.context
        self.projection = Projection(session.picture.drawn.starts, session.picture.waits)
        self._found: AdviceReport | None = None
        self._lock = threading.Lock()

    def run(self) -> AdviceReport:
        """It takes a while, so never on the UI thread."""
        with self._lock:
            self._found = self._found or outlook(self.score, self._context)
            return self._found


class Adviser:
    def __init__(self, app: TerminalApp[None], session: Callable[[], Session]) -> None:
        self.app, self._session = app, session
        self._job: AdviceJob | None = None
        self._latest: AdviceReport | None = None
        self._working = False
        self._flags: tuple[AdviceJob, list[RoomAlert]] | None = None

    @property
    def job(self) -> AdviceJob:
        """Asking for it sets it going."""
        if not self._job or self._job.score is not self._session().score:
            self._job = AdviceJob(self._session())
            self.app.set_timer(_SETTLE, partial(self._begin, self._job))
        return self._job

    def _begin(self, job: AdviceJob) -> None:
        if job is self._job and not self._working:
            self._working = True
            self.app.in_background(
                job.run, partial(self._done, job), partial(self._done, job, None)
            )

    def _done(self, job: AdviceJob, found: AdviceReport | None) -> None:
        self._latest, self._working = found, False
        if self._job and self._job is not job:
            self._begin(self._job)

    def forget(self) -> None:
        self._latest = None

    @property
    def outlook(self) -> AdviceReport | None:
        """For the board just as it stands, if that is ready."""
        current = self.job.score
        return self._latest if self._latest and self._latest.current is current else None

    @property
    def recent(self) -> AdviceReport | None:
        """Never from a later time: after a step back, that would be a look at the future."""
        view = self.job.score.view
        if self._latest and 0 <= view.now - self._latest.current.view.now <= _STILL_FRESH:
            return self._latest
        return None

    @property
    def shown(self) -> AdviceReport | None:
        """The outlook whose advice is on show: this minute's, or the last if only time passed."""
        if self.outlook or not (recent := self.recent):
            return self.outlook
        then, now = recent.current.view, self.job.score.view
        return recent if then.now < now.now and then.day == now.day else None

    @property
    def instructions(self) -> Sequence[Instruction]:
        return self.shown.instructions if self.shown else ()

    @property
    def rooms(self) -> Mapping[str, RoomEndForecast]:
        """Of a recent outlook, only the rooms in which nothing has happened since."""
        if not (recent := self.recent):
            return {}
        if recent is self.outlook:
            return recent.rooms
        then, now = recent.current.view.by_room, self.job.score.view.by_room
        return {
            room: forecast
            for room, forecast in recent.rooms.items()
            if [slot.case for slot in then[room]] == [slot.case for slot in now.get(room, ())]
        }

    @property
    def flags(self) -> list[RoomAlert]:
        """A deadline at risk is flagged at once, without waiting for the futures."""
        if self.outlook:
            return self.outlook.attention
        if not self._flags or self._flags[0] is not self.job:
            job = self.job
            self._flags = job, attention(job.score, self.rooms, self.instructions, job.projection)
        return self._flags[1]
