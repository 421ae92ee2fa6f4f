"""A whole-day result in words."""

from ortui._domain.decisions import changes
from ortui._planning.whole_day.best_so_far import Result
from ortui._reports import gantt, pages, words
from ortui._reports.costs import Column, cost_table
from ortui._reports.lines import Line, Span, count, side_by_side, table, wrap
from ortui._scoring.score import Score


def verdict(result: Result) -> str:
    took, total = f"{result.seconds:.1f} s", result.score.total
    if result.cause:
        cause = words.infeasible(result.score.view, result.cause)
        return f"Infeasible. {cause} Shown is the fallback, which still breaks a rule."
    if not result.feasible:
        return (
            f"No feasible schedule was found in {took}. Shown is the fallback, which breaks a rule."
        )
    if result.status == "optimal":
        return f"Optimal: total {total:.2f}, proven in {took}."
    return f"Feasible: total {total:.2f} after {took}; none can be below {result.bound or 0:.2f}."


def preview(current: Score, proposed: Score, width: int) -> list[Line]:
    """What would change, and what it would cost each stakeholder."""
    moved = changes(current.view, proposed.starts)
    rows = (row[:4] for row in words.whom_to_tell(current.view, moved))
    listed = table(words.TELL_COLUMNS[:4], rows, 4) if moved else []
    costs = cost_table(
        [Column("Current", current), Column("Proposed", proposed)], min(width - 32, 60)
    )
    lines = wrap(
        f"{count(len(moved), 'case')} to change: {words.effects(current, proposed)}.", width
    )
    lines += pages.conflict_lines(proposed, [v for v in proposed.conflicts if v.blocking], width)
    left = min(width - 30, 62)
    return [*lines, [], *side_by_side((costs, left), (listed, width - left))]


def report(result: Result, width: int) -> list[Line]:
    chart = gantt.chart(result.score, width)
    return [
        *wrap(verdict(result), width),
        [],
        *chart,
        [Span("")],
        *preview(result.current, result.score, width),
    ]
