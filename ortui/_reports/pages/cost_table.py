"""Schedules side by side: minutes and people, then each stakeholder's penalty and cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rich.cells import cell_len

from ortui._reports.gantt.legend import CURSOR
from ortui._reports.styled_text import Click, Line, Span, fit, safe
from ortui._reports.wording.import_caveats import unknown_penalties
from ortui._reports.wording.sentences import NAMES, capital
from ortui._scoring.score import Score

LABELS = 17
"""The width of the names and priorities."""
PRIORITY = "priority"
"""It heads the stakeholders' part of the table."""
_PENALTY, _COST, _CHANGE = len(" penalty"), len(" 99.99"), len(" change")


class Column(NamedTuple):
    title: str
    score: Score
    chosen: bool = False
    click: Click = None

    @property
    def heading(self) -> str:
        return CURSOR + self.title if self.chosen else self.title


def _figure(value: float, width: int, sign: str = "", most: int = 2) -> str:
    """As many decimals as fit, up to `most`, with a space in front."""
    places = (0,) if isinstance(value, int) else range(most, -1, -1)
    texts = (f"{value:{sign}.{decimals}f}" for decimals in places)
    return next((text for text in texts if len(text) < width), f" {value:{sign}.0f}").rjust(width)


def _change(value: float, decimals: int) -> Span:
    if not round(value, decimals):
        return Span(" " * _CHANGE)
    return Span(_figure(value, _CHANGE, "+", decimals), "warning" if value > 0 else "good")


@dataclass(frozen=True)
class _Grid:
    """Each column has a figure and, after the first, its change from the first."""

    columns: Sequence[Column]
    penalties: bool
    """Whether there is room for each penalty beside its cost."""

    def size(self, number: int) -> int:
        """Of a column without its change. A long title widens it."""
        figures = _COST + 1 + _PENALTY if self.penalties else _COST
        title = cell_len(safe(self.columns[number].title)) + len(CURSOR)
        return max(figures, title - _CHANGE if number else title)

    @property
    def width(self) -> int:
        sizes = sum(map(self.size, range(len(self.columns))))
        return LABELS + sizes + (len(self.columns) - 1) * (_CHANGE + 1)

    def joined(self, label: Line, cells: Sequence[Line]) -> Line:
        line = [*label, *cells[0]]
        for cell in cells[1:]:
            line += [Span("│", "rule"), *cell]
        return line

    def titles(self) -> Line:
        cells = []
        for k, column in enumerate(self.columns):
            title, whole = cell_len(safe(column.heading)), self.size(k) + (_CHANGE if k else 0)
            before = self.size(k) - title if title < self.size(k) else whole - title
            role = "heading selected" if column.chosen else "heading"
            cells.append([Span(" " * before), Span(column.heading, role, column.click)])
            cells[-1].append(Span(" " * (whole - before - title)))
        return self.joined([Span(" " * LABELS)], cells)

    def heads(self) -> Line:
        words = "penalty" + "cost".rjust(_COST + 1) if self.penalties else "cost"
        cells = [
            [Span(words.rjust(self.size(k)) + (" change" if k else ""), "dim")]
            for k in range(len(self.columns))
        ]
        return self.joined([Span(PRIORITY.rjust(LABELS), "dim")], cells)

    def row(
        self,
        label: Line,
        values: Sequence[float | None],
        role: str = "",
        penalties: Sequence[float] = (),
        decimals: int = 2,
    ) -> Line:
        cells = []
        for k, value in enumerate(values):
            size, cell = self.size(k), []
            if penalties and self.penalties:
                cell.append(Span(_figure(penalties[k], size - _COST - 1), "dim"))
                size = _COST + 1
            cell.append(
                Span(" " * size if value is None else _figure(value, size, most=decimals), role)
            )
            if k:
                change = 0 if value is None or values[0] is None else value - values[0]
                cell.append(_change(change, decimals))
            cells.append(cell)
        return self.joined(label, cells)


def fits(columns: Sequence[Column], width: int) -> bool:
    return _Grid(columns, penalties=False).width <= width


def _label(text: str, role: str = "") -> Line:
    return [Span(fit(text, LABELS), role)]


def cost_table(
    columns: Sequence[Column],
    width: int,
    editing: str | None = None,
    minutes: Sequence[dict[str, int]] = (),
) -> list[Line]:
    """`editing` names the priority to pick out. `minutes` has, by column, the rows to lead with."""
    grid = _Grid(columns, penalties=_Grid(columns, penalties=True).width <= width)
    scores, site = [column.score for column in columns], columns[0].score.view.site
    lines = [grid.titles()]
    for name in minutes[0] if minutes else ():
        lines.append(grid.row(_label(name), [each[name] for each in minutes]))
    lines.append(grid.heads())
    # A change of plan is real news, even if the plan was only filled in.
    unknown = unknown_penalties(scores[0].view.day) if len(scores) == 1 else ()
    for name in site.stakeholders:
        priority = f"{site.priorities.of(name):.4g}"
        label = [
            Span(fit(capital(NAMES[name]), LABELS - len(priority))),
            Span(priority, "selected" if name == editing else "dim"),
        ]
        if name in unknown:
            lines.append([*label, Span("  not known", "dim")])
            continue
        costs = [score.weighted(name) for score in scores]
        lines.append(grid.row(label, costs, "", [score.penalties[name] for score in scores]))
    if any(score.cancelled for score in scores):
        if len(scores) > 1:  # or a cancellation's points would hide every other difference
            others = [score.total - score.cancellation_cost for score in scores]
            lines.append(grid.row(_label("Subtotal"), others))
        costs = [float(score.cancellation_cost) for score in scores]
        lines.append(grid.row(_label("Cancellations"), costs))
    name = "Total as booked" if scores[0].view.timed else "Total"
    totals = [score.total for score in scores]
    return [*lines, grid.row(_label(name, "heading"), totals, "heading")]
