"""A case log's mapped columns as values, with an account of every row. No other column is kept."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from ortui._domain.errors import InputError
from ortui._importing.exported_table import DayDetails
from ortui._importing.import_options import ImportOptions
from ortui._importing.problems import Problem

Values = dict[str, Any]
"""One row, by field. None is empty."""


class UnclearLogError(InputError):
    """The file was read, but the user must say more about its columns."""

    def __init__(
        self, message: str, problems: Sequence[Problem] = (), other_flags: tuple[str, ...] = ()
    ) -> None:
        """`other_flags` are those that the message offers besides the problems' own."""
        super().__init__(message)
        self.problems = problems
        self.settled_by = (*(key for each in problems for key in each.settled_by), *other_flags)


class Moment(NamedTuple):
    """A parsed cell of a date or time column. Either part may be missing."""

    date: dt.date | None
    minute: int | None
    zone: str | None = None


@dataclass
class ParsedLog:
    """A log's values by field, with all that was assumed, doubted or left out in reading it."""

    path: Path
    columns: dict[str, str]
    """By field: the column's name."""
    unused: list[str]
    mapping: ImportOptions
    """What to save, so that the next such file is read in the same way."""
    rows_in: int = 0
    lines: list[int] = field(default_factory=list)
    values: dict[str, list[Any]] = field(default_factory=dict)
    """By field: a value for each of `lines`."""
    unreadable: dict[int, dict[str, str]] = field(default_factory=dict)
    """By line and field: what is wrong with a cell, whose value is then None."""
    details: dict[int, DayDetails] = field(default_factory=dict)
    """By line, in an export."""
    exact: bool = False
    """It is an export that holds a whole day, so nothing in it is to be tidied or doubted."""
    by_row: bool = False
    """For a case that has not happened, the "actual" columns hold its plan."""
    trust_actuals: bool = False
    """They are kept even on a future date."""
    left_out: list[tuple[int, str]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    assumed: dict[str, list[int]] = field(default_factory=dict)
    """The lines that each assumption was made for."""
    doubts: list[Problem] = field(default_factory=list)
    """What may be misread until the user maps a column."""
    unknown_words: list[Problem] = field(default_factory=list)
    """One for each field that has some."""
    faults: dict[Problem, list[int]] = field(default_factory=dict)
    """The lines on which each kind of value was lost."""

    def assume(self, what: str, line: int) -> None:
        """Record an assumption that was made for this line."""
        self.assumed.setdefault(what, []).append(line)

    def warn(self, what: str, line: int, settled_by: tuple[str, ...] = ()) -> None:
        """Record that a value on this line was lost."""
        self.faults.setdefault(Problem(what, settled_by=settled_by), []).append(line)

    def assumptions(self) -> list[str]:
        return [
            *self.remarks,
            *(f"{what} ({line_numbers_text(at)})." for what, at in self.assumed.items()),
        ]

    @property
    def problems(self) -> list[Problem]:
        """All that may have been misread or lost."""
        lost = (
            replace(each, what=f"{each.what} ({line_numbers_text(at)}).")
            for each, at in self.faults.items()
        )
        return [*self.doubts, *self.unknown_words, *lost]

    @property
    def warnings(self) -> list[str]:
        """The problems as the command line prints them."""
        return list(map(str, self.problems))

    @property
    def unclear(self) -> bool:
        """Whether to ask the user: for unknown words, or for doubts with no saved mapping."""
        return bool(self.unknown_words or (self.doubts and not self.mapping.remembered))

    def rows(self) -> Iterator[tuple[int, Values]]:
        """Yield each row's line number and its values by field."""
        names = list(self.values)
        for line, values in zip(self.lines, zip(*self.values.values(), strict=True), strict=True):
            yield line, dict(zip(names, values, strict=True))


def line_numbers_text(lines: Sequence[int]) -> str:
    """Line numbers for a message: "line 4", or a count and the first five."""
    listed = ", ".join(map(str, sorted(lines)[:5]))
    if len(lines) == 1:
        return f"line {listed}"
    return f"{len(lines):,} rows: lines {listed}{', ...' if len(lines) > 5 else ''}"
