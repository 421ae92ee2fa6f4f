"""The tables that the exports share, as plain rows."""

from collections.abc import Sequence
from typing import NamedTuple

from ortui._domain.model.day import MILESTONES
from ortui._domain.schedule.shared_resources import pools
from ortui._domain.schedule.view import View
from ortui._importing import exported_table
from ortui._reports.export.day_report import CaseRow, DayReport
from ortui._reports.styled_text import safe
from ortui._reports.wording.import_caveats import unknown_penalties
from ortui._reports.wording.patient_status import stage
from ortui._scoring.score import Score

_TIMES = ("planned", "arrived", "deadline", "ready", "intended")
_FACTS = ("actual_start", "actual_end", "cancelled", *MILESTONES)
_TEXTS = ("id", "room", "procedure", "surgeon", "ward", "note")
_FLAGS = ("xray", "tissue", "complex", "skip_holding", "pinned")

EQUIPMENT_HEADER = ("Item", "Count", "Turnaround min", "Sterilised", "Cases", "Most in use")


class Cost(NamedTuple):
    stakeholder: str
    priority: float
    penalty: float | None
    """None where it would rest on nothing."""
    cost: float | None


def costs(score: Score) -> list[Cost]:
    site, unknown = score.view.site, unknown_penalties(score.view.day)
    return [
        Cost(name, site.priorities.of(name), None, None)
        if name in unknown
        else Cost(name, site.priorities.of(name), score.penalties[name], score.weighted(name))
        for name in site.stakeholders
    ]


def equipment_rows(score: Score) -> list[Sequence[str | int]]:
    """An item counts as in use during its turnaround too."""
    site, show = score.view.site, score.view.day.clock.show
    rows: list[Sequence[str | int]] = []
    by_name = {pool.resource.name: pool for pool in pools(site)}
    held = [slot.case for slot in score.view.slots.values() if slot.start is not None]
    for item in site.equipment:
        (_, first), *later = item.count
        count = ", ".join([str(first), *(f"then {n} from {show(time)}" for time, n in later)])
        pool = by_name[item.id]
        users = sum(map(pool.holds[0].applies, held))
        sterilised = "yes" if item.sterilised else "no"
        rows.append(
            (safe(item.id), count, item.turnaround, sterilised, users, score.peak(pool.key))
        )
    return rows


def case_cells(view: View, row: CaseRow) -> dict[str, str | int]:
    """By header. Times are by the wall clock."""
    case, slot = row.case, view.slots.get(row.case.id)
    # The plan and hindsight set aside what became of a case.
    settled = slot is None or slot.fixed or case.waiting
    times = {name: getattr(case, name) for name in (*_TIMES, *(_FACTS if settled else ()))}
    if not case.unplaced:
        room = view.day.room(case.room)
        times |= {"room_open": room.open, "room_close": room.close}
    times |= dict(zip(exported_table.IN_FORCE, (row.start, row.end), strict=True))
    texts = {name: getattr(case, name) or "" for name in _TEXTS}
    texts |= {name: "yes" for name in _FLAGS if getattr(case, name)}
    texts |= {
        name: exported_table.time_text(view.day.clock, time)
        for name, time in times.items()
        if time is not None
    }
    texts |= {
        "date": str(view.day.date),
        "urgency": "emergency" if case.emergency else "elective",
        # An import knows a blocked or unplaced case as one that is waiting.
        "status": stage(case.status) if slot is None and case.waiting else row.status,
        exported_table.SITUATION: row.situation,
        "cancel_reason": case.cancel_reason or "" if settled else "",
        "anaesthetist": exported_table.NO_ANAESTHETIST
        if case.anaesthetist == ""
        else case.anaesthetist or "",
        "equipment": exported_table.list_text(case.needs) if case.needs else "",
        "filled": exported_table.list_text(case.filled) if case.filled else "",
        "rooms": "" if case.rooms is None else exported_table.list_text(case.rooms),
    }
    cells: dict[str, str | int] = {name: safe(text) for name, text in texts.items()}
    cells |= {"expected": case.expected, "estimate": case.estimate or ""}
    return {
        head: cells.get(exported_table.COLUMNS.get(head, head), "")
        for head in exported_table.HEADER
    }


def schedule_table(report: DayReport) -> list[Sequence[str | int]]:
    """A header and a row for each case, which together import back to the view's day."""
    view = report.view
    own = (row for row in report.cases if row.case.id not in view.day.guests)
    rows = [list(case_cells(view, row).values()) for row in own]
    if not rows:
        rows = [[str(view.day.date) if head == "Date" else "" for head in exported_table.HEADER]]
    details = exported_table.details_cells(view.day)
    heads = [
        exported_table.DETAILS,
        *(f"{exported_table.DETAILS} {n + 1}" for n in range(1, len(details))),
    ]
    blanks = [""] * len(details)
    first, *others = rows
    return [
        [*exported_table.HEADER, *heads],
        [*first, *details],
        *([*row, *blanks] for row in others),
    ]


def case_remarks(row: CaseRow) -> str:
    """What else a reader should know of a case, in a few words."""
    case = row.case
    parts = [f"needs {', '.join(case.needs)}"] if case.needs else []
    if case.cancel_reason and row.start is None:
        parts.append(f"cancelled: {case.cancel_reason}")
    return "; ".join(filter(None, (*parts, row.situation, case.note)))


def total_label(score: Score) -> str:
    return "Total as booked" if score.view.timed else "Total"
