"""The calls that decisions and cancellations ask for, and which of them have been made."""

from typing import NamedTuple

from ortui._domain.errors import OrtuiError
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.journal_entries import Entry, events_in_force, undo_chain
from ortui._domain.events.kinds.case_progress import Cancel, Reinstate
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View
from ortui._reports.wording.call_list import Call, call_list
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.session import Session

_MOST_ROUNDS = 30
"""Only this many of the latest changes are looked at: each takes two replays of the journal."""


class CallGroup(NamedTuple):
    """The calls that one change asks for."""

    change: Entry
    calls: list[Call]

    @property
    def words(self) -> str:
        return self.change.words


def _under_way(slot: Slot, now: int) -> bool:
    """Not in its first minute: a replay starts a case the moment that it is placed."""
    return slot.case.actual_start is not None and slot.case.actual_start < now


class CallSheet:
    """For a replay, which keeps its calls and ticks only while it is open."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._rounds: list[CallGroup] = []
        self._ticked: set[str] = set()

    def decided(self, before: View, after: View) -> Entry:
        """Note the calls for the decision that was just applied, and return its entry."""
        decision = self.session.decisions()[-1]
        self._rounds.append(CallGroup(decision, call_list(before, after)))
        return decision

    def _same(self, one: Entry, other: Entry) -> bool:
        """Whether they are one entry. A replay's entries have no numbers."""
        return one is other

    def _history(self) -> list[CallGroup]:
        standing = self.session.decisions()
        return [
            each
            for each in self._rounds
            if any(self._same(each.change, entry) for entry in standing)
        ]

    def asks_for_calls(self, change: Entry) -> bool:
        """Whether the newest calls that stand are those of this change."""
        rounds = self.rounds()
        return bool(rounds) and self._same(rounds[0].change, change)

    def ticks(self) -> dict[str, str]:
        """By a call's key: who made it and when, if that is known."""
        return dict.fromkeys(self._ticked, "")

    def tick(self, call: Call, *, done: bool) -> None:
        (self._ticked.add if done else self._ticked.discard)(call.key)

    def rounds(self) -> list[CallGroup]:
        """The newest first. Only the latest call about a case stands, until the case starts."""
        view, ticks, history = self.session.view, self.ticks(), self._history()
        latest: dict[str, tuple[int, Call]] = {}
        for number, each in enumerate(history):
            for call in each.calls:
                if call.case in latest and (earlier := latest.pop(call.case)[1]).key not in ticks:
                    call = call._replace(people=tuple(dict.fromkeys(call.people + earlier.people)))
                if call.case in view.slots and not _under_way(view.slots[call.case], view.now):
                    latest[call.case] = number, call
        groups = [
            CallGroup(each.change, [call for place, call in latest.values() if place == number])
            for number, each in enumerate(history)
        ]
        return [each for each in reversed(groups) if each.calls]


class SharedCallSheet(CallSheet):
    """For a live day. It is read from the journal, so every colleague has the same one."""

    def __init__(self, live: LiveSession) -> None:
        super().__init__(live)
        self.live = live
        self._known: dict[tuple[int, str], CallGroup] = {}

    def decided(self, before: View, after: View) -> Entry:
        """Return the entry just written. The calls are worked out from the journal."""
        return self.live.snapshot.entries[-1]

    def _same(self, one: Entry, other: Entry) -> bool:
        return one.number == other.number

    def _changes_the_plan(self, entry: Entry) -> bool:
        """Undoing a change is one too: those who were told must be told again."""
        original = undo_chain(self.live.snapshot.entries, entry).original
        return isinstance(original.event, Reschedule | Cancel | Reinstate)

    def _calls(self, entry: Entry) -> list[Call]:
        day, entries = self.live.snapshot.day, self.live.snapshot.entries
        try:
            before, after = (
                DayRecord(day, events_in_force(entries[:count])).view(entry.event.at)
                for count in (entry.number - 1, entry.number)
            )
        except OrtuiError:  # the day file has since lost a case that an undone entry named
            return []
        return call_list(before, after)

    def _round(self, entry: Entry) -> CallGroup:
        if (key := (entry.number, entry.when)) not in self._known:
            self._known[key] = CallGroup(entry, self._calls(entry))
        return self._known[key]

    def _history(self) -> list[CallGroup]:
        entries = list(filter(self._changes_the_plan, self.live.snapshot.entries))
        return [self._round(entry) for entry in entries[-_MOST_ROUNDS:]]

    def ticks(self) -> dict[str, str]:
        show = self.live.view.day.clock.show
        return {key: f"{e.who}, {show(e.event.at)}" for key, e in self.live.ticks().items()}

    def tick(self, call: Call, *, done: bool) -> None:
        self.live.tick(call.key, f"the call about {call.case}", done=done)


def call_sheet(session: Session) -> CallSheet:
    return SharedCallSheet(session) if isinstance(session, LiveSession) else CallSheet(session)
