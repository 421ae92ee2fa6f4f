"""Who gains and who loses between two sets of expected times, in minutes."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Literal, NamedTuple

from ortui._advice.forecast.expected_times import SMALL_SHIFT, ExpectedTimes
from ortui._domain.model.day import Case
from ortui._domain.model.room import room_name

WORTH_TELLING = 15
"""A smaller gain or loss is not named, unless its patient is on the way or has a deadline."""
EMERGENCY_MINUTE = 3
"""Where minutes are set against each other, one of an emergency's waiting counts as this many."""


class Loser(NamedTuple):
    kind: Literal["case", "room"]
    id: str
    minutes: int


class GainKind(Enum):
    DEADLINE = auto()
    """A case is less late."""
    START = auto()
    OVERTIME = auto()


class Gain(NamedTuple):
    kind: GainKind
    subject: str
    """A case, or for overtime a room."""
    minutes: int

    @property
    def words(self) -> str:
        if self.kind is GainKind.OVERTIME:
            return f"{room_name(self.subject)} has {self.minutes} min less overtime"
        return f"{self.subject} starts {self.minutes} min sooner"


@dataclass(frozen=True)
class Comparison:
    before: ExpectedTimes
    after: ExpectedTimes

    def later_by(self, case: str) -> int:
        """Negative if it starts sooner; 0 if it lacks either start."""
        old, new = self.before.start(case), self.after.start(case)
        return 0 if old is None or new is None else new - old

    def more_overtime(self, room: str) -> int:
        return self.after.overtime(room) - self.before.overtime(room)

    def loss_of(self, loser: Loser) -> int:
        return self.more_overtime(loser.id) if loser.kind == "room" else self.later_by(loser.id)

    @cached_property
    def waiting(self) -> list[Case]:
        return [slot.case for slot in self.before.view.slots.values() if not slot.fixed]

    @property
    def overtime_saved(self) -> int:
        """Net, over all rooms."""
        return -sum(map(self.more_overtime, self.before.view.queues))

    def waiting_saved(self, cases: Iterable[Case] | None = None) -> int:
        """Net, over these patients or all. A start ahead of the planned time saves none."""
        saved = 0
        for case in self.waiting if cases is None else cases:
            old, new = self.before.start(case.id), self.after.start(case.id)
            if old is not None and new is not None:
                saved += max(old, case.reference) - max(new, case.reference)
        return saved

    @property
    def sooner(self) -> list[Case]:
        return [case for case in self.waiting if self.later_by(case.id) <= -SMALL_SHIFT]

    @cached_property
    def losers(self) -> list[Loser]:
        """Patients, the worst first, then rooms."""
        patients = []
        for case in self.waiting:
            least = SMALL_SHIFT if case.on_the_way else WORTH_TELLING
            if self.later_by(case.id) >= least:
                patients.append(Loser("case", case.id, self.later_by(case.id)))
        patients.sort(key=lambda loser: -loser.minutes)
        rooms = (Loser("room", room, self.more_overtime(room)) for room in self.before.view.queues)
        return [*patients, *(loser for loser in rooms if loser.minutes >= WORTH_TELLING)]

    def best_gain(self, besides: str = "") -> Gain | None:
        """The one that matters most, other than that of the case `besides`."""
        weights = {}
        for case in self.waiting:
            sooner = -self.later_by(case.id)
            if case.id == besides or sooner <= 0:
                continue
            if case.deadline is not None and (self.before.start(case.id) or 0) > case.deadline:
                weights[Gain(GainKind.DEADLINE, case.id, sooner)] = (True, sooner)
            elif sooner >= WORTH_TELLING:
                weight = sooner * EMERGENCY_MINUTE if case.emergency else sooner
                weights[Gain(GainKind.START, case.id, sooner)] = (False, weight)
        for room in self.before.view.queues:
            saved = -self.more_overtime(room)
            if saved >= WORTH_TELLING:
                # It wins a tie, since the room's last case gains just the same.
                weights[Gain(GainKind.OVERTIME, room, saved)] = (False, saved + 1)
        return max(weights, key=weights.__getitem__, default=None)
