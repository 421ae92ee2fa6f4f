"""Finding the header among a sheet's first rows."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ortui._importing.tables.sheet import CountKnownHeaders

_DATUM = re.compile(r"\d[:h]\d\d|\d[-/.]\w{1,3}[-/.]\d|^[\d\s.,]+$")
_LONGEST_NAME = 200


class Header(NamedTuple):
    names: list[str]
    """Empty where a column has none."""
    first: int
    """The index of the header's first row."""
    after: int
    """The index of the first row under it. Equal to `first` if there is no header."""


def _data_cells(row: list[str]) -> int:
    return sum(bool(_DATUM.search(cell)) for cell in row)


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def find_header(head: Sequence[list[str]], count_known: CountKnownHeaders) -> Header:
    """Pick the header, of one or two rows, from a sheet's first rows.

    A row of data is never picked, because headers get printed and data could name a patient.
    """
    rows = [[" ".join(cell[:_LONGEST_NAME].split()) for cell in row] for row in head]
    fullest = max(map(_filled, rows), default=0)
    full = [k for k, row in enumerate(rows) if 2 * _filled(row) > fullest]
    first_data = next((k for k in full if _data_cells(rows[k])), len(rows))
    ranked = []
    for k, row in enumerate(rows):
        known, data = count_known(row), _data_cells(row)
        if data:  # a column may be called 2025, but not 08:00
            numbered = all(cell.isdigit() for cell in row if _DATUM.search(cell))
            could_be = numbered and k <= first_data and known > 2 * data
        else:
            could_be = (k in full and k < first_data) or known > 1
        if could_be:
            ranked.append((known, _filled(row), -k))
    if not ranked:
        first = full[0] if full else 0
        return Header([""] * max(map(len, rows), default=0), first, first)
    best = -max(ranked)[2]
    for upper in (best - 1, best):
        if 0 <= upper < len(rows) - 1:
            names = _joined(rows[upper], rows[upper + 1])
            if names and count_known(names) > count_known(rows[best]):
                return Header(names, upper, upper + 2)
    return Header(rows[best], best, best + 1)


def _joined(upper: list[str], lower: list[str]) -> list[str] | None:
    """Join a two-row header, as Planned over Start and End. None if the rows are not one."""
    if _data_cells(upper) or _data_cells(lower) or min(_filled(upper), _filled(lower)) < 2:
        return None
    width = max(len(upper), len(lower))
    upper, lower = (row + [""] * (width - len(row)) for row in (upper, lower))
    repeats = {name for name, times in Counter(lower).items() if name and times > 1}
    leaves_gaps = any(above and not below for above, below in zip(upper, lower, strict=True))
    if not repeats and not leaves_gaps:
        return None
    names, group = [], ""
    for above, below in zip(upper, lower, strict=True):
        if above or not below or (repeats and below not in repeats):
            group = above
        names.append(f"{group} {below}".strip())
    return names
