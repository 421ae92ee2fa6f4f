"""The journal as lines."""

import sys
from collections.abc import Sequence

from rich.cells import cell_len

from ortui._domain.events.journal_entries import Entry, entries_in_force, undone
from ortui._domain.events.kinds.journal_notes import AcceptFileEdit, Undo
from ortui._reports.styled_text import Line, Span, fit, shortened, wrap

_LONGEST_NAME = 18


def history_rows(entries: Sequence[Entry], width: int) -> dict[int, list[Line]]:
    """Each entry's lines, by its number, oldest first."""
    void, in_force = undone(entries), {entry.number for entry in entries_in_force(entries).values()}
    names = shortened([entry.who for entry in entries], _LONGEST_NAME)
    longest = max(map(cell_len, names.values()), default=0)
    rows = {}
    for entry in entries:
        words, fate = entry.words, ""
        if entry.number in void:
            fate = "undone: "
        if not isinstance(entry.event, Undo | AcceptFileEdit):
            words = f"correct {entry.corrects}: {words}" if entry.corrects else words
            if not fate and entry.number not in in_force:
                fate = "replaced: "
        if entry.totals:
            words += " (total {:.2f} to {:.2f})".format(*entry.totals)
        stamp = f"{entry.number:4} {entry.when[11:16]} {fit(names[entry.who], longest)}  "
        first, *rest = wrap(fate + words, width - cell_len(stamp), "dim" if fate else "")
        indent = Span(" " * cell_len(stamp))
        rows[entry.number] = [[Span(stamp, "dim"), *first], *([indent, *line] for line in rest)]
    return rows


def history_lines(entries: Sequence[Entry]) -> list[Line]:
    """One line for each entry, oldest first."""
    return [line for lines in history_rows(entries, sys.maxsize).values() for line in lines]
