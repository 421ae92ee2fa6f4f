"""The figures that managers ask for. docs/reports.md defines them."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from itertools import pairwise

from ortui._domain.schedule.shared_resources import STERILE
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import NamedView, View
from ortui._reports.styled_text import safe
from ortui._reports.wording.hold_ups import cases_without_slot, minutes_lost
from ortui._reports.wording.import_caveats import has_reference, rooms_with_overtime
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
"""The figures that every day has."""
LABELS = COLUMNS | {"peak_sterile": "Peak sterile sets"}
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
    rooms: int = 0
    rooms_with_overtime: int = 0
    cancellations: int = 0
    emergencies: int = 0
    emergency_minutes: int = 0
    peak_recovery: int = 0
    peak_sterile: int | None = None
    """None on a day with no equipment."""
    minutes_lost: Counter[str] = field(default_factory=Counter)
    """By the reason that held a patient up."""

    def figures(self) -> dict[str, float | None]:
        def ratio(part: int, whole: int) -> float | None:
            return part / whole if whole else None

        figures = {
            "first_case_on_time": ratio(100 * self.on_time, self.first_cases),
            "turnover": ratio(self.turnover_minutes, self.turnovers),
            "utilisation": ratio(100 * self.used_minutes, self.open_minutes),
            "overtime": None if self.rooms and not self.rooms_with_overtime else self.overtime,
            "cancellations": self.cancellations,
            "emergency_wait": ratio(self.emergency_minutes, self.emergencies),
            "peak_recovery": self.peak_recovery,
        }
        if self.peak_sterile is not None:
            figures["peak_sterile"] = self.peak_sterile
        return figures

    def labelled(self) -> list[tuple[str, float | None]]:
        """Each figure with its label, then the minutes lost by reason, the most first."""
        lost = [
            (lost_label(reason), minutes) for reason, minutes in self.minutes_lost.most_common()
        ]
        return [*((LABELS[name], value) for name, value in self.figures().items()), *lost]


def lost_label(reason: str) -> str:
    return f"Min lost: {safe(reason)}"


def pooled(tallies: Iterable[Tally]) -> Tally:
    days = list(tallies)
    total = Tally()
    for name in (each.name for each in fields(Tally) if not each.name.startswith("peak_")):
        setattr(total, name, sum((getattr(day, name) for day in days), getattr(total, name)))
    total.peak_recovery = max((day.peak_recovery for day in days), default=0)
    sterile = (day.peak_sterile for day in days if day.peak_sterile is not None)
    total.peak_sterile = max(sterile, default=None)
    return total


def figure_rows(
    days: Sequence[tuple[dt.date, str, Tally]], labels: Mapping[str, str] = COLUMNS
) -> list[list[object]]:
    """A header, a row for each (date, view, tally), and one for them all."""
    rows = [(str(date), name, counts) for date, name, counts in days]
    if len(days) > 1:
        rows.append(("All", "", pooled(counts for _, _, counts in days)))
    body: list[list[object]] = [
        [date, name, *map(counts.figures().get, labels)] for date, name, counts in rows
    ]
    return [["Date", "View", *labels.values()], *body]


def _punctuality_is_known(view: View, first: Slot) -> bool:
    """It had a plan, and has begun or is already late. A plan alone is always on time."""
    case = first.case
    if case.emergency or not has_reference(case) or view.at is NamedView.PLAN:
        return False
    return case.actual_start is not None or view.now > case.reference + ON_TIME


def tally(score: Score) -> Tally:
    """Count a day's figures. For a day in progress, pass the score of its expected times."""
    view = score.view
    counts = Tally(cancellations=score.cancelled, peak_recovery=score.peak("recovery"))
    counts.cancellations += sum(case.cancelled is not None for case in cases_without_slot(view))
    counts.minutes_lost = minutes_lost(view)
    for room in view.day.rooms:
        slots = [slot for slot in view.by_room[room.id] if slot.start is not None]
        counts.rooms += 1
        if slots and _punctuality_is_known(view, slots[0]):
            counts.first_cases += 1
            counts.on_time += slots[0].position <= slots[0].case.reference + ON_TIME
        gaps = (b.position - a.end for a, b in pairwise(slots))
        for gap in (gap for gap in gaps if 0 <= gap <= LONGEST_TURNOVER):
            counts.turnovers += 1
            counts.turnover_minutes += gap
        usable = set(range(room.open, room.close))
        usable.difference_update(*(range(*period) for period in room.unavailable))
        idle = usable.difference(*(range(slot.position, slot.end) for slot in slots))
        counts.open_minutes += len(usable)
        counts.used_minutes += len(usable) - len(idle)
        for slot in slots:
            if slot.case.emergency and has_reference(slot.case):
                counts.emergencies += 1
                counts.emergency_minutes += max(slot.position - slot.case.reference, 0)
    for room in rooms_with_overtime(view.day):
        counts.rooms_with_overtime += 1
        counts.overtime += max((score.room_end(room.id) or 0) - room.close, 0)
    if view.site.equipment:
        counts.peak_sterile = score.peak(STERILE.rule)
    return counts
