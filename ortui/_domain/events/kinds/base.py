"""What every kind of event has in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NoReturn

from ortui._domain.errors import RefusedError
from ortui._domain.events.day_builder import DayBuilder
from ortui._domain.model.day import Day

CORRECT_IT = "Correct that entry if it is wrong."


@dataclass(frozen=True)
class BaseEvent:
    at: int
    """Minutes from the day's midnight."""

    @property
    def case_ids(self) -> frozenset[str]:
        """The cases that it names."""
        return frozenset()

    def refuse_if_impossible(self, day: Day) -> None:
        """Raise RefusedError if this new event cannot follow what `day` already records."""


@dataclass(frozen=True)
class DayEvent(BaseEvent, ABC):
    """An event that changes the day. The others are in `journal_notes`."""

    describes_the_day: ClassVar[bool] = False
    """It says what the day consists of, so it holds in every view, the plan included."""
    is_outside_news: ClassVar[bool] = False
    """It would have happened whatever was decided, so a simulation of the day is given it too."""

    @abstractmethod
    def apply(self, day: DayBuilder) -> None: ...

    def resolve(self, day: DayBuilder) -> "DayEvent | None":
        """This event in a form that needs no earlier one, or None if a later edit voids it."""
        return self

    @property
    def only_case(self) -> str | None:
        """The case that it reads and changes, if it touches nothing else."""
        return None

    @property
    def cancels_or_reinstates(self) -> list[str]:
        """The ids of the cases that it takes off the list, or puts back on it."""
        return []


@dataclass(frozen=True)
class CaseEvent(DayEvent):
    """An event about one case, with the checks that their refusals share."""

    case: str

    can_be_entered_late: ClassVar[bool] = False
    """It may be entered after its case started, ended or was cancelled, with an earlier time."""

    @property
    def case_ids(self) -> frozenset[str]:
        return frozenset([self.case])

    @property
    def only_case(self) -> str | None:
        return self.case

    def _refuse(self, reason: str) -> NoReturn:
        raise RefusedError(f"{self.case} {reason}")

    def _comes_after(self, time: int) -> bool:
        return not (self.can_be_entered_late and self.at < time)

    def _refuse_if_cancelled(self, day: Day) -> None:
        cancelled = day.case(self.case).cancelled
        if cancelled is not None and self._comes_after(cancelled):
            self._refuse(f"was cancelled at {day.clock.show(cancelled)}. Reinstate it first.")

    def _refuse_if_ended(self, day: Day) -> None:
        end = day.case(self.case).actual_end
        if end is not None and self._comes_after(end):
            self._refuse(f"already ended at {day.clock.show(end)}. {CORRECT_IT}")

    def _refuse_if_started(self, day: Day) -> None:
        self._refuse_if_ended(day)
        start = day.case(self.case).actual_start
        if start is not None and self._comes_after(start):
            self._refuse(f"already started at {day.clock.show(start)}. {CORRECT_IT}")

    def _refuse_unless_waiting(self, day: Day) -> None:
        self._refuse_if_cancelled(day)
        self._refuse_if_started(day)

    def _refuse_unless_running(self, day: Day, action: str) -> None:
        self._refuse_if_cancelled(day)
        self._refuse_if_ended(day)
        start, show = day.case(self.case).actual_start, day.clock.show
        if start is None:
            self._refuse("has not started. Record its start first.")
        if self.at < start:
            self._refuse(f"cannot {action} at {show(self.at)}, before its start at {show(start)}.")
