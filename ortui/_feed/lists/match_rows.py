"""Which row of a list is which known case: by id, or by what it is, never by position."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

from ortui._domain.upstream.day_file_edits import plain

_MADE_UP_ID = re.compile(r"C\d{2,}")
_LATE_REBOOKING = 30
"""A row due more than this many minutes after a case began is another patient, perhaps."""


class CaseSummary(NamedTuple):
    """A row, or a known case as the record system last had it."""

    name: str
    key: str | None
    procedure: str | None
    surgeon: str | None
    room: str
    time: int
    started: int | None = None
    gone: bool = False

    @property
    def what(self) -> tuple[str, str]:
        return plain(self.procedure), plain(self.surgeon)

    @property
    def where(self) -> tuple[str, int]:
        return self.room, self.time


_Pair = tuple[CaseSummary, CaseSummary]


def match(rows: Sequence[CaseSummary], known: Sequence[CaseSummary]) -> dict[str, str]:
    """By row's name: the known case that it is. A row that could be several is left out."""
    by_key = {case.key: case for case in known if case.key}
    pairs = [(row, by_key[row.key]) for row in rows if row.key in by_key]
    if _ids_are_positions(rows, pairs, known):
        pairs = []
    elif pairs or not all(_MADE_UP_ID.fullmatch(key) for key in by_key):
        # Ids are in use, so a new id is a new case, however like an old one it looks.
        rows = [row for row in rows if not row.key]
    found = {row.name: case.name for row, case in pairs}
    for gone in (False, True):
        for by in (_by_description, _by_place):
            taken = set(found.values())
            free = [case for case in known if case.gone == gone and case.name not in taken]
            unmatched = [row for row in rows if row.name not in found]
            found |= {row.name: case.name for row, case in by(unmatched, free)}
    return found


def _ids_are_positions(
    rows: Sequence[CaseSummary], pairs: list[_Pair], known: Sequence[CaseSummary]
) -> bool:
    """An id now names another procedure, and what it named has turned up under another id."""
    had = {case.key: case.what for case in known}
    newly = {row.what for row in rows if had.get(row.key) != row.what}
    return any(row.what[0] != case.what[0] and case.what in newly for row, case in pairs)


def _groups(
    rows: Sequence[CaseSummary], known: Sequence[CaseSummary], by: Callable[[CaseSummary], Hashable]
) -> Iterator[tuple[list[CaseSummary], list[CaseSummary]]]:
    groups: dict[Hashable, tuple[list[CaseSummary], list[CaseSummary]]] = defaultdict(
        lambda: ([], [])
    )
    for side, sketches in enumerate((rows, known)):
        for sketch in sketches:
            groups[by(sketch)][side].append(sketch)
    return (group for group in groups.values() if all(group))


def _by_description(rows: Sequence[CaseSummary], known: Sequence[CaseSummary]) -> Iterator[_Pair]:
    for alike, cases in _groups(rows, known, lambda sketch: sketch.what):
        row, case = alike[0], cases[0]
        if len(alike) > 1 or len(cases) > 1 or not any(row.what):
            yield from _lookalikes(alike, cases)
        elif row.where == case.where or not _is_over_before(case, row):
            yield row, case


def _is_over_before(case: CaseSummary, row: CaseSummary) -> bool:
    if case.started is None or row.started is not None:
        return False
    return row.time > case.started + _LATE_REBOOKING


def _lookalikes(rows: list[CaseSummary], known: list[CaseSummary]) -> list[_Pair]:
    """Cases that only their room and time tell apart.

    If a room's list slid along by one, each would stand at its neighbour's time. So a started
    case between a time that was vacated and one that was taken up is not matched either.
    """
    pairs = []
    for here, cases in _groups(rows, known, lambda sketch: sketch.where):
        if len(here) == len(cases) == 1 or {row.started for row in here} == {None}:
            if len(here) == 1 or all(case.started is None for case in cases):
                pairs += list(zip(here, cases, strict=False))
        else:
            same_start = _groups(here, cases, lambda sketch: sketch.started)
            pairs += [pair for group in same_start for pair in zip(*group, strict=False)]
    new_rows = set(rows) - {row for row, _ in pairs}
    vacated = set(known) - {case for _, case in pairs}

    def may_have_slid(row: CaseSummary, case: CaseSummary) -> bool:
        if case.started is None or case.started == row.started:
            return False
        return any(
            old.room == new.room == case.room
            and min(old.time, new.time) < case.time < max(old.time, new.time)
            for old in vacated
            for new in new_rows
        )

    return [(row, case) for row, case in pairs if not may_have_slid(row, case)]


def _by_place(rows: Sequence[CaseSummary], known: Sequence[CaseSummary]) -> Iterator[_Pair]:
    """The same procedure in the same room at the same time, with another surgeon."""
    for here, cases in _groups(rows, known, lambda sketch: (sketch.what[0], sketch.where)):
        row, case = here[0], cases[0]
        if len(here) == len(cases) == 1 and row.procedure and row.what != case.what:
            yield row, case
