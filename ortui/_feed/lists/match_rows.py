"""Which row of a list is which known case: by id, or as an unchanged row, never by position.

A changed row with no id is only a guess at a case. It stands in for one that holds nothing of a
patient's, which is the same as replacing it. Otherwise the row is added, and the board asks.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

from ortui._domain.upstream.same_case import is_long_id, normalised

_MADE_UP_ID = re.compile(r"C\d{2,}")


class CaseSummary(NamedTuple):
    """A row, or a known case as the record system last had it."""

    case_id: str
    source_id: str | None
    procedure: str | None
    surgeon: str | None
    room: str
    time: int
    started: int | None = None
    gone: bool = False
    is_personal: bool = False
    """It has a note, a time or a cancellation, which must not pass to another patient."""

    @property
    def description(self) -> tuple[str, str]:
        return normalised(self.procedure), normalised(self.surgeon)

    @property
    def slot(self) -> tuple[str, int]:
        return self.room, self.time


_Pair = tuple[CaseSummary, CaseSummary]


def match(rows: Sequence[CaseSummary], known: Sequence[CaseSummary]) -> dict[str, str]:
    """Each row's known case, by their ids. A row that could be several is left out."""
    by_key = {case.source_id: case for case in known if case.source_id}
    pairs = [(row, by_key[row.source_id]) for row in rows if row.source_id in by_key]
    if _ids_are_positions(rows, pairs, known):
        pairs = []
    elif pairs or not all(_MADE_UP_ID.fullmatch(key) for key in by_key):
        # Ids are in use, so a new id is a new case, however like an old one it looks.
        rows = [row for row in rows if not row.source_id]
    matches = {row.case_id: case.case_id for row, case in pairs}
    for gone in (False, True):
        for by in (_by_description, _by_place):
            taken = set(matches.values())
            free = [case for case in known if case.gone == gone and case.case_id not in taken]
            unmatched = [row for row in rows if row.case_id not in matches]
            matches |= {row.case_id: case.case_id for row, case in by(unmatched, free)}
    return matches


def _ids_are_positions(
    rows: Sequence[CaseSummary], pairs: list[_Pair], known: Sequence[CaseSummary]
) -> bool:
    """An id now names another procedure, and what it named has turned up under another id."""
    had = {case.source_id: case.description for case in known}
    newly = {row.description for row in rows if had.get(row.source_id) != row.description}
    return any(
        row.description[0] != case.description[0]
        and case.description in newly
        and not is_long_id(row.source_id or "")
        for row, case in pairs
    )


def _groups(
    rows: Sequence[CaseSummary], known: Sequence[CaseSummary], by: Callable[[CaseSummary], Hashable]
) -> Iterator[tuple[list[CaseSummary], list[CaseSummary]]]:
    """The rows and the known cases that share each value of `by`, where both have some."""
    groups: dict[Hashable, tuple[list[CaseSummary], list[CaseSummary]]] = defaultdict(
        lambda: ([], [])
    )
    for side, summaries in enumerate((rows, known)):
        for summary in summaries:
            groups[by(summary)][side].append(summary)
    return (group for group in groups.values() if all(group))


def _by_description(rows: Sequence[CaseSummary], known: Sequence[CaseSummary]) -> Iterator[_Pair]:
    """Pairs with the same procedure and surgeon."""
    for alike, cases in _groups(rows, known, lambda summary: summary.description):
        row, case = alike[0], cases[0]
        if len(alike) > 1 or len(cases) > 1 or not any(row.description):
            yield from _lookalikes(alike, cases)
        elif row.slot == case.slot or not case.is_personal or _is_same_start(row, case):
            yield row, case


def _is_same_start(row: CaseSummary, case: CaseSummary) -> bool:
    """Two patients cannot enter one room in one minute."""
    return row.started is not None and (row.room, row.started) == (case.room, case.started)


def _lookalikes(rows: list[CaseSummary], known: list[CaseSummary]) -> list[_Pair]:
    """Cases that only their room and time tell apart.

    If a room's list slid along by one, each would stand at its neighbour's time. So a
    personal case between a time that was vacated and one that was taken up is not matched either.
    """
    pairs = []
    for here, cases in _groups(rows, known, lambda summary: summary.slot):
        if len(here) == len(cases) == 1 or {row.started for row in here} == {None}:
            if len(here) == len(cases) or not any(case.is_personal for case in cases):
                pairs += list(zip(here, cases, strict=False))
        else:
            same_start = _groups(here, cases, lambda summary: summary.started)
            pairs += [pair for group in same_start for pair in zip(*group, strict=False)]
    new_rows = set(rows) - {row for row, _ in pairs}
    vacated = set(known) - {case for _, case in pairs}

    def may_have_slid(row: CaseSummary, case: CaseSummary) -> bool:
        if not case.is_personal or _is_same_start(row, case):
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
    for here, cases in _groups(rows, known, lambda summary: (summary.description[0], summary.slot)):
        row, case = here[0], cases[0]
        is_guess = case.is_personal and not _is_same_start(row, case)
        is_changed = row.procedure and row.description != case.description
        if len(here) == len(cases) == 1 and is_changed and not is_guess:
            yield row, case
