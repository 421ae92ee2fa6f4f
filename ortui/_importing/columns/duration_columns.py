"""Choosing the columns of booked and actual durations."""

from ortui._domain.model.clock import DAY
from ortui._importing.cells import dates_and_times
from ortui._importing.columns.column_choice import ColumnChoice
from ortui._importing.columns.column_contents import MOST, Column, share
from ortui._importing.import_options import UNITS
from ortui._importing.problems import Problem

_SAME_WITHIN = 1
_MOST_HOURS = 10
"""Smaller numbers are more likely hours, which need not be round."""


def choose_durations(choice: ColumnChoice) -> None:
    """Give `expected` and `actual` their columns, labelled ones first."""
    for name in ("expected", "actual"):
        named = choice.named(name, sure=False)
        choice.guess(name, next(filter(_is_worded, named), None))
    needed = choice.taken.keys().isdisjoint(("expected", "planned_end", "actual_end"))
    for column in choice.named("duration", sure=not needed):
        if column.given:
            _place_plain(choice, column)


def _is_worded(column: Column) -> bool:
    """Whether the header is fully known, or at least says that it is a duration."""
    return not column.wording.unknown or bool(column.ideas & {"duration", "minutes"})


def _place_plain(choice: ColumnChoice, column: Column) -> None:
    """Decide whether a plain "Duration" is booked, actual or a repeat of two time columns."""
    taken = choice.taken
    cut = choice.best("incision") or choice.best("start")
    closed = choice.best("closure") or choice.best("end")
    booked = "expected" in taken or "planned_end" in taken
    unended = "actual_start" in taken and taken.keys().isdisjoint(("actual_end", "actual"))
    if _is_span(column, taken.get("planned"), taken.get("planned_end")):
        choice.explained.add(column)
    elif _is_span(column, taken.get("actual_start"), taken.get("actual_end")):
        choice.take("actual", column)
        choice.explained.add(column)
    elif _is_span(column, cut, closed):
        choice.explained.add(column)
    elif booked or unended:
        choice.guess("actual", column)
    elif choice.guess("expected", column):
        lengths = filter(None, map(dates_and_times.duration_or_none, column.given))
        ragged = share(minutes % 5 and minutes > _MOST_HOURS for minutes in lengths) > 0.5
        if ragged and ("actual_end" in taken or "done" in choice.statuses()):
            choice.warnings.append(
                Problem(
                    f"'{column.name}' is taken as the booking, though its minutes are not round.",
                    "If it was measured afterwards, use --map expected=.",
                    ("expected",),
                )
            )


def _is_span(column: Column, start: Column | None, end: Column | None) -> bool:
    """Whether the column is only the time from `start` to `end`, in any unit."""
    if not (start and end):
        return False
    agreements = []
    for text, begins, ends in zip(column.sample, start.minutes, end.minutes, strict=True):
        if text and begins is not None and ends is not None:
            span = (ends - begins) % DAY
            agreements.append(any(abs(m - span) <= _SAME_WITHIN for m in _lengths(text)))
    return share(agreements) >= MOST


def _lengths(text: str) -> list[int]:
    """The minutes that the text could mean, one for each unit."""
    readings = (dates_and_times.duration_or_none(text, unit) for unit in UNITS.values())
    return [minutes for minutes in readings if minutes is not None]
