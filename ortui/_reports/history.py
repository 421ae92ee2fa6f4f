"""The journal as lines."""

from collections.abc import Sequence

from ortui._domain.entries import ACCEPT, UNDO, Entry, standing, undone
from ortui._reports.lines import Line, Span, fit


def history_lines(entries: Sequence[Entry]) -> list[Line]:
    """One line for each entry, oldest first."""
    void, in_force = undone(entries), {entry.number for entry in standing(entries).values()}
    names = min(max((len(entry.who) for entry in entries), default=0), 18)
    lines = []
    for entry in entries:
        words, fate = entry.words, "undone: " * (entry.number in void)
        if entry.event.kind not in (UNDO, ACCEPT):
            words = f"correct {entry.target}: {words}" if entry.target else words
            fate = fate or "replaced: " * (entry.number not in in_force)
        if entry.totals:
            words += " (total {:.2f} to {:.2f})".format(*entry.totals)
        stamp = f"{entry.number:4} {entry.when[11:16]} {fit(entry.who, names)}  "
        lines.append([Span(stamp, "dim"), Span(fate + words, "dim" if fate else "")])
    return lines
