"""A case log as days, with opening hours inferred from it."""

import datetime as dt
import gc
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ortui._domain.clock import LAST_MINUTE, round_up
from ortui._domain.day import Case, Day, Room, validate
from ortui._domain.errors import InputError
from ortui._domain.site import Site
from ortui._files.logs.cases import cases_by_date
from ortui._files.logs.reading import Hints, Log, read_log
from ortui._files.logs.starter import quantile, starter_site
from ortui._files.text import naming

_Rows = list[tuple[int, dict[str, Any]]]


@dataclass(frozen=True)
class Imported:
    log: Log
    days: list[Day]
    site: Site
    named: frozenset[tuple[dt.date, str]]
    """The cases whose id is the file's own name for them. Other ids are only positions."""

    @property
    def kept(self) -> int:
        return sum(len(day.cases) for day in self.days)


@contextmanager
def _without_collection() -> Iterator[None]:
    """A large log makes millions of objects and no cycles; searching them only costs time."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@_without_collection()
def import_log(path: Path, hints: Hints | None = None, site: Site | None = None) -> Imported:
    log = read_log(path, hints)
    by_date = cases_by_date(log)
    log.values.clear()
    if not by_date:
        line, reason = min(log.left_out)
        fix = " Name the column with --map date=COLUMN." * (reason == "it has no date")
        raise InputError(f"{path}: no row can be used. On line {line}, {reason}.{fix}")
    _one_spelling_per_room(log, [row for rows in by_date.values() for row in rows])
    ids = Counter((date, case["id"]) for date, rows in by_date.items() for _, case in rows)
    named = frozenset(key for key, times in ids.items() if key[1] and times == 1)
    cases = {date: _finish(log, by_date.pop(date)) for date in sorted(by_date)}
    hours = _usual_hours(cases)
    days = []
    for date, listed in cases.items():
        rooms = _rooms(listed, hours)
        with naming(f"{path}, {date}"):
            days.append(validate(Day(date, rooms, tuple(listed), site=site or Site())))
    log.remarks.append("Opening hours are guessed from each room's usual first start and last end.")
    log.left_out.sort()
    return Imported(log, days, site or starter_site(days), named)


def _natural(name: str) -> list[tuple[int, str]]:
    return [(len(part) * part.isdigit(), part) for part in re.split(r"(\d+)", name)]


def _one_spelling_per_room(log: Log, rows: _Rows) -> None:
    usual: dict[str, str] = {}
    counts = Counter(case["room"] for _, case in rows).most_common()
    spelling = {n: usual.setdefault(n.casefold().replace(" ", ""), n) for n, _ in counts}
    for line, case in rows:
        if (name := spelling[case["room"]]) != case["room"]:
            log.assume(f"Room '{case['room']}' is taken to be '{name}'", line)
            case["room"] = name


def _time(case: dict[str, Any]) -> int | None:
    time: int | None = case.get("planned", case.get("arrived"))
    return time


def _finish(log: Log, rows: _Rows) -> list[Case]:
    """One day's cases in room and time order, each with an id of its own."""
    first = min((t for _, case in rows if (t := _time(case)) is not None), default=8 * 60)
    for line, case in rows:
        if _time(case) is None:
            log.assume("Cancelled with no time, so put at the day's first start", line)
            case["planned" if "planned" in case else "arrived"] = first
        if case.get("cancelled"):
            log.assume("When it was cancelled is not known, so its planned start stands in", line)
            case["cancelled"] = _time(case)
    order = {name: _natural(name) for name in {case["room"] for _, case in rows}}
    rows.sort(key=lambda row: (order[row[1]["room"]], _time(row[1]), row[1]["id"] or ""))
    given, used = {case["id"] for _, case in rows}, set[str]()
    seen: dict[tuple[Any, ...], int] = {}
    cases, busy = list[Case](), dict[str, int]()
    for line, case in rows:
        if (earlier := seen.setdefault(tuple(case.values()), line)) != line:
            log.left_out.append((line, f"it repeats line {earlier}"))
            continue
        name, number = case["id"], len(cases) if not case["id"] else 1
        while not name or name in used or (name != case["id"] and name in given):
            number += 1
            name = f"{case['id']}-{number}" if case["id"] else f"C{number:02}"
        if case["id"] and name != case["id"]:
            log.assume("An id that repeats within a day gets a suffix", line)
        used.add(name)
        cases.append(Case(**{**case, "id": name}))
    for line, case in sorted(rows, key=lambda row: row[1]["actual_start"] or 0):
        if case.get("actual_end") is not None and seen[tuple(case.values())] == line:
            if case["actual_start"] < busy.get(case["room"], 0):
                log.assume("Overlaps another case in its room; kept, and shown as a conflict", line)
            busy[case["room"]] = max(busy.get(case["room"], 0), case["actual_end"])
    return cases


def _extents(cases: list[Case]) -> dict[str, tuple[int, int]]:
    """By room: the first start and last end of its list."""
    found: dict[str, tuple[int, int]] = {}
    for case in cases:
        first, last = found.get(case.room, (LAST_MINUTE, 0))
        found[case.room] = min(first, case.reference), max(last, case.reference + case.expected)
    return found


def _usual_hours(days: dict[dt.date, list[Case]]) -> dict[str, Room]:
    seen: dict[str, list[tuple[int, int]]] = {}
    for cases in days.values():
        extents = _extents(cases) | _extents([case for case in cases if not case.emergency])
        for room, extent in extents.items():
            seen.setdefault(room, []).append(extent)
    hours = {}
    for room, each in seen.items():
        opens = min(quantile([first for first, _ in each], 0.25) // 15 * 15, LAST_MINUTE - 60)
        closes = round_up(quantile([last for _, last in each], 0.9), 30)
        hours[room] = Room(room, opens, min(max(closes, opens + 60), LAST_MINUTE))
    return hours


def _rooms(cases: list[Case], hours: dict[str, Room]) -> tuple[Room, ...]:
    """The rooms in use that day, open early enough for its list and its emergencies."""
    opens = {case.room: hours[case.room].open for case in cases}
    for case in cases:
        first = case.actual_start if case.emergency else case.planned
        opens[case.room] = min(opens[case.room], LAST_MINUTE if first is None else first // 5 * 5)
    return tuple(replace(hours[room], open=time) for room, time in opens.items())
