"""A decision on offer, and the check that it still holds when it is applied."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from ortui._advice.explain.instructions import Instruction
from ortui._advice.forecast.expected_times import expected_times_of, orders_of
from ortui._advice.forecast.forecast import Forecast
from ortui._advice.forecast.past_days import PastDays
from ortui._advice.search.provisional_rooms import with_provisional_rooms
from ortui._advice.search.safeguards import Safeguard, breaches
from ortui._domain.errors import StaleError
from ortui._domain.events.decisions import adopt, after
from ortui._domain.events.journal_entries import Entry
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.model.day import NO_ROOM
from ortui._domain.schedule.view import View
from ortui._reports.drawn_schedule import DrawnSchedule
from ortui._reports.wording import sentences as words
from ortui._scoring.score import Score, score

_TOLERANCE = 0.5
"""How much of its promised gain a proposal may have lost to the clock or to other news."""


@dataclass(frozen=True)
class Proposal:
    """A decision on offer, with the scores before (`current`) and after it (`promised`)."""

    current: Score
    event: Reschedule
    promised: Score
    words: str

    @classmethod
    def of_schedule(cls, current: DrawnSchedule, proposed: DrawnSchedule) -> "Proposal":
        """Offer to put a scored schedule in force."""
        before, promised = current.booked, proposed.booked
        event = adopt(before.view, promised.starts, promised.view)
        return cls(before, event, promised, words.changes_in_words(current, proposed))

    @classmethod
    def of_event(cls, current: Score, event: Reschedule, what: str) -> "Proposal":
        """Offer a decision that is already built. `what` is its words."""
        return cls(current, event, score(after(current.view, event)), what)

    @classmethod
    def of_instructions(
        cls, current: Score, event: Reschedule, instructions: Iterable[Instruction]
    ) -> "Proposal":
        what = words.capital("; ".join(instruction.clause for instruction in instructions))
        return cls.of_event(current, event, what)

    @property
    def rooms(self) -> set[str]:
        views = (self.current.view, self.promised.view)
        rooms = {view.day.case(name).room for view in views for name in self.event.case_ids}
        return rooms - {NO_ROOM}

    def rechecked(self, view: View, past_days: Callable[[], PastDays]) -> "Proposal":
        """This proposal as of a later view. Raise StaleError if it no longer holds."""
        old = self.current.view
        if view.now < old.now or view.day.date != old.day.date:
            raise StaleError("This was worked out for another time. Look again.")
        for room in sorted(self.rooms):
            queues = (
                [each.slots[n].case for n in each.queues.get(room, ())] for each in (old, view)
            )
            if next(queues) != next(queues) or room not in view.queues:
                raise StaleError(f"The waiting cases of {room} changed meanwhile. Look again.")
        event = replace(self.event, at=view.now)
        outcome = after(view, event)
        if view != old:
            shown = _effect(old, self.promised.view, past_days())
            present = _effect(view, outcome, past_days())
            if present.gain < shown.gain - _TOLERANCE or not present.breaches <= shown.breaches:
                raise StaleError(
                    "Things changed meanwhile, and it no longer does what was shown. Look again."
                )
        return Proposal(score(view), event, score(outcome), self.words)

    def entry(self) -> Entry:
        return Entry(self.event, self.words, totals=(self.current.total, self.promised.total))


class _Effect(NamedTuple):
    gain: float
    """In expected cost."""
    breaches: set[tuple[Safeguard, str]]


def _effect(before: View, later: View, past_days: PastDays) -> _Effect:
    """A decision may cancel a case, so each view has a forecast of its own."""
    costs, times = [], []
    for view in (before, later):
        provisional = with_provisional_rooms(view)
        costed, shown = Forecast(provisional, past_days).played(
            [orders_of(provisional), orders_of(view)]
        )
        costs.append(costed.cost)
        times.append(expected_times_of(view, shown.sampled))
    broken = {(each.safeguard, each.case) for each in breaches(times[0], times[1])}
    return _Effect(costs[0] - costs[1], broken)


def decision_text(entry: Entry, view: View) -> str:
    """One line about a recorded decision: when, who, what, and the totals."""
    assert entry.totals
    who = f" by {words.signer(entry.who)}" * bool(entry.who)
    totals = "total as booked {:.2f} to {:.2f}".format(*entry.totals)
    return f"{view.day.clock.show(entry.event.at)}{who}: {words.capital(entry.words)} ({totals})."
