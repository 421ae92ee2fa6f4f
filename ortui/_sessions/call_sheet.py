"""A board's call list, and the ticking off of its calls."""

from collections import defaultdict
from collections.abc import Callable

from ortui._domain.events.kinds.journal_notes import CallMade
from ortui._domain.events.told import Telling, Told
from ortui._reports.drawn_schedule import expected_in
from ortui._reports.wording.call_list import Call
from ortui._sessions.calls_due import calls, subjects
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.session import Session


class CallSheet:
    """A live day's ticks are in its journals. A replay keeps its own only while it is open."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._replayed: dict[str, list[Telling]] = defaultdict(list)
        self._starts_then: dict[tuple[str, int, int], int | None] = {}

    def later(self) -> Callable[[], list[Call]]:
        """`calls` as they now stand, as a function that is safe to call on another thread."""
        session = self.session
        schedule, record, snapshot = session.drawn_schedule, session.record_shown, session.snapshot
        past_days, now = session.past_days(), session.now
        replayed = {
            name: [each for each in tellings if (each.at or 0) <= now]
            for name, tellings in self._replayed.items()
        }

        def start_then(case: str, minute: int) -> int | None:
            key = case, minute, sum(event.at <= minute for event in record.events)
            if key not in self._starts_then:
                self._starts_then[key] = expected_in(record.view(minute), past_days).start(case)
            return self._starts_then[key]

        def work() -> list[Call]:
            about = [
                each._replace(tellings=[*each.tellings, *replayed.get(each.case.id, ())])
                for each in subjects(schedule, record, Told(snapshot.day, snapshot.entries, now))
            ]
            return calls(schedule, about, start_then)

        return work

    def calls(self) -> list[Call]:
        """Every call that stands, made or not."""
        return self.later()()

    def toggle(self, call: Call) -> None:
        """Tick a call off, with the room and time that it shows; or untick one that was made."""
        session = self.session
        if isinstance(session, LiveSession):
            event = CallMade(session.now, call.case.id, call.now, call.parties, not call.made)
            session.tick(event, ", ".join(call.people))
        elif not call.made:
            self._replayed[call.case.id].append(Telling(call.now, call.parties, session.now))
        elif call.heard in self._replayed[call.case.id]:
            self._replayed[call.case.id].remove(call.heard)
        session.changed()
