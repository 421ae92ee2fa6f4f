"""Reading the date and time columns, which settle the order of one another's dates."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache

from ortui._domain.errors import InputError
from ortui._domain.model.clock import DAY
from ortui._importing.cells import dates_and_times
from ortui._importing.cells.date_order import decide_order
from ortui._importing.cells.dates_and_times import NumberStyle, Stamp
from ortui._importing.cells.word_meanings import tidy, yes_or_no
from ortui._importing.columns.column_contents import Column
from ortui._importing.problems import Problem, ProblemError
from ortui._importing.rows.parsed_log import Moment, ParsedLog

_Stamps = dict[str, Stamp | None]
"""By cell."""
_Order = dict[tuple[str, str], bool]


def read_moments(
    log: ParsedLog, columns: Mapping[str, Column], needed: frozenset[str], day_first: bool | None
) -> dict[str, dict[str, Moment | None]]:
    """Parse the date and time columns, giving by field the Moment of each readable cell.

    If the order of day and month cannot be told, a `needed` field raises InputError and any other
    is left out.
    """
    stamps = {name: _stamps(column) for name, column in columns.items()}
    dates = {
        name: list(dict.fromkeys(stamp.date for stamp in by_cell.values() if stamp and stamp.date))
        for name, by_cell in stamps.items()
    }

    def together() -> Iterator[tuple[str, str]]:
        for details in log.details.values():  # a spreadsheet leaves an export's own date alone
            yield from ((text, str(details.day.date)) for text in dates.get("date", ()))
        by_row = zip(*(map(stamps[name].get, columns[name].cells) for name in stamps), strict=True)
        for row in by_row:
            written = {stamp.date for stamp in row if stamp and stamp.date}
            yield from ((a, b) for a in written for b in written)

    if day_first is None:
        order = _decide(log, dates, needed, together)
        _say_order(log, order)
    else:
        order = _as_told(log, dates, day_first)
    for column in columns.values():
        if column.bare_numbers and column.numbers in (NumberStyle.HOURS, NumberStyle.MINUTES):
            log.remarks.append(
                f"The numbers under '{column.name}' are read as {column.numbers.value}."
            )
    return {name: _moments(name, stamps[name], order) for name in dates}


def _stamps(column: Column) -> _Stamps:
    stamps: _Stamps = {}
    numbers, epoch = column.numbers, column.epoch
    for cell in dict.fromkeys(column.cells):
        try:
            stamps[cell] = dates_and_times.split_stamp(tidy(cell), numbers, epoch)
        except (ValueError, OverflowError):
            stamps[cell] = None
    return stamps


def _decide(
    log: ParsedLog,
    dates: dict[str, list[str]],
    needed: frozenset[str],
    together: Callable[[], Iterator[tuple[str, str]]],
) -> _Order:
    """Decide the day and month order, deleting from `dates` unneeded fields that stay in doubt."""
    try:
        return decide_order(dates, together())
    except InputError:
        settled = {name: texts for name, texts in dates.items() if name in needed}
        order = decide_order(settled, together())
    for name in [name for name in dates if name not in needed]:
        try:
            order = decide_order(settled | {name: dates[name]}, together()) | order
        except InputError as error:
            del dates[name]
            if "date" in needed:
                log.doubts.append(Problem.of(error, f"'{log.columns[name]}' is not used: "))
    return order


def _say_order(log: ParsedLog, order: _Order) -> None:
    orders = sorted(set(order.values()))
    for day_first in orders:
        names = {log.columns[name] for (name, _), each in order.items() if each == day_first}
        where = f" in {', '.join(sorted(names))}" if len(orders) > 1 else ""
        log.remarks.append(f"Dates are read {'day' if day_first else 'month'} first{where}.")
    if len(orders) == 1:
        log.mapping = replace(log.mapping, day_first=orders[0])


def _as_told(log: ParsedLog, dates: dict[str, list[str]], day_first: bool) -> _Order:
    """Use the order given. If a date contradicts it, warn, or refuse if it was a saved one."""
    written = {
        (name, text): parts
        for name, texts in dates.items()
        for text in texts
        if (parts := dates_and_times.date_order(text))
    }
    order = {(name, separator): day_first for (name, _), (separator, _, _) in written.items()}
    against = [
        text
        for (_, text), (_, first, second) in written.items()
        if min(first, second) <= 12 < (second if day_first else first) <= 31
    ]
    if against:
        other = "--month-first" if day_first else "--day-first"
        said = f"'{against[0]}' does not have its {'day' if day_first else 'month'} first"
        if "day_first" in log.mapping.remembered:
            raise ProblemError(
                Problem(f"{said}, as the saved mapping has it.", f"Add {other}.", (other,))
            )
        log.doubts.append(
            Problem(f"{said}, so other dates may be misread.", f"Try {other}.", (other,))
        )
    return order


def _moments(name: str, stamps: _Stamps, order: _Order) -> dict[str, Moment | None]:
    @cache
    def date_of(text: str) -> dt.date:
        written = dates_and_times.date_order(text)
        return dates_and_times.parse_date(
            text, order.get((name, written[0]), True) if written else True
        )

    moments: dict[str, Moment | None] = {}
    for cell, stamp in stamps.items():
        if name == "cancelled" and (answer := yes_or_no(cell)) is not None:
            moments[cell] = Moment(None, None) if answer else None
        if not stamp or cell in moments:
            continue
        try:
            date = date_of(stamp.date) if stamp.date else None
        except (ValueError, OverflowError):
            continue
        if name == "date" and date:
            rounded_up = stamp.minute == DAY  # from 23:59:59.999
            moments[cell] = Moment(date + dt.timedelta(days=1) if rounded_up else date, None)
            if stamp.zone and stamp.minute and not rounded_up:  # midnight is a bare date
                moments[cell] = Moment(date, stamp.minute, stamp.zone)
        elif name != "date" and (stamp.minute is not None or (date and name == "cancelled")):
            moments[cell] = Moment(date, stamp.minute, stamp.zone)
    return moments
