"""One sheet of a file, as rows of text that are read on demand."""

import datetime as dt
from collections.abc import Callable, Iterator
from typing import NamedTuple

EPOCH_1900 = dt.date(1899, 12, 30)
EPOCH_1904 = dt.date(1904, 1, 1)

Row = tuple[int, list[str]]
"""A line number and the cells there."""

CountKnownHeaders = Callable[[list[str]], int]
"""How many of a row's cells are known column names."""


class Sheet(NamedTuple):
    rows: Callable[[], Iterator[Row]]
    first_rows: Callable[[], Iterator[Row]]
    """As `rows`, without the checks that need a pass over the whole sheet."""
    name: str | None = None
    """None for a text file."""
    hidden: bool = False
    epoch: dt.date = EPOCH_1900
    """The day that a date written as a number counts from."""
