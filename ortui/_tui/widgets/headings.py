"""A page's title bar, and the ruled heading of a panel."""

from collections.abc import Sequence

from rich.cells import cell_len

from ortui._reports.styled_text import Line, Span, fit, fit_line, safe, width_of


def title_bar(title: str, remarks: Sequence[str], width: int) -> Line:
    """Return a bar with the title on the left, and on the right the remarks that fit whole."""
    spare, shown = width - cell_len(safe(title)) - 2, []
    for remark in filter(None, remarks):
        if (size := cell_len(safe(remark)) + 2) <= spare:
            shown.append(remark)
            spare -= size
    right = " " * spare + "".join(f"  {remark}" for remark in shown) + " "
    return fit_line([Span(f" {title}", "bar heading"), Span(right, "bar")], width, "bar")


def rule(title: str, width: int, remark: str = "") -> Line:
    """Return a horizontal line with the title near its left end and the remark near its right."""
    end = [Span(f" {remark} ", "dim"), Span("─", "rule")] if remark else []
    label = fit(title, width - width_of(end) - 3).rstrip()
    start = [Span("─", "rule"), Span(f" {label} ", "heading")]
    return [*start, Span("─" * (width - width_of(start + end)), "rule"), *end]
