"""The three safeguards, as a comparison of expected times before and after a change."""

from collections.abc import Iterator, Mapping
from enum import IntEnum
from typing import NamedTuple

from ortui._advice.forecast.comparison import Comparison
from ortui._advice.forecast.expected_times import SMALL_SHIFT, ExpectedTimes
from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.day import Case
from ortui._domain.model.site import Safeguards
from ortui._domain.schedule.shared_resources import FAR
from ortui._domain.schedule.slot import ready_time


class Safeguard(IntEnum):
    """In their order of precedence."""

    DEADLINE = 1
    EMERGENCY_FIRST = 2
    LARGE_LOSS = 3


class Breach(NamedTuple):
    """One case that a change harms more than a safeguard allows."""

    safeguard: Safeguard
    case: str
    minutes: int
    """What the case loses."""
    words: str


def allowance(case: Case, start: int, amounts: Safeguards) -> int:
    """How far an emergency that would start at `start` may be put back."""
    if case.deadline is None:
        return amounts.no_deadline_allowance
    spare = case.deadline - start
    return 0 if spare < amounts.tight_deadline else int(spare * amounts.share_of_spare)


def allowances_left(times: ExpectedTimes) -> dict[str, int]:
    """By waiting emergency. All that it waits is taken off its allowance, so these never add up."""
    view, left = times.view, {}
    for name, slot in view.slots.items():
        if slot.case.emergency and not slot.fixed:
            waits = slot.position - ready_time(view.day, slot.case)
            left[name] = max(allowance(slot.case, slot.position, view.site.safeguards) - waits, 0)
    return left


def no_less_urgent(case: Case, than: Case) -> bool:
    deadline, other = (FAR if each.deadline is None else each.deadline for each in (case, than))
    return case.emergency and deadline <= other


def minutes_late(times: ExpectedTimes) -> int:
    """Summed over the waiting cases that are on the schedule."""
    waiting = (slot.case for slot in times.view.slots.values() if not slot.fixed)
    return sum(_late(case, times) for case in waiting)


def _start(case: Case, times: ExpectedTimes) -> int:
    """A case that has no start counts as starting when the day ends."""
    start = times.start(case.id)
    return LAST_MINUTE if start is None else start


def _late(case: Case, times: ExpectedTimes) -> int:
    return 0 if case.deadline is None else max(_start(case, times) - case.deadline, 0)


def breaches(
    before: ExpectedTimes, after: ExpectedTimes, allowances: Mapping[str, int] | None = None
) -> list[Breach]:
    """Every safeguard that going from `before` to `after` breaks, the gravest first.

    `allowances` replaces the usual ones, by emergency. A change that lowers the minutes past
    deadlines breaks nothing, since deadlines come first.
    """
    return list(_Change(before, after, allowances or {}).breaches())


class _Change:
    def __init__(
        self, before: ExpectedTimes, after: ExpectedTimes, allowances: Mapping[str, int]
    ) -> None:
        self.before = before
        self.after = after
        self.allowances = allowances
        self.amounts = before.view.site.safeguards
        self.comparison = Comparison(before, after)
        self.waiting = self.comparison.waiting
        self.loss = {case.id: _start(case, after) - _start(case, before) for case in self.waiting}
        """Unlike the comparison's, it counts a start that is lost or won outright."""

        given_a_room = [case for case in before.view.unplaced if case.id in after.view.slots]
        sooner = [case for case in self.waiting if self.loss[case.id] <= -SMALL_SHIFT]
        self.emergencies_served = [case for case in (*given_a_room, *sooner) if case.emergency]
        self.deadlines_served = [case for case in given_a_room if case.deadline is not None]

    def breaches(self) -> Iterator[Breach]:
        more_late = sum(_late(case, self.after) - _late(case, self.before) for case in self.waiting)
        if more_late < 0:
            return
        losers = [case for case in self.waiting if self.loss[case.id] > 0]
        for case in losers:
            if more_late and not self._may_be_later(case):
                yield self._missed_deadline(case)
        for case in losers:
            if case.emergency and not self._may_put_back_emergency(case):
                words = f"Emergency {case.id} would be put back {self.loss[case.id]} min."
                yield Breach(Safeguard.EMERGENCY_FIRST, case.id, self.loss[case.id], words)
        for case in losers:
            if not case.emergency and not self._may_put_back_elective(case):
                loss = self.loss[case.id]
                words = f"{case.id} would be put back {loss} min, which is more than it saves."
                yield Breach(Safeguard.LARGE_LOSS, case.id, loss, words)

    def _may_be_later(self, case: Case) -> bool:
        if _late(case, self.after) <= _late(case, self.before):
            return True
        # A case with no room yet would otherwise miss its own deadline without limit.
        return any(no_less_urgent(other, case) for other in self.deadlines_served)

    def _missed_deadline(self, case: Case) -> Breach:
        assert case.deadline is not None
        words = (
            f"{case.id} would miss its {self.before.view.day.clock.show(case.deadline)} deadline"
        )
        if self.after.start(case.id) is not None:
            words += f" by {_late(case, self.after)} min"
        return Breach(Safeguard.DEADLINE, case.id, self.loss[case.id], f"{words}.")

    def _may_put_back_emergency(self, case: Case) -> bool:
        usual = allowance(case, _start(case, self.before), self.amounts)
        if self.loss[case.id] <= min(usual, self.allowances.get(case.id, usual)):
            return True
        return any(no_less_urgent(other, case) for other in self.emergencies_served)

    def _may_put_back_elective(self, case: Case) -> bool:
        loss = self.loss[case.id]
        slot = self.after.view.slots.get(case.id)
        cancelled = slot is None or slot.start is None  # the coordinator's decision, not a delay
        if loss <= self.amounts.elective_loss or self.emergencies_served or cancelled:
            return True
        others = (other for other in self.waiting if other is not case)
        return max(self.comparison.overtime_saved, self.comparison.waiting_saved(others)) >= loss
