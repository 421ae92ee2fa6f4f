"""Refusals that rest on a journal's entries, where the day that they make would not tell."""

import datetime as dt
from contextlib import suppress

from ortui._domain.errors import InputError, RefusedError
from ortui._domain.events.journal_entries import Entry, entries_in_force, in_force_of_kind
from ortui._domain.events.kinds.edits import JoinCases
from ortui._domain.events.kinds.journal_notes import CarryOver
from ortui._domain.events.open_work import OtherDay
from ortui._storage.days.day_store import DayStore, StoredDay


def refuse_if_carried(snapshot: StoredDay, case: str) -> None:
    for carried, entry in in_force_of_kind(snapshot.entries, CarryOver):
        if carried.case == case:
            raise RefusedError(
                f"{case} was carried to {carried.date}. Undo entry {entry.number} first."
            )


def refuse_a_patient_on_two_lists(snapshot: StoredDay, entry: Entry) -> None:
    """As by reinstating a carried case, undoing its cancellation, or redoing a carrying."""
    if not any(isinstance(each.event, CarryOver) for each in snapshot.entries):
        return
    before = snapshot.as_other_day
    after = before.with_entry(entry)
    with suppress(InputError):  # the store refuses such an entry, and says why
        for case in sorted(_carried_but_open(after) - _carried_but_open(before)):
            refuse_if_carried(snapshot, case)
            raise RefusedError(f"{case} is on this day's list again, so it cannot be carried.")


def _carried_but_open(day: OtherDay) -> set[str]:
    carried = {event.case for event, _ in in_force_of_kind(day.entries, CarryOver)}
    return carried & {case.id for case in day.merged.cases if case.waiting or case.running}


def refuse_half_a_carry(home: DayStore, date: dt.date, booking: Entry) -> None:
    """Its own day would still say that it is on this list, and it would be on neither."""
    for carried, entry in in_force_of_kind(home.read().entries, CarryOver):
        if (carried.date, carried.entry) == (date, booking.number):
            raise RefusedError(
                "That is half of a carrying. "
                f"Undo both with: ortui record {home.path} undo {entry.number}"
            )


def refuse_if_joined(snapshot: StoredDay, entry: Entry) -> None:
    """A join took over the case as it then stood, so changing its past would do nothing."""
    for number, later in entries_in_force(snapshot.entries).items():
        join = later.event
        if not isinstance(join, JoinCases) or number <= entry.number:
            continue
        if join.removed in entry.event.case_ids:
            raise RefusedError(
                f"{join.removed} has since been joined to {join.kept}. Undo entry {number} first."
            )
