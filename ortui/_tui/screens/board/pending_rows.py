"""The rows under the chart for patients who are unplaced, blocked or without a bed."""

from collections import Counter
from collections.abc import Mapping, Sequence

from rich.cells import cell_len

from ortui._domain.schedule.view import View
from ortui._reports.gantt.legend import BLOCKED, CURSOR, EMERGENCY, WITHOUT_BED
from ortui._reports.styled_text import Line, Span, fit, fit_line, shortened, width_of
from ortui._reports.wording import patient_status
from ortui._reports.wording.patient_status import waits_for
from ortui._reports.wording.pending import Pending

_LONGEST_ID = 12
_SHORTEST_PROCEDURE = 8


def most_rows(window_height: int) -> int:
    return max(window_height // 6, 2)


def _mark(each: Pending) -> str:
    if each.case.block:
        return BLOCKED
    if each.case.running:
        return WITHOUT_BED
    return EMERGENCY if each.case.emergency else " "


def _row(view: View, each: Pending, label: str, advice: str, selected: bool, width: int) -> Line:
    left = each.minutes_left(view)
    tight = left is not None and left <= view.site.safeguards.tight_deadline
    role = "bad" if tight else "warning"
    line = [
        Span((CURSOR if selected else " ") + label, "heading selected" if selected else "heading"),
        Span(f" {waits_for(each.case):9}", role),
        Span(each.facts(view)),
    ]
    if advice and width_of(line) + cell_len(advice) + 2 <= width:
        line.append(Span(f"; {advice}", "key"))
    if each.case.procedure and width - width_of(line) >= _SHORTEST_PROCEDURE + 2:
        line.append(Span(f"  {each.case.procedure}", "dim"))
    return [span._replace(click=("pick_case", each.case.id)) for span in fit_line(line, width)]


def pending_lines(
    view: View,
    cases: Sequence[Pending],
    advice: Mapping[str, str],
    selected: str | None,
    size: tuple[int, int],
    key: str,
) -> list[Line]:
    """Return a row for each that fits, the selected one among them, then a count of the rest."""
    width, height = size
    names = [each.case.id for each in cases]
    shown = list(cases)
    if len(cases) > height:
        place = names.index(selected) if selected in names else 0
        first = max(place - height + 2, 0)
        shown = shown[first : first + height - 1]

    labels = shortened(names, _LONGEST_ID)
    longest = max(map(cell_len, labels.values()), default=0)
    lines = []
    for each in shown:
        name = each.case.id
        label = _mark(each) + fit(labels[name], longest)
        lines.append(_row(view, each, label, advice.get(name, ""), name == selected, width))

    if hidden := Counter(waits_for(each.case) for each in cases if each not in shown):
        counts = ", ".join(
            f"{number} {'' if kind == patient_status.BLOCKED else 'with '}{kind}"
            for kind, number in hidden.items()
        )
        lines.append([Span(f"  Also {counts} ({key})", "warning", ("pending", ""))])
    return lines
