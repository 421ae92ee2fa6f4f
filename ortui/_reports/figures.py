"""The figures that managers ask for. docs/reports.md defines them."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from itertools import pairwise

from ortui._scoring.score import Score

ON_TIME = 5
LONGEST_TURNOVER = 90

COLUMNS = {
    "first_case_on_time": "First on time %",
    "turnover": "Turnover min",
    "utilisation": "Utilisation %",
    "overtime": "Overtime min",
    "cancellations": "Cancelled",
    "emergency_wait": "Emergency wait min",
    "peak_recovery": "Peak recovery",
}
SHORT_COLUMNS = ("Date", "On time %", "Turnover", "Used %", "Overtime", "Cancels", "Wait", "Peak")


@dataclass
class Tally:
    """Counts rather than ratios, so that days can be pooled."""

    first_cases: int = 0
    on_time: int = 0
    turnovers: int = 0
    turnover_minutes: int = 0
    open_minutes: int = 0
    used_minutes: int = 0
    overtime: int = 0
    cancellations: int = 0
    emergencies: int = 0
    emergency_minutes: int = 0
    peak_recovery: int = 0

    def figures(self) -> dict[str, float | None]:
        def ratio(part: int, whole: int) -> float | None:
            return part / whole if whole else None

        return {
            "first_case_on_time": ratio(100 * self.on_time, self.first_cases),
            "turnover": ratio(self.turnover_minutes, self.turnovers),
            "utilisation": ratio(100 * self.used_minutes, self.open_minutes),
            "overtime": self.overtime,
            "cancellations": self.cancellations,
            "emergency_wait": ratio(self.emergency_minutes, self.emergencies),
            "peak_recovery": self.peak_recovery,
        }


def pooled(tallies: Iterable[Tally]) -> Tally:
    days = list(tallies)
    total = Tally(**{f.name: sum(getattr(day, f.name) for day in days) for f in fields(Tally)})
    total.peak_recovery = max((day.peak_recovery for day in days), default=0)
    return total


def figure_rows(days: Sequence[tuple[dt.date, str, Tally]]) -> list[list[object]]:
    """A header, a row for each (date, view, tally), and one for them all."""
    rows = [(str(date), name, found) for date, name, found in days]
    rows += [("All", "", pooled(found for _, _, found in days))] * (len(days) > 1)
    body: list[list[object]] = [[date, name, *each.figures().values()] for date, name, each in rows]
    return [["Date", "View", *COLUMNS.values()], *body]


def tally(score: Score) -> Tally:
    """Of the schedule in force, so before the day is over it is partly a projection."""
    view, found = (
        score.view,
        Tally(cancellations=score.cancelled, peak_recovery=score.peak("recovery")),
    )
    for room in view.day.rooms:
        slots = [slot for slot in view.by_room[room.id] if slot.start is not None]
        if slots and not slots[0].case.emergency:
            found.first_cases += 1
            found.on_time += slots[0].position <= slots[0].case.reference + ON_TIME
        gaps = (b.position - a.end for a, b in pairwise(slots))
        for gap in (gap for gap in gaps if 0 <= gap <= LONGEST_TURNOVER):
            found.turnovers += 1
            found.turnover_minutes += gap
        usable = set(range(room.open, room.close)).difference(
            *(range(*p) for p in room.unavailable)
        )
        found.open_minutes += len(usable)
        found.used_minutes += len(usable) - len(
            usable.difference(*(range(s.position, s.end) for s in slots))
        )
        found.overtime += max((score.room_end(room.id) or 0) - room.close, 0)
        for slot in (slot for slot in slots if slot.case.emergency):
            found.emergencies += 1
            found.emergency_minutes += max(slot.position - slot.case.reference, 0)
    return found
