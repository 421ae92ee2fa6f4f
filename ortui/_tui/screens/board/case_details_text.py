"""The lines of the pages that are only read."""

from collections.abc import Mapping, Sequence

from ortui._reports.gantt.drawn_schedule import DrawnSchedule
from ortui._reports.pages import score_report
from ortui._reports.pages.cost_table import Column, cost_table
from ortui._reports.pages.manager_figures import COLUMNS, tally
from ortui._reports.pages.waiting_and_overtime import minute_rows
from ortui._reports.styled_text import Line, Span, packed, table, wrap
from ortui._reports.wording import case_details, sentences
from ortui._scoring.score import Score
from ortui._sessions.proposals.choices import AdviceReport
from ortui._tui.screens.board import panels


def conflicts(score: Score, width: int) -> list[Line]:
    costs = cost_table([Column("", score)], width)[1:]
    return [
        *score_report.all_conflicts(score, width),
        [],
        *costs,
        *score_report.charges(score, width),
    ]


def details(
    picture: DrawnSchedule, name: str, seen: AdviceReport | None, notes: Sequence[str], width: int
) -> list[Line]:
    if not (slot := picture.view.slots.get(name)):
        return [[Span(f"{name} is no longer in this day.")]]
    score, outlook = picture.booked, seen.rooms.get(slot.case.room) if seen else None
    lines = [[], *wrap(case_details.heading(picture, slot), width, "heading")]
    for said in (case_details.length(slot), case_details.milestones(picture, slot)):
        if said:
            lines += wrap(sentences.capital(", ".join(said)), width)
    for fact in panels.case_facts(picture, slot, notes, outlook):
        lines += packed([fact], width)
    if seen and outlook:
        lines += wrap(
            f"Its chance of overtime is {outlook.overtime:.0%}. {seen.basis}", width, "dim"
        )
    if broken := [each for each in score.violations if name in score.cases_in(each)]:
        lines += score_report.heading("Rules it has a part in breaking, as booked")
        lines += score_report.conflict_lines(score, broken, width)
    if charges := [each for each in score.charges if name in score.cases_in(each)]:
        lines += score_report.heading("Penalties it has a part in")
    for item in charges:
        lead = f"{item.cost:7.2f}  {sentences.NAMES[item.stakeholder]:11}"
        lines += wrap(sentences.charge(score, item), width, lead=lead)
    return lines


def review(days: Mapping[str, Score], decisions: Sequence[str], width: int) -> list[Line]:
    order = [name for name in ("The list", "Your day", "What happened") if name in days]
    if "Your day" in days:
        gain = days["The list"].total - days["Your day"].total
        verdict = (
            f"Your day is {abs(gain):.2f} {'better' if gain > 0 else 'worse'} than"
            if abs(gain) >= 0.005
            else "Your day equals"
        )
        text = f"{verdict} following the list from your first decision. That is the fair comparison"
        text += ": simulation alone looks better than history." if "What happened" in days else "."
    else:
        text = "You made no decision. Step back and apply one to compare it with the list."
    lines = [
        *wrap(text, width, "heading"),
        [],
        *cost_table(
            [Column(name, days[name]) for name in order],
            width,
            minutes=[minute_rows(days[name]) for name in order],
        ),
        [],
    ]
    figures = [tally(days[name]).figures() for name in order]
    rows: list[list[object]] = [["Missed deadlines", *(days[n].counts["deadline"] for n in order)]]
    rows += [["Violations", *(len(days[name].violations) for name in order)]]
    rows += [[label, *(each[name] for each in figures)] for name, label in COLUMNS.items()]
    lines += table(["", *order], rows)
    if decisions:
        lines += score_report.heading("Decisions")
    return lines + [line for text in decisions for line in wrap(text, width)]
