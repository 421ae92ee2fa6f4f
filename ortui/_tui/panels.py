"""What stands under the Gantt: the selected case, what needs attention, and the costs."""

from collections.abc import Sequence

from ortui._advice.advice import RoomOutlook
from ortui._domain.day import room_name
from ortui._domain.slot import Slot
from ortui._reports import pages, words
from ortui._reports.attention import Call
from ortui._reports.costs import Column, cost_table
from ortui._reports.lines import Line, Span, fit_line, side_by_side, wrap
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
            f"{room_name(slot.case.room)} likely ends {likely_end(score.view, outlook)}, "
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
    missed = sum(each.rule == "deadline" for each in conflicts)
    said = [call.sentence for call in calls if call.kind in ("deadline at risk", "overrun", "idle")]
    tight = rows < 5
    # With few rows, the calls share one and nothing wraps, so that conflicts still show.
    said, wrap_at = (["; ".join(said)] * bool(said), 1000) if tight else (said, width)
    items = [pages.conflict_lines(score, [each], wrap_at) for each in conflicts[:rows]]
    items[missed:missed] = [pages.alert(text, wrap_at)[: 1 if tight else None] for text in said]
    lines: list[Line] = []
    hidden = len(conflicts) + len(said)
    for item in items:
        if len(lines) + len(item) > rows and lines:
            break
        lines, hidden = lines + item, hidden - 1
    if hidden:
        more = f" +{hidden} ({more_key})"
        lines[-1] = [*fit_line(lines[-1], width - len(more)), Span(more, "key")]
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
