"""What an entry would do, worked out before it is stored."""

from dataclasses import dataclass, replace
from functools import cached_property

from ortui._domain.events.journal_entries import Entry
from ortui._domain.events.kinds.base import DayEvent
from ortui._domain.events.kinds.case_news import EmergencyArrives
from ortui._domain.events.kinds.case_progress import Cancel, InHolding, Reinstate, SentFor, Start
from ortui._domain.events.kinds.edits import Edit
from ortui._domain.events.kinds.hold_ups import Ready
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._reports.drawn_schedule import DrawnSchedule, as_expected
from ortui._reports.wording.change_effects import change_effects
from ortui._reports.wording.sending_for import put_back
from ortui._reports.wording.sentences import capital
from ortui._scoring.score import score
from ortui._sessions.session import Session

_CHANGES_THE_ORDER = (EmergencyArrives, Reschedule, Ready, Reinstate, Cancel, Edit)
"""Other news, such as an overrun, leaves no choice. The call list says whom it puts back."""


@dataclass(frozen=True)
class EntryPreview:
    session: Session
    entry: Entry
    minute: int
    """When its effects are judged."""

    @cached_property
    def _schedules(self) -> tuple[DrawnSchedule, DrawnSchedule]:
        """Without the entry, and with it."""
        session, event, record = self.session, self.entry.event, self.session.record_shown
        events = (*record.events, event) if isinstance(event, DayEvent) else record.events
        before, after = (
            as_expected(score(each.view(self.minute)), session.past_days())
            for each in (record, replace(record, events=events))
        )
        return before, after

    @property
    def cautions(self) -> list[str]:
        """Sentences that must be read first: a block that it overrides, or patients put back."""
        event = self.entry.event
        if isinstance(event, Start | SentFor | InHolding):
            case = self.session.record_shown.merged().case(event.case)
            if not case.block:
                return []
            since = self.session.view.day.clock.show(case.block.since)
            return [f"{case.id} is BLOCKED, since {since}: {case.block.reason}."]

        if not isinstance(event, _CHANGES_THE_ORDER):
            return []
        day, said = self.session.record_shown.merged(), []
        if any(case.on_the_way for case in day.cases):
            before, after = self._schedules
            said = put_back(before.times, after.times)
        if isinstance(event, Cancel) and (deadline := day.case(event.case).deadline) is not None:
            said.append(f"{event.case} must start by {day.clock.show(deadline)}.")
        return said

    @property
    def effect(self) -> str:
        """One sentence on what it does to the rest of the day."""
        return capital("; ".join(change_effects(*self._schedules)) or "nothing else changes") + "."
