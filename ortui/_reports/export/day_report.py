"""What an export shows of a day."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ortui._domain.model.day import Case
from ortui._domain.schedule.view import View
from ortui._reports.drawn_schedule import DrawnSchedule
from ortui._reports.wording.hold_ups import cases_without_slot, hold_up
from ortui._reports.wording.patient_status import stage_of, status_without_slot


class CaseRow(NamedTuple):
    """One row of a report."""

    case: Case
    status: str
    start: int | None
    """Recorded, or else expected. None if it has no time."""
    end: int | None
    situation: str
    """What holds it up, or the day that it was carried to; empty if neither."""


@dataclass(frozen=True)
class DayReport:
    schedule: DrawnSchedule
    decisions: Sequence[str] = ()
    carried: Mapping[str, dt.date] = field(default_factory=dict)
    """By cancelled case: the day that it went to."""

    @property
    def view(self) -> View:
        return self.schedule.view

    @property
    def cases(self) -> list[CaseRow]:
        """Room by room in order of start, then those that have no place in the schedule."""
        view, times = self.view, self.schedule.times
        listed = [(s.case, stage_of(s)) for slots in view.by_room.values() for s in slots]
        listed += [(case, status_without_slot(case)) for case in cases_without_slot(view)]
        return [
            CaseRow(case, status, times.start(case.id), times.end(case.id), self._situation(case))
            for case, status in listed
        ]

    def _situation(self, case: Case) -> str:
        if case.cancelled is not None and case.id in self.carried:
            return f"carried to {self.carried[case.id]}"
        return hold_up(self.view, case)
