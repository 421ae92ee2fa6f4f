"""A cancelled case, put on a later day's list. Both days' journals say so."""

import calendar
import datetime as dt
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from ortui._domain.errors import InputError, OrtuiError, RefusedError
from ortui._domain.events.journal_entries import FEED, Entry, in_force_of_kind, undo_of, undone
from ortui._domain.events.kinds.edits import AddCase
from ortui._domain.events.kinds.journal_notes import CarryOver, FeedReport, Undo
from ortui._domain.model.case_identity import CarriedFrom, CaseIdentity
from ortui._domain.model.case_report import AlsoListedOn, CaseGone, MovedToDate, gone_words
from ortui._domain.model.clock import LAST_MINUTE, round_up
from ortui._domain.model.day import Case, Day, free_id
from ortui._domain.model.partial_fields import case_fields
from ortui._domain.upstream.likeness import may_be_rebooking_of
from ortui._domain.upstream.record_system import RecordSystem
from ortui._domain.upstream.same_case import Sameness, same_case
from ortui._sessions.forms.edit_forms import case_answers
from ortui._sessions.forms.form_input import FormInput
from ortui._storage.days.day_folder import day_store, days_in
from ortui._storage.days.day_store import DayStore, StoredDay
from ortui._storage.file_io import naming
from ortui._storage.toml_values import read_date

_CARRIED = (
    *("expected", "procedure", "surgeon", "ward", "note"),
    *("xray", "tissue", "complex", "skip_holding"),
)


def carry(answers: FormInput) -> tuple[CarryOver, str]:
    """The request to carry a case. `book` then adds it to the other day."""
    case, today = answers.case, answers.day.date
    if case.cancelled is None:
        raise RefusedError(f"{case.id} is not cancelled. Cancel it first.")
    with naming("date"):
        if (date := _date(answers.text("date") or "+1", today)) <= today:
            raise InputError(f"it must be after {today}.")
    return CarryOver(answers.now, case.id, date), f"carry {case.id} to {date}"


def _date(text: str, today: dt.date) -> dt.date:
    """2026-03-09, +3 or mon."""
    if text.isascii() and text[0] == "+" and text[1:].isdigit() and len(text) < 5:
        return today + dt.timedelta(days=int(text))
    for date in (today + dt.timedelta(days=days) for days in range(1, 8)):
        if len(text) > 1 and calendar.day_name[date.weekday()].lower().startswith(text.lower()):
            return date
    return read_date(text)


def _other_day(source: DayStore, date: dt.date) -> DayStore:
    return day_store(source.path.parent, date, source.site, source.journal.patience)


def book(
    source: DayStore, snapshot: StoredDay, request: CarryOver, typed: Mapping[str, str], who: str
) -> Entry:
    """Add the case to the other day's journal. Returns the entry for its own day's."""
    case, target = snapshot.merged.case(request.case), _other_day(source, request.date)
    date = snapshot.day.date
    origin = CarriedFrom(date, case.id, snapshot.system.identity(case.id, date))
    _refuse_if_rebooked(snapshot.system, origin)

    def make(latest: StoredDay) -> Entry:
        answers = FormInput(latest.record, 0, False, dict(typed), latest.system)
        booked = _booked(case, origin.identity, answers)
        values = case_fields(booked, (*_CARRIED, "room", "planned", "needs"))
        words = (
            f"add {booked.id}, carried from {snapshot.day.date}, to {_place(answers.day, booked)}"
        )
        form = case_answers(booked) | {"id": booked.id, "form": "add-case"}
        return Entry(AddCase(0, booked.id, values), words, typed=form, who=who, carried_from=origin)

    # A crash between the two journals leaves the case booked, so look before adding it.
    def already_added(there: StoredDay) -> tuple[Case, int] | None:
        for event, entry in in_force_of_kind(there.entries, AddCase):
            carried = there.system.carried.get(event.case)
            is_this_one = carried and (carried.date, carried.case) == (date, case.id)
            if is_this_one and (added := there.merged.find(event.case)):
                return added, entry.corrects or entry.number
        return None

    there = target.read()
    if not already_added(there):
        there = target.append(make)
    booking = already_added(there)
    assert booking
    day, (added, number) = there.merged, booking
    words = f"carry {case.id} to {day.date:%A} {day.date}, {_place(day, added)}"
    if other := _date_of_a_rebooking(source, case, origin, request.date):
        words += f"; a case that may be the same is listed on {other}"
        if added.id not in there.system.cases:
            target.append(lambda _: _also_listed(added.id, other))
    return Entry(replace(request, entry=number), words)


def _date_of_a_rebooking(
    source: DayStore, case: Case, origin: CarriedFrom, target: dt.date
) -> dt.date | None:
    """The first later day, other than `target`, on which the record system may have the case."""

    def may_be_it(there: StoredDay, other: Case) -> bool:
        theirs = there.system.identity(other.id, there.day.date)
        sameness = same_case(origin.identity, theirs)
        if origin.identity and origin.identity.lasts:
            return sameness is not Sameness.DIFFERENT
        is_from_feed = there.system.cases[other.id].first_entry > 0
        return (is_from_feed or sameness is Sameness.UNSURE) and may_be_rebooking_of(case, other)

    for date in sorted(days_in(source.path.parent)):
        if date > origin.date and date != target:
            with suppress(OrtuiError):  # trouble with another day must not stop this one's work
                there = _other_day(source, date).read()
                listed = (c for c in there.merged.cases if c.waiting and there.system.has(c.id))
                if any(may_be_it(there, other) for other in listed):
                    return date
    return None


def _also_listed(case_id: str, date: dt.date) -> Entry:
    """What the feed would have noted, had the rebooking come after the carrying."""
    gone = CaseGone(AlsoListedOn(date))
    words = f"{case_id} {gone_words(gone.reason)}"
    return Entry(FeedReport(0, case_id), words, who=FEED, from_feed=True, report=gone)


def _refuse_if_rebooked(system: RecordSystem, origin: CarriedFrom) -> None:
    """Carrying a case that the record system has on another day would put it on two lists."""
    gone = system.cases[origin.case].gone if origin.case in system.cases else None
    if gone and isinstance(reason := gone.reason, MovedToDate | AlsoListedOn):
        is_certain = isinstance(reason, MovedToDate) or (origin.identity and origin.identity.lasts)
        if is_certain:
            raise RefusedError(f"The record system already has {origin.case} on {reason.date}.")


def _place(day: Day, case: Case) -> str:
    return f"{case.room} at {day.clock.show(case.reference)}"


def _booked(case: Case, identity: CaseIdentity | None, answers: FormInput) -> Case:
    """The case on its new day: last in the same room, unless the form says otherwise."""
    day, name = answers.day, case.id
    twin = answers.system.case_id_for(identity.source_id) if identity else None
    theirs = answers.system.identity(twin, day.date) if twin and answers.system.has(twin) else None
    if same_case(identity, theirs) is Sameness.SAME:
        raise RefusedError(f"The record system already has {twin} on {day.date}.")
    if day.find(name) or name in answers.system.cases:
        name = free_id("C", len(day.cases) + 1, answers.system.used_ids)
    with naming("room"):
        room = day.room(answers.room(answers.text("room") or case.room or None))
    if answers.text("planned"):
        planned = answers.planned(None)
    else:
        timing = day.site.timing
        listed = (c for c in day.cases if c.room == room.id and c.cancelled is None)
        ends = (max(c.reference, c.intended or 0) + c.expected + timing.turnover for c in listed)
        planned = min(round_up(max([room.open, *ends]), timing.step), LAST_MINUTE)
    fields = case_fields(case, _CARRIED) | {"room": room.id, "planned": planned}
    needs = tuple(item.id for item in day.site.equipment if item.id in case.needs)
    return Case(name, **(fields | {"needs": needs}))


def follow_undo(source: DayStore, carried: CarryOver, in_force: bool, who: str) -> None:
    """Undo the booking on the other day, or bring it back."""
    target, number = _other_day(source, carried.date), carried.entry
    if (number not in undone(target.read().entries)) == in_force:
        return

    def make(latest: StoredDay) -> Entry:
        if len(latest.entries) < number:
            raise RefusedError(f"The journal of {latest.day.date} no longer holds that booking.")
        entry = latest.entries[number - 1]
        if in_force:
            skipped = undone(latest.entries)
            entry = next(
                each
                for each in latest.entries
                if isinstance(each.event, Undo) and each.event.entry == number
                if each.number not in skipped
            )
        return replace(undo_of(latest.entries, entry, 0), who=who)

    target.append(make)
