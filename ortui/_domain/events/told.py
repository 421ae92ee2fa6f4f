"""What each party to a case was last told: at first the booking, and then each call."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ortui._domain.events.applying import apply
from ortui._domain.events.journal_entries import Entry, entries_in_force, events_in_force
from ortui._domain.events.kinds.case_news import EmergencyArrives
from ortui._domain.events.kinds.edits import AddCase, EditCase, RemoveCase
from ortui._domain.events.kinds.journal_notes import CallMade, CarryOver, TickCall
from ortui._domain.model.appointment import Appointment, Party, PartyRole, off_the_list, parties_to
from ortui._domain.model.case_report import CaseGone, MovedToDate
from ortui._domain.model.day import NO_ROOM, Case, Day

_OLD_KEY = re.compile(r"\d+:\d\d (.*) (?:(off)|none|(\d+):(\d\d))", re.DOTALL)


class Telling(NamedTuple):
    """The booking, or a call."""

    said: Appointment
    parties: tuple[Party, ...] | None
    """None is everyone, for a call of a journal before format 4."""
    at: int | None = None
    """None for the booking."""
    who: str = ""

    def reached(self, party: Party) -> bool:
        return self.parties is None or any(each.covers(party) for each in self.parties)

    def shifted(self, minutes: int) -> "Telling":
        at = None if self.at is None else self.at + minutes
        return self._replace(said=self.said.shifted(minutes), at=at)


def last_heard(tellings: Sequence[Telling], party: Party) -> Telling | None:
    return next((each for each in reversed(tellings) if each.reached(party)), None)


def parties_concerned(case: Case, tellings: Sequence[Telling], now: Appointment) -> list[Party]:
    """Its ward and surgeon, each team that believes it has the case, and the team that does."""
    parties = [party for party in parties_to(case) if party.role is not PartyRole.TEAM]
    for room in dict.fromkeys([*(each.said.room for each in tellings), now.room]):
        team = Party(PartyRole.TEAM, room)
        heard = last_heard(tellings, team)
        if room and (room == now.room or (heard and heard.said.room == room)):
            parties.append(team)
    return parties


def booking(case: Case) -> Telling:
    """Nobody goes by an emergency's arrival, or by a planned time that an import made up."""
    has_no_time = "planned" in case.filled or case.off_schedule
    said = Appointment(case.room, None if has_no_time else case.planned)
    whoever_operates = Party(PartyRole.SURGEON, case.surgeon or "")
    parties = (*parties_to(case), whoever_operates)
    return Telling(said if case.cancelled is None else off_the_list(), parties)


class Told:
    """One day's bookings and calls up to a minute, and the cases that have left it."""

    def __init__(self, day: Day, entries: Sequence[Entry], now: int) -> None:
        self._day, self._entries = day, entries
        self._booked = {case.id: case for case in day.cases}
        self._calls: dict[str, list[Telling]] = {}
        self.removed: dict[str, Case] = {}
        """Those that were taken off the day while people were counting on them, as they stood."""
        self.moved_to: dict[str, dt.date] = {}
        self.new_ids: dict[str, str] = {}
        for entry in entries_in_force(entries).values():
            if entry.event.at <= now or not isinstance(entry.event, CallMade | TickCall):
                self._take_in(entry)

    def of(self, case: Case) -> list[Telling]:
        """Oldest first."""
        return [booking(self._booked.get(case.id, case)), *self._calls.get(case.id, ())]

    def off(self, case: Case) -> Appointment | None:
        """What is so of a case that is off this day; None if it is on."""
        was_abandoned = case.actual_end is not None and case.id in self.moved_to
        if case.cancelled is not None or case.id in self.removed or was_abandoned:
            return off_the_list(self.moved_to.get(case.id))
        return None

    def is_off_unheard(self, case: Case) -> bool:
        if not (off := self.off(case)):
            return False
        tellings = self.of(case)
        heard = (last_heard(tellings, party) for party in parties_concerned(case, tellings, off))
        return any(each is None or each.said != off for each in heard)

    def _take_in(self, entry: Entry) -> None:
        match event := entry.event:
            case AddCase() | EmergencyArrives():
                self._booked[event.case] = Case(event.case, **event.fields)
                self.removed.pop(event.case, None)
                self.moved_to.pop(event.case, None)
                if not entry.from_feed:  # the id may now be another patient's
                    self._calls.pop(event.case, None)
            case EditCase() if booked := self._booked.get(event.case):
                # An edit before the day began is part of making the list.
                if event.at <= 0 or "planned" in booked.filled:
                    self._booked[event.case] = replace(booked, **event.fields)
            case RemoveCase():
                self._remove(event, entry)
            case CarryOver():
                self.moved_to[event.case], self.new_ids[event.case] = event.date, event.new_id
            case CallMade():
                self._call(event.case, Telling(event.said, event.parties, event.at), entry)
            case TickCall() if old := self._read_old(event):
                self._call(*old, entry)

    def _call(self, case: str, telling: Telling, entry: Entry) -> None:
        assert isinstance(entry.event, CallMade | TickCall)
        calls = self._calls.setdefault(case, [])
        if entry.event.done:
            calls.append(telling._replace(who=entry.who))
            return
        for made in reversed(calls):
            if made.said == telling.said and made.parties in (None, telling.parties):
                calls.remove(made)
                return

    def _remove(self, event: RemoveCase, entry: Entry) -> None:
        before = events_in_force(self._entries, before=entry.number)
        case = apply(self._day, before).find(event.case)
        if case and (event.at > 0 or case.on_the_way or case.id in self._calls):
            self.removed[case.id] = case
            if isinstance(entry.report, CaseGone) and isinstance(entry.report.reason, MovedToDate):
                self.moved_to[case.id] = entry.report.reason.date

    def _read_old(self, tick: TickCall) -> tuple[str, Telling] | None:
        """None unless its key names exactly one case. An id and a room may both hold spaces."""
        if not (match := _OLD_KEY.fullmatch(tick.call)):
            return None
        names, off, hours, minutes = match.groups()
        splits = [(names[:k], names[k + 1 :]) for k, letter in enumerate(names) if letter == " "]
        readings = [(case, room) for case, room in splits if case in self._booked]
        if len(readings) > 1:
            rooms = {NO_ROOM, *(room.id for room in self._day.rooms)}
            readings = [(case, room) for case, room in readings if room in rooms]
        if len(readings) != 1:
            return None
        ((case, room),) = readings
        said = Appointment(room, int(hours) * 60 + int(minutes) if hours else None)
        return case, Telling(off_the_list() if off else said, None, tick.at)
