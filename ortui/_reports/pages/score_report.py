"""Whole reports as lines, for the commands and the board's reading pages."""

from collections.abc import Sequence

from ortui._domain.schedule.view import View
from ortui._reports.gantt import chart as gantt
from ortui._reports.gantt.legend import BROKEN
from ortui._reports.pages.cost_table import Column, cost_table
from ortui._reports.pages.manager_figures import tally
from ortui._reports.pages.waiting_and_overtime import headline
from ortui._reports.styled_text import Line, Span, count, table, wrap
from ortui._reports.wording import sentences
from ortui._reports.wording.import_caveats import caveats
from ortui._scoring.score import Score, Violation

_PROSE_WIDTH = 76


def heading(text: str) -> list[Line]:
    return [[], [Span(text, "heading")]]


def date_text(view: View) -> str:
    date = view.day.date
    return f"{date:%a} {date.day} {date:%b %Y}"


def view_text(view: View) -> str:
    return view.day.clock.show(view.now) if view.timed else view.name


def title(view: View) -> list[Line]:
    note = [[Span(view.day.note, "dim")]] if view.day.note else []
    return [[Span(f"{date_text(view)}, {view_text(view)}", "heading")], *note]


def marked(mark: str, text: str, width: int, role: str = "") -> list[Line]:
    """Only the mark is coloured, unless there is a `role`, so that a long list stays calm."""
    first, *rest = wrap(text, width - 3, role)
    return [[Span(f" {mark} ", role or "warning"), *first], *([Span("   "), *r] for r in rest)]


def conflict_lines(score: Score, violations: Sequence[Violation], width: int) -> list[Line]:
    lines = []
    for violation in violations:
        text = sentences.conflict(score, violation)
        if not violation.blocking:
            lines += wrap(text, width, "dim", "   ")
        else:
            lines += marked(BROKEN, text, width, "bad" if violation.rule == "deadline" else "")
    return lines


def all_conflicts(score: Score, width: int) -> list[Line]:
    if not score.violations:
        return [[], [Span("No rule is broken.", "good")]]
    ahead = score.conflicts
    past = sorted(set(score.violations) - set(ahead), key=lambda v: (v.begin, v.rule, v.resource))
    lines = []
    if ahead:
        lines += heading(f"{count(len(ahead), 'violation')}, {score.blocking} blocking ({BROKEN})")
        lines += conflict_lines(score, ahead, width)
    if past:
        lines += heading(f"{count(len(past), 'past violation')}") + conflict_lines(
            score, past, width
        )
    return lines


def charges(score: Score, width: int) -> list[Line]:
    """Every penalty, traced to its time and cases."""
    lines: list[Line] = []
    for name in (name for name in score.view.site.stakeholders if score.penalties[name]):
        lines += heading(
            f"{sentences.capital(sentences.NAMES[name])}: penalty {score.penalties[name]:.2f}"
        )
        for item in sorted(
            (c for c in score.charges if c.stakeholder == name), key=lambda c: c[2:]
        ):
            lines += wrap(sentences.charge(score, item), width, lead=f"{item.cost:7.2f}  ")
    return lines


def _caveats(score: Score, width: int) -> list[Line]:
    texts = caveats([score.view.day])
    return [line for text in texts for line in ([], *wrap(text, width, "dim"))]


def scorecard(score: Score, width: int) -> list[Line]:
    costs = cost_table([Column("", score)], width)[1:]
    chart, minutes = gantt.chart(score, width), headline(score, width)
    return [*chart, [], *minutes, [], *costs, *_caveats(score, width), *all_conflicts(score, width)]


def figure_lines(score: Score) -> list[Line]:
    return [*table(["Figure", ""], tally(score).labelled())[1:], *_caveats(score, _PROSE_WIDTH)]
