"""What stands under the Gantt: the selected case, what needs attention, and the costs."""

from collections.abc import Sequence

from ortui._domain.model.room import room_name
from ortui._domain.schedule.slot import Slot
from ortui._reports.gantt.drawn_schedule import DrawnSchedule
from ortui._reports.pages.cost_table import Column, cost_table
from ortui._reports.styled_text import Line, Span, packed, width_of
from ortui._reports.wording import case_details
from ortui._reports.wording.sentences import capital
from ortui._sessions.proposals.choices import RoomEndForecast
from ortui._tui.widgets.gantt import likely_end
from ortui._tui.widgets.headings import rule


def case_facts(
    picture: DrawnSchedule, slot: Slot, notes: Sequence[str], outlook: RoomEndForecast | None
) -> list[Line]:
    """Most important first, since a small window shows only the first few."""
    facts = [
        Span(", ".join(case_details.times(picture, slot))),
        Span(case_details.urgency(picture, slot) or "", "dim" if slot.fixed else "heading"),
        Span(case_details.delay(picture, slot) or "", "warning"),
        Span(f"note: {slot.case.note}" if slot.case.note else "", "heading"),
        *(Span(note, "warning") for note in notes),
        Span(", ".join(case_details.people(slot))),
        Span(", ".join(case_details.needs(slot))),
    ]
    if outlook:
        ends = f"{room_name(slot.case.room)} likely ends {likely_end(picture.view, outlook)}"
        facts.append(Span(ends, "dim"))
    return [[fact._replace(text=capital(fact.text))] for fact in facts if fact.text]


def case_panel(
    picture: DrawnSchedule,
    slot: Slot | None,
    notes: Sequence[str],
    outlook: RoomEndForecast | None,
    size: tuple[int, int],
    more: str,
) -> list[Line]:
    """`more` says how to see the facts that do not fit."""
    width, height = size
    if not slot:
        return [rule("No cases", width)]
    heading, facts = case_details.heading(picture, slot), case_facts(picture, slot, notes, outlook)
    if width_of([Span(heading)]) > width - len(more) - 7:
        heading = case_details.heading(picture, slot, procedure=False)
        if slot.case.procedure:
            facts.insert(0, [Span(slot.case.procedure)])
    if len(facts) < height - 1:  # with rows to spare, each fact has its own
        roomy = [line for fact in facts for line in packed([fact], width - 2)]
        if len(roomy) < height:
            return [rule(heading, width), *_indented(roomy)]
    shown = len(facts)
    while shown and len(packed(facts[:shown], width - 2)) >= height:
        shown -= 1
    remark = more if shown < len(facts) - bool(outlook) else ""
    return [rule(heading, width, remark), *_indented(packed(facts[:shown], width - 2))]


def _indented(lines: Sequence[Line]) -> list[Line]:
    return [[Span(" "), *line] for line in lines]


def whole_items(items: Sequence[list[Line]], size: tuple[int, int], key: str) -> list[Line]:
    """As many items as fit whole, then how many more there are and the key that lists them."""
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
    """Short of rows, it leaves out the stakeholders that cost least. The total stays."""
    width, height = size
    titles, heads, *rows = cost_table(columns, width - 1)
    top = [titles, heads] if len(columns) > 1 else [heads]
    names = columns[0].score.view.site.stakeholders
    costs = [max(column.score.weighted(name) for column in columns) for name in names]
    too_many = max(1 + len(top) + len(rows) - height, 0)
    left_out = sorted(range(len(names)), key=costs.__getitem__)[:too_many]
    kept = [row for number, row in enumerate(rows) if number not in left_out]
    remark = "the largest" if any(costs[number] for number in left_out) else ""
    return [rule("Costs", width, remark), *_indented([*top, *kept])]
