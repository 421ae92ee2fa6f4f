"""A board's call list, and the ticking off of its calls."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.kinds.case_progress import InHolding, SentFor
from ortui._domain.events.kinds.journal_notes import CallMade
from ortui._domain.events.told import Telling
from ortui._reports.drawn_schedule import expected_in
from ortui._reports.wording.call_list import Call
from ortui._sessions.calls_due import calls, subjects
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.session import Session


def _as_when_sent_for(record: DayRecord, case: str, minute: int) -> DayRecord:
    """Without what was entered later in that same minute."""
    events, is_sent_for = [], False
    for event in record.events:
        if not (is_sent_for and event.at == minute) or event.describes_the_day:
            events.append(event)
        if isinstance(event, SentFor | InHolding) and (event.case, event.at) == (case, minute):
            is_sent_for = True
    return replace(record, events=tuple(events))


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
            then = _as_when_sent_for(record, case, minute)
            key = case, minute, sum(event.at <= minute for event in then.events)
            if key not in self._starts_then:
                self._starts_then[key] = expected_in(then.view(minute), past_days).start(case)
            return self._starts_then[key]

        def work() -> list[Call]:
            about = [
                each._replace(tellings=[*each.tellings, *replayed.get(each.case.id, ())])
                for each in subjects(schedule, record, snapshot.as_other_day.told_by(now))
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
