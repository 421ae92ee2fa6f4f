"""A cancelled case, put on a later day's list. Both days' journals say so."""

import calendar
import datetime as dt
from dataclasses import replace
from typing import Any

from ortui._domain.errors import InputError, RefusedError
from ortui._domain.events.day_record import Event
from ortui._domain.events.journal_entries import CARRY, UNDO, Entry, standing, undone
from ortui._domain.model.clock import LAST_MINUTE, round_up
from ortui._domain.model.day import Case, Day, free_id
from ortui._domain.upstream.day_file_edits import same_procedure
from ortui._sessions.forms.edit_forms import case_answers
from ortui._sessions.forms.form_input import FormInput
from ortui._storage.days.day_folder import day_store
from ortui._storage.days.day_store import DayStore, StoredDay
from ortui._storage.file_io import naming
from ortui._storage.toml_values import read_date

_CARRIED = (
    *("expected", "procedure", "surgeon", "ward", "note"),
    *("xray", "tissue", "complex", "skip_holding"),
)


def carry(answers: FormInput) -> tuple[Event, str]:
    """Only the request: `book` makes it good."""
    case, today = answers.case, answers.day.date
    if case.cancelled is None:
        raise RefusedError(f"{case.id} is not cancelled. Cancel it first.")
    with naming("date"):
        if (date := _date(answers.text("date") or "+1", today)) <= today:
            raise InputError(f"it must be after {today}.")
    return Event(CARRY, answers.now, case.id, {"date": str(date)}), f"carry {case.id} to {date}"


def _date(text: str, today: dt.date) -> dt.date:
    """2026-03-09, +3 or mon."""
    if text.isascii() and text[0] == "+" and text[1:].isdigit() and len(text) < 5:
        return today + dt.timedelta(days=int(text))
    for date in (today + dt.timedelta(days=days) for days in range(1, 8)):
        if len(text) > 1 and calendar.day_name[date.weekday()].lower().startswith(text.lower()):
            return date
    return read_date(text)


def _other_day(source: DayStore, event: Event) -> DayStore:
    date = dt.date.fromisoformat(event.values["date"])
    return day_store(source.path.parent, date, source.site, source.journal.patience)


def book(source: DayStore, snapshot: StoredDay, request: Entry, who: str) -> Entry:
    """Add the case to the other day, and give the entry for its own."""
    case, target = snapshot.merged.case(request.event.subject), _other_day(source, request.event)
    origin = f"{snapshot.day.date} {case.id}"

    def make(latest: StoredDay) -> Entry:
        answers = FormInput(latest.record, 0, False, dict(request.typed), latest.system)
        booked = _booked(case, answers)
        values = {key: getattr(booked, key) for key in (*_CARRIED, "room", "planned", "needs")}
        words = (
            f"add {booked.id}, carried from {snapshot.day.date}, to {_place(answers.day, booked)}"
        )
        typed = case_answers(booked) | {"id": booked.id, "form": "add-case", "carried": origin}
        return Entry(Event("add_case", 0, booked.id, values), words, typed=typed, who=who)

    # A crash between the two journals leaves the case booked, so look before adding it.
    there = target.read()
    mine = (e for e in standing(there.entries).values() if e.typed.get("carried") == origin)
    if not (entry := next((e for e in mine if there.merged.find(e.event.subject)), None)):
        there = target.append(make)
        entry = there.entries[-1]
    day = there.merged
    words = (
        f"carry {case.id} to {day.date:%A} {day.date}, {_place(day, day.case(entry.event.subject))}"
    )
    event = replace(request.event, values={**request.event.values, "entry": entry.number})
    return Entry(event, words)


def _place(day: Day, case: Case) -> str:
    return f"{case.room} at {day.clock.tell(case.reference)}"


def _booked(case: Case, answers: FormInput) -> Case:
    """At the end of the same room's list, unless the answers say otherwise."""
    day, name = answers.day, case.id
    if twin := day.find(name):
        from_feed = answers.system.has(name) and answers.system.cases[name].key == name
        if from_feed and same_procedure(twin.procedure, case.procedure):
            raise RefusedError(f"The record system already has {name} on {day.date}.")
        name = free_id("C", len(day.cases) + 1, answers.system.used_ids)
    with naming("room"):
        room = day.room(answers.room(answers.text("room") or case.room))
    if answers.text("planned"):
        planned = answers.planned(None)
    else:
        timing = day.site.timing
        listed = (c for c in day.cases if c.room == room.id and c.cancelled is None)
        ends = (max(c.reference, c.intended or 0) + c.expected + timing.turnover for c in listed)
        planned = min(round_up(max([room.open, *ends]), timing.step), LAST_MINUTE)
    values: dict[str, Any] = {key: getattr(case, key) for key in _CARRIED}
    needs = tuple(item.id for item in day.site.equipment if item.id in case.needs)
    return Case(name, room.id, planned=planned, needs=needs, **values)


def follow_undo(source: DayStore, carried: Entry, in_force: bool, who: str) -> None:
    """Undo the booking on the other day, or bring it back."""
    target, number = _other_day(source, carried.event), carried.event.values["entry"]
    if (number not in undone(target.read().entries)) == in_force:
        return

    def make(latest: StoredDay) -> Entry:
        if len(latest.entries) < number:
            raise RefusedError(f"The journal of {latest.day.date} no longer holds that booking.")
        about, void = f"{number}: {latest.entries[number - 1].words}", undone(latest.entries)
        if not in_force:
            return Entry(Event(UNDO, 0), f"undo {about}", target=number, who=who)
        undos = (e for e in latest.entries if e.event.kind == UNDO and e.number not in void)
        undo = next(entry for entry in undos if entry.target == number)
        return Entry(Event(UNDO, 0), f"redo {about}", target=undo.number, who=who)

    target.append(make)
