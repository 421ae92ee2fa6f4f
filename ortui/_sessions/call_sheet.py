"""The call list of an open or a stored day: what has changed, and which calls have been made."""

import re
from collections.abc import Callable
from functools import partial

from ortui._advice.forecast.past_days import PastDays
from ortui._domain.errors import OrtuiError
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.journal_entries import (
    Entry,
    events_in_force,
    in_force_of_kind,
    undo_chain,
)
from ortui._domain.events.kinds.base import DayEvent
from ortui._domain.events.kinds.case_progress import Cancel, Reinstate
from ortui._domain.events.kinds.journal_notes import TickCall
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.model.clock import hhmm
from ortui._domain.model.day import NO_ROOM, Day
from ortui._domain.schedule.view import View
from ortui._reports.drawn_schedule import expected_in
from ortui._reports.wording.call_list import Appointment, Call, Told
from ortui._reports.wording.sentences import signer
from ortui._sessions.calls_due import (
    CallGroup,
    PlanChange,
    call_groups,
    calls_not_made,
    shifts_between,
)
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.session import Session
from ortui._storage.days.day_store import StoredDay

_MOST_CHANGES = 30
"""Only this many of the latest changes are looked at: each takes two replays of the journal."""
_KEY = re.compile(r"\d+:\d\d (.*) (?:(off)|none|(\d+):(\d\d))", re.DOTALL)

History = list[PlanChange | Told]


def _key(call: Call, now: int) -> str:
    """How a journal stores what a call said: "09:10 C2 OR1 10:40", or "off" or "none" last."""
    room, start, cancelled = call.now
    when = "off" if cancelled else "none" if start is None else hhmm(start)
    return f"{hhmm(now)} {call.case.id} {room} {when}"


def _told(tick: TickCall, who: str, day: Day) -> Told | None:
    """Read a key back. None unless it names exactly one of the day's cases and rooms."""
    if not (match := _KEY.fullmatch(tick.call)):
        return None
    names, off, hours, minutes = match.groups()
    rooms = {NO_ROOM, *(room.id for room in day.rooms)}
    splits = [(names[:k], names[k + 1 :]) for k, letter in enumerate(names) if letter == " "]
    readings = [(case, room) for case, room in splits if day.find(case) and room in rooms]
    if len(readings) != 1:
        return None
    ((case, room),) = readings
    start = int(hours) * 60 + int(minutes) if hours else None
    return Told(case, Appointment(room, start, bool(off)), tick.at, tick.call, signer(who))


class JournalCalls:
    """Reads a journal's changes and ticks, and remembers what each change did."""

    def __init__(self) -> None:
        self._known: dict[tuple[int, str], PlanChange] = {}

    def history(self, snapshot: StoredDay, now: int, past_days: PastDays) -> History:
        """The changes and the ticks in force up to `now`, in the order of entry."""
        changes = [e for e in snapshot.entries if e.event.at <= now and _may_shift(snapshot, e)]
        items: dict[int, PlanChange | Told] = {}
        for entry in changes[-_MOST_CHANGES:]:
            if (key := (entry.number, entry.when)) not in self._known:
                self._known[key] = _what_it_did(snapshot, entry, past_days)
            items[entry.number] = self._known[key]
        ticks = in_force_of_kind(snapshot.entries, TickCall)
        for tick, entry in {t.call: (t, e) for t, e in ticks if t.at <= now}.values():
            if tick.done and (told := _told(tick, entry.who, snapshot.merged)):
                items[entry.number] = told
        return [items[number] for number in sorted(items)]


def _may_shift(snapshot: StoredDay, entry: Entry) -> bool:
    """Undoing a change is one too: those who were told must be told again."""
    event = undo_chain(snapshot.entries, entry).original.event
    if isinstance(event, Reschedule | Cancel | Reinstate):
        return True
    return isinstance(event, DayEvent) and event.is_outside_news and not event.describes_the_day


def _what_it_did(snapshot: StoredDay, entry: Entry, past_days: PastDays) -> PlanChange:
    try:
        before, after = (
            DayRecord(snapshot.day, events_in_force(snapshot.entries[:count])).view(entry.event.at)
            for count in (entry.number - 1, entry.number)
        )
    except OrtuiError:  # the day file has since lost a case that an undone entry named
        return PlanChange(entry, {})
    return _plan_change(entry, before, after, past_days)


def _plan_change(entry: Entry, before: View, after: View, past_days: PastDays) -> PlanChange:
    times = expected_in(before, past_days), expected_in(after, past_days)
    return PlanChange(entry, shifts_between(*times))


class CallSheet:
    """For a replay, which keeps its calls and ticks only while it is open."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._items: History = []

    def decided(self, before: View, after: View) -> Entry:
        """Note the calls for the decision that was just applied, and return its entry."""
        decision = self.session.decisions()[-1]
        self._items.append(_plan_change(decision, before, after, self.session.past_days()))
        return decision

    def _same(self, one: Entry, other: Entry) -> bool:
        """Whether they are one entry. A replay's entries have no numbers."""
        return one is other

    def _history(self) -> Callable[[], History]:
        """Take the history as it stands, to be worked out on any thread."""
        standing = self.session.decisions()

        def stands(item: PlanChange | Told) -> bool:
            if isinstance(item, Told):
                return item.at <= self.session.now
            return any(self._same(item.entry, entry) for entry in standing)

        return list(filter(stands, self._items)).copy

    def later(self) -> Callable[[], list[CallGroup]]:
        """`groups` as they now stand, as a function that is safe to call on another thread."""
        session, history = self.session, self._history()
        day = session.drawn_schedule.times, session.record_shown, session.past_days()
        return lambda: call_groups(history(), *day)

    def groups(self) -> list[CallGroup]:
        """Every call that stands, made or not."""
        return self.later()()

    def asks_for_calls(self, change: Entry) -> bool:
        """Whether this change has left any call to make."""
        own = [each for each in self.groups() if each.change and self._same(each.change, change)]
        return bool(calls_not_made(own))

    def toggle(self, call: Call) -> None:
        """Tick a call off, with the room and time that it shows; or untick one that was made."""
        if call.made and call.told:
            self._items.remove(call.told)
        else:
            now = self.session.now
            self._items.append(Told(call.case.id, call.now, now, _key(call, now)))
        self.session.changed()


class SharedCallSheet(CallSheet):
    """For a live day. It is read from the journal, so every colleague has the same one."""

    def __init__(self, live: LiveSession) -> None:
        super().__init__(live)
        self.live, self._journal = live, JournalCalls()

    def decided(self, before: View, after: View) -> Entry:
        """Return the entry just written. The calls are worked out from the journal."""
        return self.live.snapshot.entries[-1]

    def _same(self, one: Entry, other: Entry) -> bool:
        return one.number == other.number

    def _history(self) -> Callable[[], History]:
        live = self.live
        return partial(self._journal.history, live.snapshot, live.now, live.past_days())

    def toggle(self, call: Call) -> None:
        key = call.told.key if call.made and call.told else _key(call, self.live.now)
        self.live.tick(key, f"the call about {call.case.id}", done=not call.made)


def call_sheet(session: Session) -> CallSheet:
    return SharedCallSheet(session) if isinstance(session, LiveSession) else CallSheet(session)
