"""A handover as styled lines, for a terminal or a text file."""

from rich.cells import cell_len

from ortui._reports.handover.content import ABOUT_TIMES, NOTHING_TO_HAND_OVER, Handover, Section
from ortui._reports.styled_text import Line, fit, safe, wrap

_INDENT = "  "
_NARROWEST_WORDS = 30
"""With less room beside its columns, a row's words go underneath."""


def handover_as_lines(handover: Handover, width: int) -> list[Line]:
    """No line is wider than `width`, and nothing is cut off."""
    lines = wrap(handover.title, width, "heading")
    for section in handover.sections:
        lines += [[], *wrap(section.title, width, section.role), *_rows(section, width)]
    return [
        *lines,
        [],
        *wrap(ABOUT_TIMES if handover.sections else NOTHING_TO_HAND_OVER, width, "dim"),
    ]


def _rows(section: Section, width: int) -> list[Line]:
    cells = [(row.case, row.room, row.when) for row in section.rows]
    widths = [max(cell_len(safe(cell)) for cell in column) for column in zip(*cells, strict=True)]
    lines: list[Line] = []
    for row, own in zip(section.rows, cells, strict=True):
        if not row.case:
            lead = f"{_INDENT}- " if section.counted else _INDENT
            lines += wrap(row.words, width, lead=lead)
            continue
        lead = _INDENT + "".join(f"{fit(c, w)}  " for c, w in zip(own, widths, strict=True) if w)
        if cell_len(lead) + _NARROWEST_WORDS <= width:
            lines += wrap(row.words, width, lead=lead)
        else:
            lines += wrap(", ".join(filter(None, own)), width, lead=_INDENT)
            lines += wrap(row.words, width, lead=_INDENT * 3) if row.words else []
    return lines
