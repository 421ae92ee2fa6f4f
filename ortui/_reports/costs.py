"""Each stakeholder's priority, penalty and weighted cost, for schedules side by side."""

from collections.abc import Sequence
from typing import NamedTuple

from ortui._domain.site import STAKEHOLDERS
from ortui._reports.lines import Line, Span, fit
from ortui._reports.words import NAMES
from ortui._scoring.score import Score

LABELS = 17
"""The width of the names and priorities."""


class Column(NamedTuple):
    title: str
    score: Score
    expected: float | None = None
    chosen: bool = False
    click: tuple[str, str] | None = None


def figure(value: float, width: int, sign: str = "") -> str:
    """As many decimals as fit, up to two, with a space in front."""
    texts = (f"{value:{sign}.{decimals}f}" for decimals in (2, 1, 0))
    return next((text for text in texts if len(text) < width), f" {value:{sign}.0f}").rjust(width)


def change(value: float, width: int) -> Span:
    if abs(value) < 0.005:
        return Span(" " * width)
    return Span(figure(value, width, "+"), "bad" if value > 0 else "good")


def cost_table(columns: Sequence[Column], width: int, editing: str | None = None) -> list[Line]:
    """Changes are from the first column. `editing` names the priority to pick out."""
    cell = max(min((width - LABELS) // (3 * len(columns) - 1), 8), 5)
    first = columns[0]

    def row(
        label: Line,
        penalties: Sequence[float | None],
        costs: Sequence[float | None],
        role: str = "",
    ) -> Line:
        line = list(label)
        for k, (penalty, cost) in enumerate(zip(penalties, costs, strict=True)):
            line.append(Span("│" if k else " ", "rule"))
            if penalty is None:
                line.append(
                    Span(" " * (2 * cell - 1) if cost is None else figure(cost, 2 * cell - 1), role)
                )
            else:
                line += [
                    Span(figure(penalty, cell)[1:], "dim"),
                    Span(figure(cost or 0, cell), role),
                ]
            if k:
                line.append(
                    change(0 if cost is None or costs[0] is None else cost - costs[0], cell)
                )
        return line

    titles, heads = [Span(" " * LABELS)], [Span(fit("priority", LABELS, right=True), "dim")]
    for k, column in enumerate(columns):
        size = (3 if k else 2) * cell - 1
        edge = Span("│" if k else " ", "rule")
        title = fit(">" * column.chosen + column.title, size, right=True)
        titles += [
            edge,
            Span(title, "heading selected" if column.chosen else "heading", column.click),
        ]
        words = ("penalty", "cost", "change") if cell > 7 else ("pen", "cost", "+/-")
        heads += [edge, Span("".join(w.rjust(cell) for w in words[: 3 if k else 2])[1:], "dim")]
    lines, scores, blank = (
        [titles, heads],
        [column.score for column in columns],
        [None] * len(columns),
    )
    for name in STAKEHOLDERS:
        priority = fit(f"{first.score.view.site.priorities.of(name):.4g}", LABELS - 11, right=True)
        label = [
            Span(fit(NAMES[name].title(), 11)),
            Span(priority, "selected" if name == editing else "dim"),
        ]
        lines.append(
            row(label, [s.penalties[name] for s in scores], [s.weighted(name) for s in scores])
        )
    if any(score.cancelled for score in scores):
        lines.append(
            row([Span(fit("Cancellations", LABELS))], blank, [s.cancellation_cost for s in scores])
        )
    lines.append(
        row([Span(fit("Total", LABELS), "heading")], blank, [s.total for s in scores], "heading")
    )
    if any(column.expected is not None for column in columns):
        lines.append(
            row([Span(fit("Expected total", LABELS))], blank, [c.expected for c in columns])
        )
    return lines
