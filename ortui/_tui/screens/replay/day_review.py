"""How a replayed day went: the user's decisions beside the list and what happened."""

from collections.abc import Mapping, Sequence

from ortui._reports.pages import score_report
from ortui._reports.pages.cost_table import Column, cost_table
from ortui._reports.pages.manager_figures import COLUMNS, tally
from ortui._reports.pages.waiting_and_overtime import minute_rows
from ortui._reports.styled_text import Line, table, wrap
from ortui._scoring.score import Score


def review(days: Mapping[str, Score], decisions: Sequence[str], width: int) -> list[Line]:
    """Return a verdict, then the costs and figures of `days` side by side, then the decisions."""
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
