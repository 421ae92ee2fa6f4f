"""Styled text that is never markup. A role names a style, which the theme fills in."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rich.cells import cell_len, chop_cells, set_cell_size

_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
ASCII = str.maketrans("│─·…└┘»", "|-.~''>")

Click = tuple[str, str] | None
"""What a click does: an action's name, and its argument unless that is empty."""


class Span(NamedTuple):
    text: str
    role: str = ""
    click: Click = None


Line = list[Span]


def safe(text: str) -> str:
    """Without the control characters that would let a user's text drive the terminal."""
    return text if text.isprintable() else _UNSAFE.sub(" ", text)


def width_of(line: Line) -> int:
    return sum(cell_len(safe(span.text)) for span in line)


def fit(text: str, width: int, *, right: bool = False) -> str:
    text = safe(text)
    if (spare := width - cell_len(text)) >= 0:
        return " " * spare + text if right else text + " " * spare
    return set_cell_size(text, width - 1) + "…" if width > 0 else ""


def fit_line(line: Line, width: int, role: str = "") -> Line:
    fitted: Line = []
    for span in line:
        if (size := cell_len(safe(span.text))) > width:
            return [*fitted, span._replace(text=fit(span.text, width))]
        fitted.append(span)
        width -= size
    return [*fitted, Span(" " * width, role)]


def wrap(text: str, width: int, role: str = "", lead: str = "") -> list[Line]:
    """`lead` starts the first line, and the rest are indented under it."""
    room, rows = max(width - cell_len(lead), 8), [""]
    for word in (piece for whole in safe(text).split() for piece in chop_cells(whole, room)):
        if rows[-1] and cell_len(rows[-1]) + 1 + cell_len(word) > room:
            rows.append(word)
        else:
            rows[-1] = f"{rows[-1]} {word}".lstrip()
    indent = " " * cell_len(lead)
    return [[Span((indent if k else lead) + row, role)] for k, row in enumerate(rows)]


def packed(items: Iterable[Line], width: int, gap: int = 3) -> list[Line]:
    """As many whole items on each line as fit."""
    lines: list[Line] = []
    for item in items:
        if lines and width_of(lines[-1]) + gap + width_of(item) <= width:
            lines[-1] += [Span(" " * gap), *item]
        elif width_of(item) <= width:
            lines.append(list(item))
        else:
            lines += wrap("".join(span.text for span in item), width)
    return lines


def shortened(names: Sequence[str], width: int) -> dict[str, str]:
    """Each name cut in the middle to `width`, or to the least more that tells them all apart."""

    def cut(name: str, width: int) -> str:
        if cell_len(name) <= width:
            return name
        head = (width - 1) // 2
        return set_cell_size(name, head).rstrip() + "…" + tail(name, width - 1 - head).lstrip()

    whole = {name: safe(name) for name in names}
    while True:
        short = {name: cut(text, width) for name, text in whole.items()}
        if len(set(short.values())) == len(set(whole.values())):
            return short
        width += 1


def tail(text: str, width: int) -> str:
    """The end of a text, in at most `width` cells."""
    while text and (cell_len(text) > width or not cell_len(text[0])):
        text = text[1:]
    return text


def side_by_side(*columns: tuple[Sequence[Line], int]) -> list[Line]:
    height = max(len(lines) for lines, _ in columns)
    return [
        [span for lines, w in columns for span in fit_line(lines[k] if k < len(lines) else [], w)]
        for k in range(height)
    ]


def cell_text(value: object) -> str:
    if isinstance(value, float):
        value = round(value, 4) + 0.0
        return f"{value:.4f}" if 0 < abs(value) < 0.01 else f"{value:.2f}"
    return "-" if value is None else str(value)


def table(columns: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> list[Line]:
    """The first `left` columns are aligned left, and the rest right."""
    cells = [list(columns), *([cell_text(value) for value in row] for row in rows)]
    widths = [min(max(cell_len(safe(row[k])) for row in cells), 48) for k in range(len(columns))]

    def text(row: list[str]) -> str:
        return "  ".join(fit(c, widths[k], right=k >= left) for k, c in enumerate(row))

    return [[Span(text(row), "" if k else "dim")] for k, row in enumerate(cells)]


def plain(lines: Iterable[Line]) -> str:
    rows = (safe("".join(span.text for span in line)).rstrip() for line in lines)
    return "\n".join(rows).translate(ASCII)


def natural(text: str) -> list[tuple[int, str]]:
    """A key that sorts OR2 before OR10."""
    parts = re.split(r"(\d+)", text.casefold())
    return [(len(part) if part.isdigit() else 0, part) for part in parts]


def count(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def listed(items: Sequence[str], most: int = 4) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
