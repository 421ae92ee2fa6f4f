"""What an entry would do, worked out before it is stored."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ortui._domain.events.journal_entries import Entry
from ortui._domain.events.kinds.case_news import EmergencyArrives
from ortui._domain.events.kinds.case_progress import Cancel, InHolding, Reinstate, SentFor, Start
from ortui._domain.events.kinds.edits import Edit
from ortui._domain.events.kinds.hold_ups import Ready
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.model.day import Case, Day
from ortui._domain.model.names import name_key
from ortui._reports.drawn_schedule import DrawnSchedule, as_expected
from ortui._reports.wording.change_effects import change_effects
from ortui._reports.wording.sending_for import put_back
from ortui._reports.wording.sentences import capital
from ortui._scoring.score import score
from ortui._sessions.session import Session

_CHANGES_THE_ORDER = (EmergencyArrives, Reschedule, Ready, Reinstate, Cancel, Edit)
"""Other news, such as an overrun, leaves no choice. The call list says whom it puts back."""
_SAME_CALL = 15
"""Minutes within which two emergencies of one length, and nothing else known, may be one."""


@dataclass(frozen=True)
class EntryPreview:
    session: Session
    entry: Entry
    minute: int
    """When its effects are judged."""
    about_another_day: Sequence[str] = ()
    """The cautions of a carrying."""

    @cached_property
    def _schedules(self) -> tuple[DrawnSchedule, DrawnSchedule]:
        """Without the entry, and with it."""
        session, event, record = self.session, self.entry.event, self.session.record_shown
        before, after = (
            as_expected(score(each.view(self.minute)), session.past_days())
            for each in (record, record.with_event(event))
        )
        return before, after

    @property
    def cautions(self) -> list[str]:
        """Sentences that must be read first: a block that it overrides, or patients put back."""
        event, snapshot = self.entry.event, self.session.snapshot
        day, said = snapshot.with_guests, []
        if isinstance(event, Start | SentFor | InHolding):
            if not (block := day.case(event.case).block):
                return []
            return [
                f"{event.case} is BLOCKED, since {day.clock.show(block.since)}: {block.reason}."
            ]

        if not isinstance(event, _CHANGES_THE_ORDER):
            return list(self.about_another_day)
        if any(case.on_the_way for case in day.cases):
            before, after = self._schedules
            said = put_back(before.times, after.times)
        if isinstance(event, Cancel) and (deadline := day.case(event.case).deadline) is not None:
            said.append(f"{event.case} must start by {day.clock.show(deadline)}.")
        if isinstance(event, EmergencyArrives):
            said += _twin_cautions(day, event)
        return said

    @property
    def effect(self) -> str:
        """One sentence on what it does to the rest of the day."""
        return capital("; ".join(change_effects(*self._schedules)) or "nothing else changes") + "."


def _twin_cautions(day: Day, arrival: EmergencyArrives) -> list[str]:
    """Two people may each record the same telephone call."""

    def details(case: Case) -> tuple[int, str, str, str]:
        return case.expected, name_key(case.procedure), name_key(case.ward), name_key(case.surgeon)

    new = details(Case(arrival.case, **arrival.fields))
    return [
        f"{case.id}, which arrived at {day.clock.show(case.reference)}, has the same details. "
        "Is this another patient?"
        for case in day.cases
        if case.emergency and case.waiting and details(case) == new
        if any(new[1:]) or abs(case.reference - arrival.at) <= _SAME_CALL
    ]
