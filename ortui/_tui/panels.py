"""What stands under the Gantt: the selected case, what needs attention, and the costs."""

from collections.abc import Sequence

from ortui._domain.slot import Slot
from ortui._planning.forecast.advice import RoomOutlook
from ortui._reports import pages, words
from ortui._reports.attention import Call
from ortui._reports.costs import Column, cost_table
from ortui._reports.lines import Line, Span, side_by_side, wrap
from ortui._scoring.score import Score
from ortui._tui.chart import likely_end
from ortui._tui.page import rule


def case_lines(
    score: Score, slot: Slot | None, outlook: RoomOutlook | None, width: int
) -> list[Line]:
    if not slot:
        return [rule("No cases", width)]
    heading, *rest = words.case_summary(score.view, slot)
    if len(joined := ", ".join(filter(None, rest))) < width:
        rest = [joined]
    if outlook:
        rest.append(
            f"{words.room_name(slot.case.room)} likely ends {likely_end(score.view, outlook)}, "
            f"overtime chance {outlook.overtime:.0%}"
        )
    else:  # its line is kept, so that the rest does not jump when the forecast comes
        rest.append(" ")
    return [
        rule(heading, width),
        *(line for text in rest if text for line in wrap(text, width, lead=" ")),
    ]


def alert_lines(
    score: Score, calls: Sequence[Call], width: int, rows: int, more_key: str
) -> list[Line]:
    """Missed deadlines first, then the rooms' calls, then the other conflicts."""
    conflicts = score.conflicts
    missed = [each for each in conflicts if each.rule == "deadline"]
    late = {each.case for each in missed}
    own = (c for c in calls if c.kind != "conflict" and c.words.split(" will miss")[0] not in late)
    items = [pages.conflict_lines(score, [each], width) for each in missed[:rows]]
    items += [pages.alert(call.sentence, width) for call in own]
    rest = conflicts[len(missed) :]
    items += [pages.conflict_lines(score, [each], width) for each in rest[:rows]]
    total = len(items) + len(rest[rows:]) + len(missed[rows:])
    lines: list[Line] = []
    for shown, item in enumerate(items):
        if len(lines) + len(item) > rows - (shown + 1 < total and rows > 1) and lines:
            return [*lines, [Span(f"   and {total - shown} more: {more_key} lists them", "dim")]][
                :rows
            ]
        lines += item
    return lines[:rows] or [[Span(" No conflicts.", "dim")]]


def panel(
    score: Score,
    about: tuple[Slot | None, RoomOutlook | None],
    calls: Sequence[Call],
    columns: Sequence[Column],
    size: tuple[int, int],
    more_key: str,
) -> list[Line]:
    width, height = size
    if width >= 130 and height >= 11:
        right = 36 if len(columns) == 1 else 60
        table = cost_table(columns, 60)[len(columns) == 1 :]
        costs = [rule("Costs", right), *([Span(" "), *line] for line in table)]
        third = (width - right) * 2 // 5
        alerts = [rule("Attention", width - right - third - 2)]
        alerts += alert_lines(score, calls, width - right - third - 2, height - 1, more_key)
        case = case_lines(score, *about, third - 2)
        return side_by_side(
            (case, third),
            (alerts, width - right - third),
            (costs, right),
        )[:height]
    case = case_lines(score, *about, width)
    rows = max(height - 3, 1)
    case = case[:rows]
    return [*case, *alert_lines(score, calls, width, height - len(case), more_key)]
