"""What a day leaves open, and for how long that concerns other days."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ortui._domain.events.applying import apply
from ortui._domain.events.journal_entries import (
    Entry,
    entries_in_force,
    events_in_force,
    in_force_of_kind,
)
from ortui._domain.events.kinds.base import DayEvent
from ortui._domain.events.kinds.journal_notes import HandoverNote, SetAside
from ortui._domain.events.kinds.resource_news import EquipmentOutOfUse, PersonLate, RoomOutOfUse
from ortui._domain.events.told import Told
from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.day import Case, Day

FOR_GOOD = 10**9
STILL_DUE = 6 * 60
"""An earlier day's elective keeps its turn for so long past its time. Then it is asked about."""

Outage = RoomOutOfUse | EquipmentOutOfUse | PersonLate


def is_pressing(case: Case) -> bool:
    """Whether it stays on the board until someone closes it."""
    is_owed_a_time = case.emergency or case.off_schedule or case.deadline is not None
    return case.running or (case.waiting and is_owed_a_time)


def outages_among(events: Sequence[DayEvent], now: int) -> list[Outage]:
    """Those known by `now`. A report that someone is late replaces the one before."""
    outages: dict[object, Outage] = {}
    for event in events:
        if isinstance(event, PersonLate) and event.at <= now:
            outages[event.role, event.person] = event
        elif isinstance(event, Outage) and event.at <= now:
            outages[len(outages)] = event
    return list(outages.values())


@dataclass(frozen=True, eq=False)
class OtherDay:
    """A day with its journal, as the rest of the suite sees it. All times are its own."""

    day: Day
    entries: Sequence[Entry] = ()

    @property
    def date(self) -> dt.date:
        return self.day.date

    @cached_property
    def events(self) -> tuple[DayEvent, ...]:
        return events_in_force(self.entries)

    @cached_property
    def merged(self) -> Day:
        return apply(self.day, self.events)

    def as_of(self, minute: int) -> Day:
        is_all_past = all(event.at <= minute for event in self.events)
        return self.merged if is_all_past else apply(self.day, self.events, until=minute)

    @cached_property
    def told(self) -> Told:
        return Told(self.day, self.entries, FOR_GOOD)

    def told_by(self, minute: int) -> Told:
        is_all_past = all(entry.event.at <= minute for entry in self.entries)
        return self.told if is_all_past else Told(self.day, self.entries, minute)

    @cached_property
    def set_aside(self) -> dict[str, int]:
        """By case: when. Any later entry that changes the case takes it up again."""
        found = {}
        for entry in entries_in_force(self.entries).values():
            if isinstance(entry.event, SetAside):
                found[entry.event.case] = entry.event.at
            elif isinstance(entry.event, DayEvent):
                for name in entry.event.case_ids:
                    found.pop(name, None)
        return found

    @cached_property
    def _every_case(self) -> list[Case]:
        return [*self.merged.cases, *self.told.removed.values()]

    @cached_property
    def loose_ends(self) -> set[str]:
        """The electives that were never started, and the cases that are off with a call to make."""
        found = {case.id for case in self._every_case if self.told.is_off_unheard(case)}
        if self.entries or self.merged.recorded:  # a mere plan leaves nobody waiting
            waiting = (case for case in self.merged.cases if case.waiting)
            found |= {case.id for case in waiting if not is_pressing(case)} - self.set_aside.keys()
        return found

    @cached_property
    def cases(self) -> list[tuple[Case, int]]:
        """Each with the last minute at which it is open. Removed ones are among them."""
        return [
            (case, FOR_GOOD if case.id in self.loose_ends else self._active_until(case))
            for case in self._every_case
        ]

    def _active_until(self, case: Case) -> int:
        is_listed = case.id not in self.told.removed
        if is_listed and is_pressing(case):
            return FOR_GOOD
        if is_listed and case.waiting:
            return self.set_aside.get(case.id, case.not_before + STILL_DUE)
        calls = (telling.at for telling in self.told.of(case))
        return max((t for t in (case.actual_end, case.cancelled, *calls) if t), default=0)

    def outages(self, now: int) -> list[Outage]:
        """With the periods that the day file gives its rooms."""
        in_the_file: list[Outage] = [
            RoomOutOfUse(0, room.id, begin, until)
            for room in self.day.rooms
            for begin, until in room.unavailable
        ]
        recorded = outages_among(self.events, now)
        # "For the rest of the day" is stored as the day's last minute.
        return in_the_file + [each for each in recorded if not _is_for_the_day(each)]

    @cached_property
    def active_until(self) -> int:
        """The last minute at which anything of it is open, its note and loose ends aside."""
        outages = (outage.until for outage in self.outages(FOR_GOOD))
        return max([0, *outages, *map(self._active_until, self._every_case)])

    @cached_property
    def notes(self) -> list[tuple[HandoverNote, Entry]]:
        return in_force_of_kind(self.entries, HandoverNote)

    @cached_property
    def last_starts(self) -> dict[str, float]:
        """By room: the timestamp of the last start there."""
        cases = self.merged.cases
        starts = sorted((c.actual_start, c.room) for c in cases if c.actual_start is not None)
        return {room: self.day.clock.timestamp(start) for start, room in starts}

    def with_entry(self, entry: Entry) -> "OtherDay":
        numbered = replace(entry, number=len(self.entries) + 1)
        return OtherDay(self.day, (*self.entries, numbered))


def _is_for_the_day(outage: Outage) -> bool:
    return isinstance(outage, EquipmentOutOfUse) and outage.until == LAST_MINUTE
