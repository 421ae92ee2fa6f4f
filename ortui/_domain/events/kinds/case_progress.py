"""A case reaches a stage: sent for, in holding, started, closing, ended; or it goes back."""

from dataclasses import dataclass
from typing import ClassVar, TypeGuard

from ortui._domain.events.day_builder import DayBuilder
from ortui._domain.events.kinds.base import CORRECT_IT, BaseEvent, CaseEvent
from ortui._domain.model.day import Day
from ortui._domain.model.partial_fields import CaseFields, TimeField


@dataclass(frozen=True)
class StageReached(CaseEvent):
    """It writes its time into one field of its case. Of several for one stage, the last counts."""

    field: ClassVar[TimeField]
    verb: ClassVar[str]
    """As in "C01 started at 08:00"."""

    def apply(self, day: DayBuilder) -> None:
        fields = CaseFields()
        fields[self.field] = self.at
        day.cases.change(self.case, fields)

    def _refuse_if_repeated(self, day: Day) -> None:
        if (earlier := getattr(day.case(self.case), self.field)) is not None:
            self._refuse(f"was already {self.verb} at {day.clock.show(earlier)}. {CORRECT_IT}")


@dataclass(frozen=True)
class SentFor(StageReached):
    field, verb, can_be_entered_late = "sent_for", "sent for", True

    again: bool = False
    """After a hold-up. It implies that the patient had gone back to the ward."""

    def apply(self, day: DayBuilder) -> None:
        if self.again:
            day.cases.change(self.case, {"in_holding": None})
        super().apply(day)

    def refuse_if_impossible(self, day: Day) -> None:
        case = day.case(self.case)
        if not self.again:
            self._refuse_if_repeated(day)
        if case.arrived is not None and self.at < case.arrived:
            self._refuse(f"did not arrive until {day.clock.show(case.arrived)}.")
        self._refuse_unless_waiting(day)


@dataclass(frozen=True)
class BackToWard(CaseEvent):
    can_be_entered_late = True

    def apply(self, day: DayBuilder) -> None:
        day.cases.change(self.case, {"sent_for": None, "in_holding": None})

    def refuse_if_impossible(self, day: Day) -> None:
        self._refuse_if_started(day)
        case = day.case(self.case)
        if case.on_the_way_since is None:
            self._refuse("has not been sent for.")
        last = case.on_the_way_since if case.in_holding is None else case.in_holding
        if self.at < last:
            self._refuse(f"was on the way at {day.clock.show(last)}. Give a later time.")


def returns_to_the_ward(event: BaseEvent) -> TypeGuard[BackToWard | SentFor]:
    return isinstance(event, BackToWard) or (isinstance(event, SentFor) and event.again)


@dataclass(frozen=True)
class InHolding(StageReached):
    field, verb, can_be_entered_late = "in_holding", "in holding", True

    def refuse_if_impossible(self, day: Day) -> None:
        self._refuse_if_repeated(day)
        self._refuse_unless_waiting(day)


@dataclass(frozen=True)
class Start(StageReached):
    field, verb = "actual_start", "started"

    def refuse_if_impossible(self, day: Day) -> None:
        self._refuse_unless_waiting(day)
        if day.case(self.case).unplaced:
            self._refuse("has no room yet. Place it first.")


@dataclass(frozen=True)
class Closing(StageReached):
    field, verb, can_be_entered_late = "closing", "closing", True

    def refuse_if_impossible(self, day: Day) -> None:
        self._refuse_if_repeated(day)
        self._refuse_unless_running(day, "be closing")


@dataclass(frozen=True)
class End(StageReached):
    field, verb = "actual_end", "ended"

    once_started: bool = False
    """It counts only once a start is recorded: the record system may report the end first."""

    def apply(self, day: DayBuilder) -> None:
        if day.cases.named(self.case).started_by(self.at) or not self.once_started:
            super().apply(day)

    def refuse_if_impossible(self, day: Day) -> None:
        self._refuse_unless_running(day, "end")


Stage = Start | End | SentFor | InHolding | Closing
STAGES: tuple[type[Stage], ...] = (Start, End, SentFor, InHolding, Closing)


@dataclass(frozen=True)
class Cancel(CaseEvent):
    reason: str | None = None

    def apply(self, day: DayBuilder) -> None:
        day.cases.change(self.case, {"cancelled": self.at})
        if self.reason:
            day.cases.change(self.case, {"cancel_reason": self.reason})

    def refuse_if_impossible(self, day: Day) -> None:
        self._refuse_unless_waiting(day)

    @property
    def cancels_or_reinstates(self) -> list[str]:
        return [self.case]


@dataclass(frozen=True)
class Reinstate(CaseEvent):
    def apply(self, day: DayBuilder) -> None:
        case = day.cases.named(self.case)
        fields = CaseFields(cancelled=None, cancel_reason=None)
        # A patient who had been sent for before the cancellation has gone back to the ward.
        if (case.sent_for or 0) <= (case.cancelled or 0):
            fields["sent_for"] = None
        if (case.in_holding or 0) <= (case.cancelled or 0):
            fields["in_holding"] = None
        day.cases.change(self.case, fields)

    def refuse_if_impossible(self, day: Day) -> None:
        if day.case(self.case).cancelled is None:
            self._refuse("is not cancelled.")

    @property
    def cancels_or_reinstates(self) -> list[str]:
        return [self.case]
