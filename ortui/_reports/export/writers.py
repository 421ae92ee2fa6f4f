"""A day in the format that a file's ending asks for."""

import csv
import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ortui._domain.errors import InputError
from ortui._domain.model.day import Day
from ortui._importing import exported_table
from ortui._reports.export import shared_tables
from ortui._reports.export.day_report import DayReport
from ortui._reports.export.html_report import html_report
from ortui._reports.pages import score_report
from ortui._reports.pages.manager_figures import tally
from ortui._reports.styled_text import Line, Span, plain, safe, table, wrap
from ortui._reports.wording.import_caveats import caveats, has_reference
from ortui._storage.days.day_store import save_day
from ortui._storage.file_io import write_file

_PAGE_WIDTH = 100
_WIDEST_COLUMN_PIXELS = 400


def csv_text(rows: Sequence[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(
        [exported_table.inert(cell) if isinstance(cell, str) else cell for cell in row]
        for row in rows
    )
    return "\ufeff" + text.getvalue()  # without the mark, Excel takes UTF-8 for a code page


def _csv(report: DayReport) -> str:
    return csv_text(shared_tables.schedule_table(report))


def _sheets(report: DayReport) -> dict[str, Sequence[Sequence[Any]]]:
    score, drawn = report.schedule.booked, report.schedule.drawn
    sheets: dict[str, Sequence[Sequence[Any]]] = {
        "Schedule": shared_tables.schedule_table(report),
        "Penalties": [
            ("Stakeholder", "Weight", "Penalty", "Cost"),
            *shared_tables.costs(score),
            ("cancellations", None, score.cancelled, score.cancellation_cost),
            (shared_tables.total_label(score).lower(), None, None, score.total),
        ],
        "Figures": [("Figure", "Value"), *tally(drawn).labelled()],
        "Decisions": [("Decision",), *((safe(each),) for each in report.decisions)],
    }
    if items := shared_tables.equipment_rows(drawn):
        sheets["Equipment"] = [shared_tables.EQUIPMENT_HEADER, *items]
    if gaps := [(text,) for text in caveats([score.view.day])]:
        for name in ("Penalties", "Figures"):
            sheets[name] = [*sheets[name], (), *gaps]
    return sheets


def _workbook(report: DayReport) -> bytes:
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in _sheets(report).items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    if cell not in (None, ""):
                        write = sheet.write_string if isinstance(cell, str) else sheet.write_number
                        write(r, c, cell, None if r else bold)
            sheet.freeze_panes(1, 0)
            sheet.autofit(_WIDEST_COLUMN_PIXELS)
    return data.getvalue()


def _case_lines(report: DayReport) -> list[Line]:
    cases = report.cases
    shown = {head: head for head in ("Room", "Case", "Procedure", "Ward", "Status")}
    if not any(row.case.ward for row in cases):
        del shown["Ward"]
    left = len(shown)
    shown |= {"Planned": "Planned start", "Arrived": "Arrived"}
    shown |= dict(zip(("Start", "End"), exported_table.IN_FORCE, strict=True))
    rows, remarks = [], []
    for row in cases:
        cells = shared_tables.case_cells(report.view, row) | {"Status": row.status}
        if not has_reference(row.case):
            cells |= {head: "unknown" for head in ("Planned start", "Arrived") if cells[head]}
        rows.append([cells[head] for head in shown.values()])
        if text := shared_tables.case_remarks(row):
            remarks += wrap(text, _PAGE_WIDTH, lead=f"{row.case.id}  ")
    return [*table(list(shown), rows, left), *([[], *remarks] if remarks else [])]


def _text(report: DayReport) -> str:
    drawn = report.schedule.drawn
    lines = [*score_report.title(report.view), [], *_case_lines(report), []]
    lines += score_report.scorecard(report.schedule, _PAGE_WIDTH)
    if items := shared_tables.equipment_rows(drawn):
        lines += score_report.heading("Equipment") + table(shared_tables.EQUIPMENT_HEADER, items, 2)
    lines += score_report.heading("Figures") + table(["Figure", ""], tally(drawn).labelled())[1:]
    if report.decisions:
        lines += score_report.heading("Decisions") + [[Span(each)] for each in report.decisions]
    return plain(lines) + "\n"


_WRITERS: dict[str, Callable[[DayReport], str | bytes]] = {
    ".txt": _text,
    ".csv": _csv,
    ".xlsx": _workbook,
    ".html": html_report,
}


def export(day: Day, report: DayReport, path: Path, *, force: bool) -> None:
    """`day` is what a .toml file gets; the other formats show `report`."""
    ending = path.suffix.lower()
    if ending == ".toml":
        save_day(day, path, force=force)
    elif ending in _WRITERS:
        write_file(path, _WRITERS[ending](report), force=force)
    else:
        raise InputError(f"{path}: end the name with .toml, {', '.join(_WRITERS)}.")
