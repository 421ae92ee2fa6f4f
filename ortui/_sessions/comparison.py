"""A set of choices laid out as lines: Gantts, sentences and the table of costs."""

from collections.abc import Sequence

from ortui._reports import pages
from ortui._reports.costs import LABELS, Column, cost_table
from ortui._reports.lines import Line, wrap
from ortui._sessions.choices import Choices

MARK = " *"


def comparison(
    found: Choices,
    rooms: Sequence[str],
    width: int,
    *,
    chosen: int | None = None,
    height: int | None = None,
    editing: str | None = None,
) -> list[Line]:
    """With too little `height` for everything, only the chosen one keeps its sentence."""
    columns = [
        Column(c.title + MARK * c.recommended, c.score, c.expected, k == chosen, ("pick", str(k)))
        for k, c in enumerate(found.choices)
    ]
    fitting = max((width - LABELS - 10) // (18 if width > 90 else 15), 1)
    first = max(min((chosen or 0) - fitting + 1, len(columns) - fitting), 1)
    shown = columns if chosen is None else [columns[0], *columns[first : first + fitting]]
    costs = cost_table(shown, width, editing)
    remarks = [
        line
        for k, text in enumerate(found.remarks)
        for line in wrap(text, width, "warning", " " + "  " * bool(k))
    ]

    def sentence(k: int) -> list[Line]:
        role = "heading" if k == chosen else ""
        return wrap(found.choices[k].sentence, width, role, f" {columns[k].title}: ")

    def chart(some: Sequence[Column]) -> list[Line]:
        return pages.stacked(some, rooms, width) if rooms else []

    said = [line for k, c in enumerate(found.choices) if k or c.recommended for line in sentence(k)]
    parts = [remarks, chart(columns), said, costs]
    spaced = [line for part in parts if part for line in (*part, [])][:-1]
    if height is None or chosen is None or len(spaced) <= height:
        return spaced
    said = sentence(chosen)
    said += [[]] * (2 - len(said))
    fixed = len(remarks[:2]) + len(said) + len(costs)
    gantts = chart(columns)
    if fixed + len(gantts) > height:
        gantts = chart([columns[0], columns[chosen]] if chosen else columns[:1])
    return [*remarks[: max(height - fixed - len(gantts) + 2, 2)], *gantts, *said, *costs]
