"""From a log's row to a case. Every gap that is filled is stated."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping
from functools import cache
from statistics import median
from typing import Any

from ortui._domain.clock import DAY, LAST_MINUTE, WallClock
from ortui._domain.durations import Observation
from ortui._files.logs import names
from ortui._files.logs.reading import Log, Moment

Values = Mapping[str, Any]
_LONGEST_OVERNIGHT = 16 * 60
"""An end before its start means the next morning, unless the case would last longer than this."""
_DEFAULT_MINUTES = 60


class _UnusableError(Exception):
    pass


@cache
def _means(pattern: re.Pattern[str], text: str | None) -> bool:
    return bool(text and pattern.search(names.plain(text)))


def _is_emergency(log: Log, line: int, text: str | None) -> bool:
    if not text or _means(names.ELECTIVE, text):
        return False
    word = names.plain(text)
    column = log.columns["urgency"]
    # Under "Emergency", 1 is yes; under "Urgency", it is a class whose meaning is local.
    is_class = word.isdigit() and names.plain(column).startswith(("urgenc", "urgentie", "dring"))
    if word in names.YES | names.NO and _means(names.EMERGENCY, column) and not is_class:
        return word in names.YES
    if not _means(names.EMERGENCY, text):
        log.assume(f"The urgency '{text[:30]}' is not known, so it is taken as elective", line)
    return _means(names.EMERGENCY, text)


def _is_cancelled(log: Log, text: str | None) -> bool:
    if text and _means(names.CANCELLED, log.columns["status"]) and names.plain(text) in names.YES:
        return True
    return _means(names.CANCELLED, text) and not names.plain(text or "").startswith("not")


@cache
def _steady(date: dt.date) -> bool:
    clock = WallClock(date)
    return clock.show(0) == clock.show(LAST_MINUTE) == "00:00"


def _elapsed(date: dt.date, minute: int) -> int:
    if _steady(date):
        return minute
    wall = dt.datetime.combine(date, dt.time()) + dt.timedelta(minutes=minute)
    return WallClock(date).elapsed(wall.timestamp())


def _minute(
    moment: Moment | None, date: dt.date, after: int | None = None, slack: int = 0
) -> int | None:
    """A time without a date that falls over `slack` before `after` is on the next day."""
    if moment is None or moment.minute is None:
        return None
    if moment.date:
        return _elapsed(date, (moment.date - date).days * DAY + moment.minute)
    minute = _elapsed(date, moment.minute)
    return (
        _elapsed(date, moment.minute + DAY)
        if after is not None and minute < after - slack
        else minute
    )


def _span(begin: int | None, end: Moment | None, date: dt.date, what: str) -> int | None:
    finish = _minute(end, date, begin)
    if begin is None or finish is None:
        return None
    if finish < begin and end and end.date:  # exports often stamp both times with the list's date
        finish += DAY
    wrapped = end is not None and finish != _minute(end, date)
    if finish < begin or (wrapped and finish - begin > _LONGEST_OVERNIGHT):
        raise _UnusableError(f"its {what} end is before its start")
    return finish - begin


def _date(row: Values) -> dt.date | None:
    moments = (row.get(name) for name in ("date", "planned", "actual_start", "arrived"))
    return next((moment.date for moment in moments if moment and moment.date), None)


def _times(row: Values, date: dt.date) -> tuple[int | None, int | None, int | None, int | None]:
    """Planned start, booked minutes, actual start and actual minutes."""
    planned = _minute(row.get("planned"), date)
    start = _minute(row.get("actual_start"), date, planned, slack=12 * 60)
    booked = row.get("expected") or _span(planned, row.get("planned_end"), date, "planned")
    actual = _span(start, row.get("actual_end"), date, "actual")
    return planned, booked or None, start, row.get("actual") if actual is None else actual


def _case(log: Log, line: int, row: Values) -> tuple[dt.date, dict[str, Any]]:
    cancelled = _is_cancelled(log, row.get("status"))
    if not cancelled and not any(row.get(name) for name in ("planned", "actual_start", "arrived")):
        raise _UnusableError("it has no planned or actual start, so it is not a case")
    if not (date := _date(row)):
        raise _UnusableError("it has no date")
    if not row.get("room"):
        raise _UnusableError("it has no room")
    planned, booked, start, actual = _times(row, date)
    case = {name: row.get(name) for name in ("id", "room", "procedure", "surgeon", "anaesthetist")}
    case |= {name: bool(row.get(name)) for name in ("xray", "tissue", "complex")}
    if cancelled and start is not None:
        log.assume("Marked cancelled but with an actual start, so kept as done", line)
    elif cancelled:
        case["cancelled"] = True
    if start is None and row.get("actual_end"):
        log.assume("An actual end without a start is ignored", line)
    elif start is not None and actual is None:
        log.assume("No actual end, so kept as still running", line)
    elif start is not None and actual is not None:
        case["actual_end"] = start + actual
    if booked is None and actual:
        log.assume("No booked duration, so the actual one stands in", line)
    reference = next((t for t in (planned, start) if t is not None), None)
    arrived = _minute(row.get("arrived"), date)
    if _is_emergency(log, line, row.get("urgency")):
        if arrived is None and reference is not None:
            log.assume(
                "An emergency with no arrival time arrives at its earliest known start", line
            )
            arrived = min(t for t in (planned, start) if t is not None)
        elif arrived is not None and (arrived < 0 or (start is not None and arrived > start + 720)):
            log.assume("An emergency from an earlier day arrives at 00:00", line)
            arrived = 0
        case["arrived"] = reference = arrived
    else:
        if planned is None and start is not None:
            log.assume("No planned start, so the actual one stands in", line)
        case["planned"] = reference = arrived if reference is None else reference
    deadline = _minute(row.get("deadline"), date, reference, slack=120)
    case |= {"expected": booked or actual or None, "actual_start": start}
    case["deadline"] = deadline if deadline is None or deadline <= LAST_MINUTE else None
    times = (reference, start, case.get("actual_end"), case["deadline"])
    if not all(0 <= t <= LAST_MINUTE for t in (*times, case["expected"]) if t is not None):
        raise _UnusableError(f"its times are not within 48 hours from the start of {date}")
    return date, case


def cases_by_date(log: Log) -> dict[dt.date, list[tuple[int, dict[str, Any]]]]:
    """Each usable row's line and its case's values. `cancelled` is still just True."""
    log.require("room")
    log.require("planned", "actual_start")
    days: dict[dt.date, list[tuple[int, dict[str, Any]]]] = {}
    for line, row in log.rows():
        try:
            date, case = _case(log, line, row)
        except _UnusableError as reason:
            log.left_out.append((line, str(reason)))
        else:
            days.setdefault(date, []).append((line, case))
    every = [each for cases in days.values() for each in cases]
    usual = round(median([c["expected"] for _, c in every if c["expected"]] or [_DEFAULT_MINUTES]))
    for line, case in every:
        if not case["expected"]:
            log.assume(f"No duration at all, so {usual} minutes stands in", line)
            case["expected"] = usual
    return days


def observations(log: Log) -> Iterator[Observation]:
    """The rows with both a booked and an actual duration. The rest are listed as left out."""
    log.require("expected", "planned_end")
    log.require("actual", "actual_end")
    for line, row in log.rows():
        try:
            _, booked, _, actual = _times(row, _date(row) or dt.date(2001, 1, 1))
        except _UnusableError:
            booked = actual = None
        if booked and actual:
            urgent = _is_emergency(log, line, row.get("urgency"))
            yield Observation(booked, actual, row.get("procedure"), row.get("surgeon"), urgent)
        else:
            log.left_out.append((line, "it lacks a booked or an actual duration"))
