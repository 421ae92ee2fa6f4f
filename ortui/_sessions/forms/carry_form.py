"""A cancelled or abandoned case, put on a later day's list. Both days' journals say so."""

import calendar
import datetime as dt
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from ortui._domain.errors import InputError, OrtuiError, RefusedError
from ortui._domain.events.journal_entries import FEED, Entry, in_force_of_kind
from ortui._domain.events.kinds.edits import AddCase
from ortui._domain.events.kinds.journal_notes import CarryOver, FeedReport
from ortui._domain.model.case_identity import CarriedFrom, CaseIdentity
from ortui._domain.model.case_report import AlsoListedOn, CaseGone, MovedToDate, gone_words
from ortui._domain.model.day import Case, Day
from ortui._domain.model.patient_status import Status
from ortui._domain.upstream.likeness import may_be_rebooking_of
from ortui._domain.upstream.record_system import RecordSystem
from ortui._domain.upstream.same_case import Sameness, same_case
from ortui._reports.styled_text import listed
from ortui._sessions.forms.carried_case import carried_case, fields_of, what_is_reset
from ortui._sessions.forms.edit_forms import case_answers
from ortui._sessions.forms.form_input import FormInput
from ortui._storage.days.day_folder import day_store, days_in
from ortui._storage.days.day_store import DayStore, StoredDay
from ortui._storage.file_io import naming
from ortui._storage.toml_values import read_date


def carry(answers: FormInput) -> tuple[CarryOver, str]:
    """The request to carry a case. `book` then adds it to the other day."""
    case, board, own = answers.case, answers.day.date, answers.home.date
    if case.status not in (Status.OFF_THE_LIST, Status.DONE):
        first = "End it" if case.running else "Cancel it"
        raise RefusedError(f"{case.id} is not cancelled. {first} first.")
    date = max(own + dt.timedelta(days=1), board)
    with naming("date"):
        if (text := answers.text("date")) and (date := _date(text, board)) <= own:
            raise InputError(f"it must be after {own}.")
    event = CarryOver(answers.now, case.id, date, abandoned=case.status is Status.DONE)
    return event, f"carry {case.id} to {date}"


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
        _refuse_if_listed(origin.identity, answers)
        booked = carried_case(snapshot.merged, case, answers)
        words = f"add {booked.id}, carried from {date}, to {_place(answers.day, booked)}"
        form = (
            {} if booked.emergency else case_answers(booked) | {"id": booked.id, "form": "add-case"}
        )
        event = AddCase(0, booked.id, fields_of(booked))
        return Entry(event, words, typed=form, who=who, carried_from=origin, is_part=True)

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
    new_id = "" if added.id == case.id else added.id
    if new_id:
        words += f"; there it is {new_id}"
    if reset := what_is_reset(case):
        words += f"; not carried: {listed(reset, most=len(reset))}"
    if other := _date_of_a_rebooking(source, case, origin, request.date):
        words += f"; a case that may be the same is listed on {other}"
        if added.id not in there.system.cases:
            target.append(lambda _: _also_listed(added.id, other))
    return Entry(replace(request, entry=number, new_id=new_id), words)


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
    if case.emergency:
        return f"{case.room or 'the queue'}, as an emergency"
    return f"{case.room} at {day.clock.show(case.reference)}"


def _refuse_if_listed(identity: CaseIdentity | None, answers: FormInput) -> None:
    system, date = answers.system, answers.day.date
    twin = system.case_id_for(identity.source_id) if identity else None
    theirs = system.identity(twin, date) if twin and system.has(twin) else None
    if same_case(identity, theirs) is Sameness.SAME:
        raise RefusedError(f"The record system already has {twin} on {date}.")
