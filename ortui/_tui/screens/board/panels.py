"""What stands under the Gantt: the selected case, what needs attention, and the costs."""

from collections.abc import Sequence

from ortui._domain.model.day import Case
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View
from ortui._reports.drawn_schedule import DrawnSchedule
from ortui._reports.pages.cost_table import Column, cost_table
from ortui._reports.styled_text import Line, Span, packed, width_of
from ortui._reports.wording import case_details
from ortui._reports.wording.hold_ups import hold_up
from ortui._reports.wording.sentences import capital
from ortui._tui.widgets.headings import rule


def case_facts(schedule: DrawnSchedule, slot: Slot, notes: Sequence[str]) -> list[Line]:
    """Return a line for each fact, most important first: a small window shows only a few."""
    facts = [
        Span(", ".join(case_details.times(schedule, slot))),
        Span(case_details.urgency(schedule, slot) or "", "dim" if slot.fixed else "heading"),
        Span(case_details.delay(schedule, slot) or "", "warning"),
        Span(f"note: {slot.case.note}" if slot.case.note else "", "heading"),
        *(Span(note, "warning") for note in notes),
        Span(case_details.start_range(schedule, slot) or "", "dim"),
        Span(", ".join(case_details.people(slot.case, slot.anaesthetist))),
        Span(", ".join(case_details.needs(slot.case))),
        Span(case_details.room_end(schedule, slot.case.room) or "", "dim"),
    ]
    return [[fact._replace(text=capital(fact.text))] for fact in facts if fact.text]


def case_panel(
    schedule: DrawnSchedule,
    slot: Slot | None,
    notes: Sequence[str],
    size: tuple[int, int],
    more: str,
) -> list[Line]:
    """Return the selected case's panel. `more` says how to see the facts that do not fit."""
    width, _ = size
    if not slot:
        return [rule("No cases", width)]
    heading = case_details.heading(schedule, slot)
    facts = case_facts(schedule, slot, notes)
    if width_of([Span(heading)]) > width - len(more) - 7:
        heading = case_details.heading(schedule, slot, procedure=False)
        if slot.case.procedure:
            facts.insert(0, [Span(slot.case.procedure)])
    says_room_end = slot.case.room in schedule.times.room_forecasts
    return _panel(heading, facts, size, more, optional=says_room_end)


def off_chart_facts(view: View, case: Case, notes: Sequence[str]) -> list[Line]:
    """As `case_facts`, for a case with no bar."""
    facts = [
        Span(hold_up(view, case), "warning"),
        Span(f"note: {case.note}" if case.note else "", "heading"),
        *(Span(note, "warning") for note in notes),
        *map(Span, case_details.without_slot(view, case)),
    ]
    return [[fact._replace(text=capital(fact.text))] for fact in facts if fact.text]


def off_chart_panel(
    view: View, case: Case, notes: Sequence[str], size: tuple[int, int], more: str
) -> list[Line]:
    """As `case_panel`, for a case with no bar."""
    heading = case_details.heading_without_slot(case)
    return _panel(heading, off_chart_facts(view, case, notes), size, more)


def _panel(
    heading: str, facts: Sequence[Line], size: tuple[int, int], more: str, *, optional: bool = False
) -> list[Line]:
    """With `optional`, leaving out only the last fact is not worth a remark."""
    width, height = size
    if len(facts) < height - 1:  # with rows to spare, each fact has its own
        roomy = [line for fact in facts for line in packed([fact], width - 2)]
        if len(roomy) < height:
            return [rule(heading, width), *_indented(roomy)]
    shown = len(facts)
    while shown and len(packed(facts[:shown], width - 2)) >= height:
        shown -= 1
    remark = more if shown < len(facts) - optional else ""
    return [rule(heading, width, remark), *_indented(packed(facts[:shown], width - 2))]


def _indented(lines: Sequence[Line]) -> list[Line]:
    return [[Span(" "), *line] for line in lines]


def items_that_fit(items: Sequence[list[Line]], size: tuple[int, int], key: str) -> list[Line]:
    """Return the items that fit whole, then how many more there are and the key for them."""
    width, height = size
    for shown in range(min(len(items), height), -1, -1):
        lines = [line for item in items[:shown] for line in item]
        if hidden := len(items) - shown:
            more = Span(f"  {hidden} {'more' if shown else 'to look at'} ({key})", "key")
            if lines and width_of([*lines[-1], more]) <= width:
                lines[-1] = [*lines[-1], more]
            else:
                lines.append([Span(" "), more])
        if len(lines) <= height:
            return lines
    return []


def cost_panel(columns: Sequence[Column], size: tuple[int, int]) -> list[Line]:
    """Return the table of costs. If rows are short, the cheapest stakeholders are left out."""
    width, height = size
    titles, heads, *rows = cost_table(columns, width - 1)
    top = [titles, heads] if len(columns) > 1 else [heads]
    names = columns[0].score.view.site.stakeholders
    costs = [max(column.score.weighted(name) for column in columns) for name in names]
    too_many = max(1 + len(top) + len(rows) - height, 0)
    left_out = sorted(range(len(names)), key=costs.__getitem__)[:too_many]
    kept = [row for number, row in enumerate(rows) if number not in left_out]
    remark = "the largest" if any(costs[number] for number in left_out) else ""
    return [rule("Costs as booked", width, remark), *_indented([*top, *kept])]
