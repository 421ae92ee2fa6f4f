"""Making a table's columns ready for recognition, each with a sample of its rows."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ortui._importing.cells import word_meanings
from ortui._importing.cells.dates_and_times import NumberStyle
from ortui._importing.cells.normalised_text import plain
from ortui._importing.columns.column_contents import Column, share
from ortui._importing.tables.table import Table

_BLOCKS = 10
_BLOCK = 100
_CLOCK = r"\d{1,2}[:.h]\d\d(?:\s*[ap]m)?"
_PERIOD = re.compile(rf"\s*({_CLOCK})\s*(?:[-\u2013\u2014~]|to|tot|bis)\s*({_CLOCK})\s*", re.I)
_DATE_PARTS = (
    ("year", "jaar", "jahr", "annee", "ano", "anno"),
    ("month", "maand", "monat", "mois", "mes", "mese"),
    ("day", "date", "dag", "tag", "jour", "dia", "giorno"),
)


def columns_of(table: Table) -> list[Column]:
    """The table's columns, each with a sample.

    A column of periods (08:00-09:30) becomes a start and an end. Year, month and day columns also
    give one of whole dates.
    """
    rows, columns = _sampled(len(table.lines)), []

    def add(name: str, cells: list[str], *sources: str) -> None:
        sample = [word_meanings.value(cells[k]) for k in rows]
        columns.append(Column(name, cells, sample, table.epoch, sources))

    by_name = dict(zip(table.names, table.columns, strict=True))
    for name, cells in by_name.items():
        if share(_PERIOD.fullmatch(cells[k]) for k in rows if cells[k].strip()) > 0.5:
            edges = [_edges(cell) for cell in cells]
            add(f"{name} start", [start for start, _ in edges], name)
            add(f"{name} end", [end for _, end in edges], name)
        else:
            add(name, cells, name)
    if parts := _date_parts(by_name):
        dates = zip(*(by_name[name] for name in parts), strict=True)
        add(f"{parts[-1]} (whole)", ["-".join(map(str.strip, each)) for each in dates], *parts)
    _share_number_style(columns)
    return columns


def _edges(cell: str) -> tuple[str, str]:
    """The start and end of a period such as 08:00-09:30."""
    period = _PERIOD.fullmatch(cell)
    return (period[1], period[2]) if period else (cell, "")


def _date_parts(by_name: dict[str, list[str]]) -> list[str]:
    """The columns of the year, the month and the day of the month, if there are all three."""
    parts = [name for words in _DATE_PARTS for name in by_name if plain(name) in words]
    if len(parts) != len(_DATE_PARTS) or plain(parts[0]) not in _DATE_PARTS[0]:
        return []
    day = by_name[parts[-1]][0].strip()
    return parts if day.isdigit() and len(day) <= 2 else []


def cut_to_sample(table: Table, columns: list[Column]) -> tuple[Table, list[Column]]:
    """Copies with only the sampled rows, for a quick trial that judges columns the same."""
    rows, thin = _sampled(len(table.lines)), []
    for column in columns:
        copy = replace(column, cells=[column.cells[k] for k in rows])
        copy.given, copy.categories, copy.numbers = column.given, column.categories, column.numbers
        thin.append(copy)
    return replace(table, lines=[table.lines[k] for k in rows], columns=[]), thin


def _sampled(count: int) -> Sequence[int]:
    """Runs of rows from all through the file, so that one room's cases stay together."""
    if count <= _BLOCKS * _BLOCK:
        return range(count)
    firsts = (block * (count - _BLOCK) // (_BLOCKS - 1) for block in range(_BLOCKS))
    return [row for first in firsts for row in range(first, first + _BLOCK)]


def _share_number_style(columns: list[Column]) -> None:
    """Read all bare-number starts and ends alike: if 480 is 08:00, 540 is not 05:40."""
    edges = [each for each in columns if each.ideas & {"start", "end"} and each.bare_numbers]
    telling = {each.numbers for each in edges if not each.ideas & {"other", "duration"}}
    if len(telling := telling & {NumberStyle.MINUTES, NumberStyle.HOURS}) == 1:
        for column in edges:
            if column.numbers is NumberStyle.CLOCK:
                column.numbers = next(iter(telling))
