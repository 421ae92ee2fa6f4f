"""What the board needs of a day, whether it is replayed or live."""

import datetime as dt
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

from ortui._advice.explain.instructions import Instruction
from ortui._advice.forecast.past_days import PastDays, learn_from_days
from ortui._advice.search.history import AdviceHistory
from ortui._advice.search.judge import AdviceInputs
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.journal_entries import Entry
from ortui._domain.model.day import Day
from ortui._domain.schedule.view import View
from ortui._reports.drawn_schedule import DrawnSchedule, as_expected
from ortui._reports.export.day_report import DayReport
from ortui._reports.wording.other_days import LeftOver
from ortui._scoring.score import Score, score
from ortui._sessions.proposals.proposal import Proposal, decision_text
from ortui._storage.days.day_store import StoredDay
from ortui._storage.sites.site_file import Settings, save_priorities


class _Moment:
    """One view, scored and drawn at most once, by whichever thread asks first."""

    def __init__(self, view: View, past_days: Callable[[], PastDays]) -> None:
        self.view = view
        self._past_days = past_days
        self._score: Score | None = None
        self._drawn_schedule: DrawnSchedule | None = None
        self._lock = threading.RLock()

    def score(self) -> Score:
        with self._lock:
            self._score = self._score or score(self.view)
            return self._score

    def drawn_schedule(self) -> DrawnSchedule:
        past_days = self._past_days()  # outside the lock, since the first call reads files
        with self._lock:
            self._drawn_schedule = self._drawn_schedule or as_expected(self.score(), past_days)
            return self._drawn_schedule


class Session(ABC):
    mode: str
    now: int
    snapshot: StoredDay
    read_only = False

    def __init__(self, site_path: Path | None, flags: Settings) -> None:
        self.site_path = site_path
        self.flags = {name: dict(table) for name, table in flags.items()}
        self._present: _Moment | None = None
        self._prepared: _Moment | None = None
        self._past_days = cache(lambda: learn_from_days(self._earlier_days()))

    @abstractmethod
    def _record(self) -> DayRecord: ...

    @abstractmethod
    def _earlier_days(self) -> Sequence[Day]: ...

    @abstractmethod
    def _advice_history(self) -> AdviceHistory: ...

    @abstractmethod
    def turn_down(self, instruction: Instruction) -> None:
        """Dismiss an instruction. Its case gets no other unless the gain becomes far larger."""

    @abstractmethod
    def decisions(self) -> Sequence[Entry]:
        """Those in force by now."""

    @abstractmethod
    def apply(self, proposal: Proposal) -> Proposal:
        """Check a proposal against the latest state and put it in force. Returns it as checked."""

    @abstractmethod
    def undo(self) -> str:
        """Undo the last change. Returns its words."""

    @abstractmethod
    def redo(self) -> str: ...

    def catch_up(self) -> bool:
        """Take in the clock and other people's entries. True if anything changed."""
        return False

    def with_flags(self, record: DayRecord) -> DayRecord:
        return record.with_site(self.flags)

    @property
    def record_shown(self) -> DayRecord:
        """The day and its events, with this session's settings."""
        return self.with_flags(self._record())

    def past_days(self) -> PastDays:
        """What the earlier days taught. The first call reads them; any thread may make it."""
        return self._past_days()

    def prepare(self, record: DayRecord, minute: int) -> Callable[[], object]:
        """Work for another thread, after which going to that minute takes no time."""
        self._prepared = _Moment(self.with_flags(record).view(minute), self._past_days)
        return self._prepared.drawn_schedule

    @property
    def _moment(self) -> _Moment:
        if self._present is None or self._present.view.now != self.now:
            view = self.record_shown.view(self.now)
            if self._prepared and self._prepared.view == view:
                self._present, self._prepared = self._prepared, None
            else:
                self._present = _Moment(view, self._past_days)
        return self._present

    @property
    def drawn_schedule(self) -> DrawnSchedule:
        """The schedule in force, at its expected times."""
        return self._moment.drawn_schedule()

    @property
    def score(self) -> Score:
        """The schedule in force, as booked."""
        return self._moment.score()

    @property
    def view(self) -> View:
        return self.score.view

    @property
    def advice_inputs(self) -> AdviceInputs:
        """For `report_advice`. Take it with the score; it is safe to use in another thread."""
        return AdviceInputs(self._past_days, self._advice_history())

    def set_advice_level(self, level: str) -> None:
        self.flags.setdefault("advice", {})["level"] = level
        self.changed()

    def changed(self) -> None:
        self._present = None

    def left_over(self) -> list[LeftOver]:
        """What earlier days have open that has no place on the chart."""
        suite, own = self._record().suite, self._moment.view.day.without_guests()
        return [
            LeftOver(case, guest.home.date, guest.lasting_name)
            for guest, case in suite.left_over(own, self.now)
        ]

    def moved_to(self) -> dict[str, dt.date]:
        """By case on this board that has gone to another day: which."""
        snapshot = self.snapshot
        return snapshot.suite.moved_to(snapshot.merged) | snapshot.as_other_day.told.moved_to

    def report(self) -> DayReport:
        """The day as it stands, for an export."""
        carried = self.snapshot.as_other_day.told.moved_to
        return DayReport(self.drawn_schedule, self.decision_texts(), carried)

    def decision_texts(self) -> list[str]:
        return [decision_text(entry, self.view) for entry in self.decisions()]

    def set_priority(self, stakeholder: str, value: float) -> None:
        self.flags.setdefault("priorities", {})[stakeholder] = value
        self.changed()

    def save_priorities(self) -> Path:
        assert self.site_path
        save_priorities(self.site_path, vars(self.view.site.priorities))
        return self.site_path
