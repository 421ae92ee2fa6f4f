"""Whole reports as lines, for the commands and the board's reading pages."""

from collections.abc import Sequence

from ortui._advice.explain.instructions import Instruction
from ortui._advice.explain.summaries import WIDTH as SUMMARY_WIDTH
from ortui._domain.schedule.view import View
from ortui._reports.drawn_schedule import DrawnSchedule
from ortui._reports.gantt import chart as gantt
from ortui._reports.gantt.legend import BROKEN
from ortui._reports.pages.cost_table import Column, cost_table
from ortui._reports.pages.manager_figures import tally
from ortui._reports.pages.waiting_and_overtime import headline
from ortui._reports.styled_text import Line, Span, count, safe, table, width_of, wrap
from ortui._reports.wording import sentences
from ortui._reports.wording.hold_ups import held_up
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
        booked = ", as booked" if score.view.timed else ""
        lines += heading(
            f"{count(len(ahead), 'violation')}, {score.blocking} blocking ({BROKEN}){booked}"
        )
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


def double_booking_lines(schedule: DrawnSchedule, width: int) -> list[Line]:
    clashes = schedule.double_bookings
    lines = [line for each in clashes for line in marked(BROKEN, each.sentence, width)]
    return [*heading("Booked twice"), *lines] if lines else []


def held_up_lines(view: View, width: int) -> list[Line]:
    """The blocked, unplaced and no-bed cases, under a heading; nothing if there are none."""
    held = held_up(view).items()
    lines = [line for name, text in held for line in wrap(text, width, lead=f"   {name}  ")]
    return [*heading("Held up"), *lines] if lines else []


def scorecard(schedule: DrawnSchedule, width: int) -> list[Line]:
    """The chart and minutes at the schedule's times, then its booked costs and broken rules."""
    score = schedule.booked
    return [
        *gantt.schedule_chart(schedule, width),
        *held_up_lines(schedule.view, width),
        [],
        *headline(schedule.drawn, width),
        [],
        *cost_table([Column("", score)], width)[1:],
        *_caveats(score, width),
        *all_conflicts(score, width),
        *double_booking_lines(schedule, width),
    ]


def figure_lines(schedule: DrawnSchedule) -> list[Line]:
    return [
        *table(["Figure", ""], tally(schedule.drawn).labelled())[1:],
        *held_up_lines(schedule.view, _PROSE_WIDTH),
        *_caveats(schedule.booked, _PROSE_WIDTH),
    ]


def summary_lines(instruction: Instruction, width: int) -> list[Line]:
    """An instruction's two lines, wrapped only where the window is too narrow for them."""
    lines = []
    for text, role in zip(instruction.summary.split("\n"), ("heading", ""), strict=False):
        if width_of([Span(text)]) <= width:
            lines.append([Span(" " * (width > SUMMARY_WIDTH)), Span(safe(text), role)])
        else:
            lines += wrap(" ".join(text.split()), width, role, " ")
    return lines
