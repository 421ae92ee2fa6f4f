"""How a replayed day went: the user's day beside the one in which nothing is changed."""

from collections.abc import Sequence

from ortui._reports.pages import score_report
from ortui._reports.pages.cost_table import Column, cost_table
from ortui._reports.pages.manager_figures import COLUMNS, tally
from ortui._reports.pages.waiting_and_overtime import minute_rows
from ortui._reports.styled_text import Line, listed, table, wrap
from ortui._sessions.replay.replay_session import Review

_EQUAL = 0.005


def _verdict(outcome: Review) -> str:
    other = "what happened" if outcome.as_recorded else "following the list"
    if outcome.yours is None:
        return f"You made no decision. Step back and apply one to compare it with {other}."
    text = f"Your day costs the same as {other}."
    if abs(outcome.gain) >= _EQUAL:
        better = "better" if outcome.gain > 0 else "worse"
        text = f"Your day is {abs(outcome.gain):.2f} {better} than {other}."
    if outcome.uncancelled:
        text += (
            f" That leaves out the cancelling of {listed(outcome.uncancelled)}, which it avoids."
        )
    if outcome.as_recorded:
        return (
            f"{text} Each case kept its real length and delays, and its turn unless you moved it."
        )
    return f"{text} Both are simulated, with the same lengths and delays."


def review(outcome: Review, decisions: Sequence[str], width: int) -> list[Line]:
    """Return a verdict, then the days' costs and figures side by side, then the decisions."""
    days = {"What happened" if outcome.as_recorded else "The list": outcome.untouched}
    if outcome.yours:
        days["Your day"] = outcome.yours
    order = list(days)
    lines = [
        *wrap(_verdict(outcome), width, "heading"),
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
