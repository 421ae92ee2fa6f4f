"""What holds a patient up: not ready, with a time or blocked without one; ready; and no bed."""

from dataclasses import dataclass

from ortui._domain.events.day_builder import DayBuilder
from ortui._domain.events.kinds.base import CORRECT_IT, CaseEvent
from ortui._domain.model.block import Block, lifted
from ortui._domain.model.day import Day


@dataclass(frozen=True)
class _Readiness(CaseEvent):
    """Each report replaces the one before: it ends any block that still holds at its time."""

    is_outside_news = can_be_entered_late = True

    def refuse_if_impossible(self, day: Day) -> None:
        self._refuse_unless_waiting(day)


@dataclass(frozen=True)
class NotReadyUntil(_Readiness):
    until: int
    reason: str | None = None

    def apply(self, day: DayBuilder) -> None:
        blocks = lifted(day.cases.named(self.case).blocks, self.at)
        if self.reason and self.until > self.at:
            blocks += (Block(self.at, self.reason, self.until, timed=True),)
        day.cases.change(self.case, {"ready": self.until, "blocks": blocks})


@dataclass(frozen=True)
class Blocked(_Readiness):
    """The patient is not ready, and nobody knows until when."""

    reason: str

    def apply(self, day: DayBuilder) -> None:
        blocks = lifted(day.cases.named(self.case).blocks, self.at)
        day.cases.change(self.case, {"blocks": (*blocks, Block(self.at, self.reason))})


@dataclass(frozen=True)
class Ready(_Readiness):
    def apply(self, day: DayBuilder) -> None:
        blocks = lifted(day.cases.named(self.case).blocks, self.at)
        day.cases.change(self.case, {"ready": self.at, "blocks": blocks})

    def refuse_if_impossible(self, day: Day) -> None:
        super().refuse_if_impossible(day)
        case = day.case(self.case)
        if not any(block.holds_at(self.at) for block in case.blocks):
            if case.block:
                self._refuse(f"was not blocked until {day.clock.show(case.block.since)}.")
            if (case.ready or 0) <= self.at:
                self._refuse("is not blocked.")


@dataclass(frozen=True)
class NoBed(CaseEvent):
    """Surgery is over, but the patient cannot leave the room. The case's end ends it."""

    reason: str | None = None

    can_be_entered_late = True

    def apply(self, day: DayBuilder) -> None:
        day.cases.change(self.case, {"no_bed": self.at, "no_bed_reason": self.reason})

    def refuse_if_impossible(self, day: Day) -> None:
        if (earlier := day.case(self.case).no_bed) is not None:
            self._refuse(
                f"was already waiting for a bed at {day.clock.show(earlier)}. {CORRECT_IT}"
            )
        self._refuse_unless_running(day, "be waiting for a bed")
