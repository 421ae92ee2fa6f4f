"""A sheet as named columns of text."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from ortui._importing.problems import Problem
from ortui._importing.tables import limits
from ortui._importing.tables.header_row import find_header
from ortui._importing.tables.limits import too_many
from ortui._importing.tables.sheet import CountKnownHeaders, Row, Sheet

_BATCH = 5000


@dataclass
class Table:
    """The cells under a sheet's header, with each row's line number and the rows left out."""

    sheet: str | None
    epoch: dt.date
    headed: bool
    names: list[str]
    """Each is different. A column with no name is called by its place: "column 3"."""
    columns: list[list[str]]
    lines: list[int] = field(default_factory=list)
    left_out: list[tuple[int, str]] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    other_sheets: list[str] = field(default_factory=list)


def read_table(sheet: Sheet, count_known: CountKnownHeaders, most: int | None = None) -> Table:
    """Find the header and read the rows under it: all, or the first `most`, less blank ones."""
    every = sheet.rows() if most is None else islice(sheet.first_rows(), most)
    rows = (row for row in every if "".join(row[1]).strip())
    head = list(islice(rows, limits.HEADER_WITHIN))
    header = find_header([cells for _, cells in head], count_known)
    names, body = header.names, head[header.after :]
    if len(names) > limits.MAX_COLUMNS:
        raise too_many(limits.MAX_COLUMNS, "columns")
    if sheet.name is not None:  # a workbook's cells cannot shift, so unnamed ones are columns too
        width = min(max((len(cells) for _, cells in body), default=0), limits.MAX_COLUMNS)
        names = names + [""] * (width - len(names))
    table = Table(
        sheet.name, sheet.epoch, header.after > header.first, _distinct(names), [[] for _ in names]
    )
    repeated = [cells for _, cells in head[header.first : header.after]]
    _fill(table, _usable(table, chain(body, rows), repeated))
    kept = [k for k, name in enumerate(names) if name or any(table.columns[k])]
    table.names, table.columns = [table.names[k] for k in kept], [table.columns[k] for k in kept]
    return table


def _distinct(names: list[str]) -> list[str]:
    """Make the names unique, numbering repeats and calling a blank one "column 3"."""
    seen, distinct = Counter[str](), []
    for place, name in enumerate(names, 1):
        seen[name] += 1
        if not name:
            distinct.append(f"column {place}")
        else:
            distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return distinct


def _usable(table: Table, rows: Iterable[Row], header: list[list[str]]) -> Iterator[list[str]]:
    """Yield rows at the table's width, noting in `table` their lines and those left out."""
    width = len(table.names)
    for line, cells in rows:
        if cells in header:
            table.left_out.append((line, "it repeats the header"))
        elif table.sheet is None and len(cells) > width and "".join(cells[width:]).strip():
            reason = "it has more cells than the header, so they may be shifted"
            table.left_out.append((line, reason))
        else:
            table.lines.append(line)
            yield cells if len(cells) == width else (cells + [""] * width)[:width]


def _fill(table: Table, rows: Iterator[list[str]]) -> None:
    while batch := list(islice(rows, _BATCH)):
        limits.check_rows(len(table.lines))
        if len(table.lines) * len(table.names) > limits.MAX_CELLS:
            raise too_many(limits.MAX_CELLS, "cells")
        for column, cells in zip(table.columns, zip(*batch, strict=True), strict=True):
            shared: dict[str, str] = {}  # most cells repeat, and need be held only once
            column.extend(map(shared.setdefault, cells, cells))
