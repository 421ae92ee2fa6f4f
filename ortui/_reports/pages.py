"""Whole reports as lines, for the commands and the board's reading pages."""

from collections.abc import Sequence

from ortui._domain.site import STAKEHOLDERS
from ortui._domain.view import View
from ortui._reports import gantt, words
from ortui._reports.axis import Axis, extent, ruler
from ortui._reports.costs import Column, cost_table
from ortui._reports.figures import COLUMNS, tally
from ortui._reports.lines import Line, Span, count, fit, table, wrap
from ortui._scoring.score import Score, Violation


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


def alert(text: str, width: int) -> list[Line]:
    """Only the mark is coloured, so that a long list stays calm."""
    return [
        [Span("   " if k else " ! ", "warning"), *line]
        for k, line in enumerate(wrap(text, width - 3))
    ]


def conflict_lines(score: Score, violations: Sequence[Violation], width: int) -> list[Line]:
    lines = []
    for violation in violations:
        text = words.conflict(score, violation)
        if not violation.blocking:
            lines += wrap(text, width, "dim", " - ")
        else:
            lines += (
                wrap(text, width, "bad", " ! ")
                if violation.rule == "deadline"
                else alert(text, width)
            )
    return lines


def all_conflicts(score: Score, width: int) -> list[Line]:
    if not score.violations:
        return [[], [Span("No rule is broken.", "good")]]
    ahead = score.conflicts
    past = sorted(set(score.violations) - set(ahead), key=lambda v: (v.begin, v.rule, v.resource))
    lines = []
    if ahead:
        lines += heading(f"{count(len(ahead), 'violation')}, {score.blocking} blocking (!)")
        lines += conflict_lines(score, ahead, width)
    if past:
        lines += heading(f"{count(len(past), 'past violation')}") + conflict_lines(
            score, past, width
        )
    return lines


def charges(score: Score, width: int) -> list[Line]:
    """Every penalty, traced to its time and cases."""
    lines: list[Line] = []
    for name in (name for name in STAKEHOLDERS if score.penalties[name]):
        lines += heading(f"{words.NAMES[name].title()}: penalty {score.penalties[name]:.2f}")
        for item in sorted(
            (c for c in score.charges if c.stakeholder == name), key=lambda c: c[2:]
        ):
            lines += wrap(words.charge(score, item), width, lead=f"{item.cost:7.2f}  ")
    return lines


def scorecard(score: Score, width: int) -> list[Line]:
    costs = cost_table([Column("", score)], width)[1:]
    return [*gantt.chart(score, width), [], *costs, *all_conflicts(score, width)]


def figure_lines(score: Score) -> list[Line]:
    found = tally(score).figures()
    return table(["Figure", ""], ([COLUMNS[name], value] for name, value in found.items()))[1:]


def stacked(
    columns: Sequence[Column], rooms: Sequence[str], width: int, left: int = 17
) -> list[Line]:
    """Some rooms' Gantt under each schedule, on one axis."""
    view = columns[0].score.view
    begin, end = extent([column.score for column in columns], rooms)
    begin = min(max(begin, (view.now - 45) // 30 * 30), end - 120)
    axis = Axis.between(begin, end, width - left - 11)
    lines = [[Span(" " * left), *ruler(view, axis)]]
    for column in columns:
        marked, role = gantt.in_conflict(column.score), "heading selected" if column.chosen else ""
        for k, room in enumerate(map(view.day.room, rooms)):
            name = fit(room.id, 5, right=True) if len(rooms) > 1 else ""
            label = fit("" if k else ">" * column.chosen + column.title, left - 1 - len(name))
            bars = gantt.room_row(column.score, room, axis, marked=marked)
            start = [Span(label, "" if k else role, column.click), Span(name + " ", "dim")]
            lines.append([*start, *bars, Span(" "), gantt.room_ending(column.score, room)])
    return lines
