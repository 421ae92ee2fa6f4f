"""News of a case: an emergency arrives, it needs longer, or it changes surgeon."""

from dataclasses import dataclass

from ortui._domain.events.day_builder import DayBuilder
from ortui._domain.events.kinds.base import CaseEvent
from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.day import Case, Day
from ortui._domain.model.names import name_key
from ortui._domain.model.partial_fields import CaseFields


@dataclass(frozen=True)
class EmergencyArrives(CaseEvent):
    fields: CaseFields

    describes_the_day = True

    def apply(self, day: DayBuilder) -> None:
        day.cases.add(Case(self.case, **(self.fields | {"arrived": self.at})))


@dataclass(frozen=True)
class _LengthNews(CaseEvent):
    is_outside_news = can_be_entered_late = True

    def refuse_if_impossible(self, day: Day) -> None:
        self._refuse_if_cancelled(day)
        self._refuse_if_ended(day)


@dataclass(frozen=True)
class NewEstimate(_LengthNews):
    minutes: int
    """The case's whole length."""

    def apply(self, day: DayBuilder) -> None:
        day.cases.change(self.case, {"estimate": self.minutes})


@dataclass(frozen=True)
class NeedsMoreMinutes(_LengthNews):
    minutes: int
    """For a running case they count from `at`; for a waiting one they add to its length."""

    def new_length(self, case: Case) -> int:
        so_far = case.estimate or case.expected
        if case.actual_start is not None and case.actual_start <= self.at:
            so_far = self.at - case.actual_start
        return min(so_far + self.minutes, LAST_MINUTE)

    def resolve(self, day: DayBuilder) -> NewEstimate | None:
        case = day.cases.named(self.case)
        if day.cases.edited_later(self.case, "estimate"):
            return None
        return NewEstimate(self.at, self.case, self.new_length(case))

    def apply(self, day: DayBuilder) -> None:
        if estimate := self.resolve(day):
            estimate.apply(day)


@dataclass(frozen=True)
class SurgeonChanges(CaseEvent):
    surgeon: str
    rest_of_list: bool
    """The new surgeon also takes every waiting case of the old one."""

    is_outside_news = True

    @property
    def only_case(self) -> None:
        return None

    def apply(self, day: DayBuilder) -> None:
        first = day.cases.named(self.case)
        for case in list(day.cases.values()):
            waiting = not case.started_by(self.at) and (case.arrived or 0) <= self.at
            same_list = first.surgeon and name_key(case.surgeon) == name_key(first.surgeon)
            if case is first or (self.rest_of_list and same_list and waiting):
                day.cases.change(case.id, {"surgeon": self.surgeon})
