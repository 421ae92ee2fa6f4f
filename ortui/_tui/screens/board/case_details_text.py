"""The text of the page that says everything about one case."""

from collections.abc import Sequence

from ortui._reports.drawn_schedule import DrawnSchedule
from ortui._reports.pages import score_report
from ortui._reports.styled_text import Line, Span, packed, wrap
from ortui._reports.wording import case_details, sentences
from ortui._reports.wording.forecast_basis import basis_words
from ortui._tui.screens.board import panels


def details(schedule: DrawnSchedule, name: str, notes: Sequence[str], width: int) -> list[Line]:
    """Return a case's facts, its room's forecast, and the rules and penalties it has a part in."""
    if not (case := schedule.view.day.find(name)):
        return [[Span(f"{name} is no longer in this day.")]]
    if not (slot := schedule.view.slots.get(name)):
        facts = panels.off_chart_facts(schedule.view, case, notes)
        heading = wrap(case_details.heading_without_slot(case), width, "heading")
        return [[], *heading, *(line for fact in facts for line in packed([fact], width))]
    score = schedule.booked
    lines = [[], *wrap(case_details.heading(schedule, slot), width, "heading")]
    for said in (case_details.length(slot.case), case_details.milestones(schedule.view, slot.case)):
        if said:
            lines += wrap(sentences.capital(", ".join(said)), width)
    for fact in panels.case_facts(schedule, slot, notes):
        lines += packed([fact], width)
    forecast = schedule.times.room_forecasts.get(slot.case.room)
    if forecast and schedule.times.basis:
        chance = f"Its chance of overtime is {forecast.overtime:.0%}."
        lines += wrap(f"{chance} {basis_words(schedule.times.basis)}", width, "dim")
    if broken := [each for each in score.violations if name in score.cases_in(each)]:
        lines += score_report.heading("Rules it has a part in breaking, as booked")
        lines += score_report.conflict_lines(score, broken, width)
    if charges := [each for each in score.charges if name in score.cases_in(each)]:
        lines += score_report.heading("Penalties it has a part in, as booked")
    for item in charges:
        lead = f"{item.cost:7.2f}  {sentences.NAMES[item.stakeholder]:11}"
        lines += wrap(sentences.charge(score, item), width, lead=lead)
    return lines
