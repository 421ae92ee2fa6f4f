"""The columns that a command cannot do without, and a refusal that names all that is missing."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ortui._importing.case_fields import FIELDS
from ortui._importing.columns.column_choice import ColumnChoice
from ortui._importing.columns.column_contents import Column
from ortui._importing.problems import Problem
from ortui._importing.tables.table import Table

_MOST_NAMED = 60


class Purpose(NamedTuple):
    """What a log is read for, which decides the columns that it needs: DAYS or DURATIONS."""

    missing: Callable[[ColumnChoice], list[Problem]]
    """A problem for each thing that is lacking."""
    fields: frozenset[str]
    """Those that are read."""
    dated: frozenset[str]
    """Those whose dates must be understood."""


def _names(columns: Iterable[Column]) -> str:
    names = [f"'{column.name[:60]}'" for column in columns]
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _offer(columns: list[Column], kind: str) -> str:
    fitting = [column for column in columns if not column.private]
    return f" ({kind} are under {_names(fitting)})" if fitting else ""


def _missing_for_days(choice: ColumnChoice) -> list[Problem]:
    taken, missing = choice.taken, []
    if "room" not in taken:
        missing.append(
            Problem(
                "No column was recognised as 'room'.",
                "name it with --map room=COLUMN.",
                ("room",),
                after_colon=True,
            )
        )
    starts = [taken[name] for name in ("planned", "actual_start", "arrived") if name in taken]
    times = [column for column in choice.unused if column.holds_times]
    if taken.keys().isdisjoint(("planned", "actual_start")):
        missing.append(
            Problem(
                f"No column was recognised as a start{_offer(times, 'times')}.",
                "name the real times "
                "with --map actual_start=COLUMN --map actual_end=COLUMN, and the booked start, "
                "if there is one, with --map planned=COLUMN.",
                ("actual_start", "actual_end", "planned"),
                after_colon=True,
            )
        )
        starts += times
    if "date" not in taken and not choice.options.date and not any(c.holds_dates for c in starts):
        dates = [column for column in choice.unused if column.holds_dates]
        missing.append(
            Problem(
                f"No column was recognised as 'date'{_offer(dates, 'dates')}.",
                "name it with "
                "--map date=COLUMN, or give the one day of all the cases with --date YYYY-MM-DD.",
                ("date", "--date"),
                after_colon=True,
            )
        )
    return missing


def _missing_for_durations(choice: ColumnChoice) -> list[Problem]:
    ways = {"expected": ("planned", "planned_end"), "actual": ("actual_start", "actual_end")}
    return [
        Problem(
            f"No column was recognised as '{name}'.",
            f"name the {FIELDS[name].label.lower()} with "
            f"--map {name}=COLUMN, or its times with --map {start}=COLUMN --map {end}=COLUMN.",
            (name, start, end),
            after_colon=True,
        )
        for name, (start, end) in ways.items()
        if name not in choice.taken and not choice.taken.keys() >= {start, end}
    ]


_TIMES = frozenset({"planned", "planned_end", "actual_start", "actual_end"})
DAYS = Purpose(_missing_for_days, frozenset(FIELDS), _TIMES | {"date"})
DURATIONS = Purpose(
    _missing_for_durations,
    _TIMES | {"date", "expected", "actual", "procedure", "surgeon", "urgency", "status", "filled"},
    _TIMES,
)


def what_was_seen(table: Table, columns: list[Column]) -> str:
    """A sentence for a refusal, naming the sheet and the columns that were read."""
    where = "It" if table.sheet is None else f"The sheet read is '{table.sheet}'. It"
    if not table.headed:
        return f"{where} has no header, so its columns are called {_names(columns)}."
    return f"{where} has the columns {_names(columns)}."
