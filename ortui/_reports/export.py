"""A day in the format that a file's ending asks for."""

import csv
import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ortui._domain.clock import hhmm
from ortui._domain.day import Day
from ortui._domain.errors import InputError
from ortui._domain.site import STAKEHOLDERS
from ortui._files.sources import save_day
from ortui._files.text import write_file
from ortui._reports import pages
from ortui._reports.figures import COLUMNS, tally
from ortui._reports.html import html_report
from ortui._reports.lines import Span, plain, safe, table
from ortui._scoring.score import Score

_HEADER = (
    *("Date", "Room", "Case", "Procedure", "Surgeon", "Urgency", "Status", "Planned start"),
    *("Arrived", "Booked minutes", "Start in force", "End in force", "Actual start", "Actual end"),
)


def schedule_rows(score: Score) -> list[list[Any]]:
    view, rows = score.view, []
    for slot in (slot for slots in view.by_room.values() for slot in slots):
        case, placed = slot.case, slot.start is not None
        actual = (case.actual_start, case.actual_end) if slot.fixed else (None, None)
        times = (case.planned, case.arrived, slot.start, slot.end if placed else None, *actual)
        planned, arrived, *rest = ("" if time is None else hhmm(time) for time in times)
        texts = [safe(text or "") for text in (case.room, case.id, case.procedure, case.surgeon)]
        urgency = "emergency" if case.emergency else "elective"
        rows.append(
            [
                str(view.day.date),
                *texts,
                urgency,
                slot.state.value,
                planned,
                arrived,
                case.expected,
                *rest,
            ]
        )
    return rows


def _inert(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return (
        f"'{cell}"
        if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        else cell
    )


def csv_text(rows: Sequence[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([_inert(cell) for cell in row] for row in rows)
    return "\ufeff" + text.getvalue()  # without the mark, Excel takes UTF-8 for a code page


def _csv(score: Score, _decisions: Sequence[str]) -> str:
    return csv_text([_HEADER, *schedule_rows(score)])


def _workbook(score: Score, decisions: Sequence[str]) -> bytes:
    import xlsxwriter

    weights = score.view.site.priorities
    sheets: dict[str, list[Sequence[Any]]] = {
        "Schedule": [_HEADER, *schedule_rows(score)],
        "Penalties": [
            ("Stakeholder", "Weight", "Penalty", "Cost"),
            *((n, weights.of(n), score.penalties[n], score.weighted(n)) for n in STAKEHOLDERS),
            ("cancellations", None, score.cancelled, score.cancellation_cost),
            ("total", None, None, score.total),
        ],
        "Figures": [
            ("Figure", "Value"),
            *((COLUMNS[n], v) for n, v in tally(score).figures().items()),
        ],
        "Decisions": [("Decision",), *((safe(each),) for each in decisions)],
    }
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    if cell not in (None, ""):
                        write = sheet.write_string if isinstance(cell, str) else sheet.write_number
                        write(r, c, cell, None if r else bold)
            sheet.freeze_panes(1, 0)
            sheet.autofit()
    return data.getvalue()


def _text(score: Score, decisions: Sequence[str]) -> str:
    shown = (1, 2, 3, 6, 7, 8, 10, 11)
    header = ["Room", "Case", "Procedure", "Status", "Planned", "Arrived", "Start", "End"]
    rows = ([row[k] for k in shown] for row in schedule_rows(score))
    lines = [
        *pages.title(score.view),
        [],
        *table(header, rows, 4),
        [],
        *pages.scorecard(score, 100),
    ]
    lines += pages.heading("Figures") + pages.figure_lines(score)
    if decisions:
        lines += pages.heading("Decisions") + [[Span(each)] for each in decisions]
    return plain(lines) + "\n"


_WRITERS: dict[str, Callable[[Score, Sequence[str]], str | bytes]] = {
    ".txt": _text,
    ".csv": _csv,
    ".xlsx": _workbook,
    ".html": html_report,
}


def export(day: Day, score: Score, decisions: Sequence[str], path: Path, *, force: bool) -> None:
    """`day` is what a .toml file gets; the other formats show `score`."""
    ending = path.suffix.lower()
    if ending == ".toml":
        save_day(day, path, force=force)
    elif ending in _WRITERS:
        write_file(path, _WRITERS[ending](score, decisions), force=force)
    else:
        raise InputError(f"{path}: end the name with .toml, {', '.join(_WRITERS)}.")
