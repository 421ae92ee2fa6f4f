"""A case has come to a new day: its note follows it, and its other days are told."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ortui._domain.model.case_identity import CaseIdentity
from ortui._domain.model.case_report import AlsoListedOn, CaseGone, MessageMark, MovedToDate
from ortui._domain.model.day import Case
from ortui._domain.upstream.likeness import may_be_rebooking_of
from ortui._domain.upstream.same_case import Sameness, same_case
from ortui._feed.merge.case_index import KnownCase
from ortui._feed.merge.day_merge import DayMerge
from ortui._feed.merge.day_writers import DatedEntry, DayWriters


class OtherCopy(NamedTuple):
    known: KnownCase
    has_left: bool
    """The record system has said that the case is no longer on that day."""


def follow_move(
    days: DayWriters,
    arrival: CaseIdentity,
    others: Sequence[OtherCopy],
    mark: MessageMark | None = None,
) -> Iterator[DatedEntry]:
    """Settle the other days' cases that have the id of the one on `arrival.date`.

    What was typed passes only from the same case, and before that is removed. Where it is not
    certain that a case is the same and has left, it stays and its board asks.
    """
    same = [known for known, _ in others if same_case(known.identity, arrival) is Sameness.SAME]
    at = mark.made_at if mark else days.clock()
    for source, case in _freshest(days, same):
        yield from days.change(arrival.date, partial(_take_details, arrival, source, case, at))
    for other in others:
        yield from days.change(other.known.date, partial(_report_move, other, arrival, at, mark))


def _freshest(days: DayWriters, same: list[KnownCase]) -> list[tuple[DayMerge, Case]]:
    """The copies that are waiting. If none is, the last one that was cancelled or abandoned."""
    waiting, past = [], []
    for known in sorted(same, key=lambda each: (not each.has_started, each.date)):
        merge = days.writer(known.date).current()
        if case := merge.day.find(known.case_id):
            if case.waiting:
                waiting.append((merge, case))
            elif not known.is_gone:
                past.append((merge, case))
    return waiting or past[-1:]


def _take_details(
    arrival: CaseIdentity, source: DayMerge, old: Case, at: float, merge: DayMerge
) -> None:
    if case_id := merge.system.case_id_for(arrival.source_id):
        details = source.system.typed_details(old)
        merge.take_details(case_id, details, source.day.date, merge.minute(at))


def _report_move(
    other: OtherCopy, arrival: CaseIdentity, at: float, mark: MessageMark | None, merge: DayMerge
) -> None:
    known, minute = other.known, merge.minute(at)
    case, sameness = merge.day.find(known.case_id), same_case(known.identity, arrival)
    is_certain = sameness is Sameness.SAME or (known.is_reported and sameness is Sameness.UNSURE)
    if other.has_left and is_certain:
        would_lose = sameness is not Sameness.SAME and case and case.note
        gone = CaseGone(MovedToDate(arrival.date), mark=mark)
        merge.report_gone(known.case_id, gone, minute, remove=not would_lose)
    elif sameness is not Sameness.DIFFERENT and not (known.has_started or known.is_gone):
        merge.report_gone(known.case_id, CaseGone(AlsoListedOn(arrival.date)), minute, remove=False)


def carried_cases_like(
    days: DayWriters, carried: Sequence[tuple[dt.date, Case]], date: dt.date, new_ids: Sequence[str]
) -> Iterator[tuple[dt.date, Callable[[DayMerge], None]]]:
    """For each carried case that a new one on `date` is like: its day, and what has that ask."""
    for its_date, case in carried if new_ids else ():
        new = filter(None, map(days.writer(date).current().day.find, new_ids))
        if its_date != date and any(c.waiting and may_be_rebooking_of(case, c) for c in new):
            yield its_date, partial(_flag_carried, case.id, date, days.clock())


def _flag_carried(case_id: str, other: dt.date, at: float, merge: DayMerge) -> None:
    if merge.day.find(case_id) and not merge.system.has(case_id):
        merge.report_gone(case_id, CaseGone(AlsoListedOn(other)), merge.minute(at), remove=False)
