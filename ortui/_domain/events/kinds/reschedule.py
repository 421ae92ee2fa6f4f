"""A coordinator's decision: new starts, rooms and pins for waiting cases."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ortui._domain.events.day_builder import DayBuilder
from ortui._domain.events.kinds.base import DayEvent


@dataclass(frozen=True)
class Reschedule(DayEvent):
    """Each mapping is by case id."""

    starts: Mapping[str, int | None] = field(default_factory=dict)
    """Intended starts; None cancels the case."""
    rooms: Mapping[str, str] = field(default_factory=dict)
    pins: Mapping[str, bool] = field(default_factory=dict)

    @property
    def case_ids(self) -> frozenset[str]:
        return frozenset([*self.starts, *self.rooms, *self.pins])

    @property
    def cancels_or_reinstates(self) -> list[str]:
        return [case for case, start in self.starts.items() if start is None]

    def apply(self, day: DayBuilder) -> None:
        for case, room in self.rooms.items():
            day.cases.change(case, {"room": room})
        for case, start in self.starts.items():
            if start is None:
                day.cases.change(case, {"cancelled": self.at})
            else:
                day.cases.change(case, {"intended": start})
        for case, pinned in self.pins.items():
            day.cases.change(case, {"pinned": pinned})
