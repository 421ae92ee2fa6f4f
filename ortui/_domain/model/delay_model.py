"""How much later than the rules allow a hospital's cases start: turnovers and late starts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

PERCENTS = (1, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95)

DISTRIBUTIONS = ("turnovers", "first_starts", "later_starts", "emergency_starts")

TURNOVER_OFFSET = 5
"""A factor scales a turnover plus this many minutes, so that it can lengthen one of none."""


class Percentiles(NamedTuple):
    """A distribution of minutes, and how many cases it was learnt from."""

    cases: int
    minutes: tuple[float, ...]
    """One for each of PERCENTS."""

    def at(self, percent: int) -> float:
        return self.minutes[PERCENTS.index(percent)]

    @property
    def median(self) -> float:
        return self.at(50)


@dataclass(frozen=True)
class Delays:
    """Each distribution is None where too few cases were recorded to tell.

    A late start counts from when the case was due, and is negative if it went early.
    """

    turnovers: Percentiles | None = None
    """From one case's end to the start of the next, if that was already due."""
    first_starts: Percentiles | None = None
    """The late starts of electives that were first in their room."""
    later_starts: Percentiles | None = None
    """Those of other electives, whose room had long been empty."""
    emergency_starts: Percentiles | None = None
    """Those of emergencies that had an empty room."""
    turnover_by_room: Mapping[str, float] = field(default_factory=dict)
    """Factors, for the rooms that clearly differ from the rest."""
    turnover_by_hour: Mapping[int, float] = field(default_factory=dict)
    """Factors, by the hour of the day in which the room became empty."""
    first_start_by_room: Mapping[str, float] = field(default_factory=dict)
    """Minutes to add, for the rooms that clearly differ from the rest."""

    @property
    def distributions(self) -> dict[str, Percentiles]:
        """By name: those that were learnt."""
        every = {name: getattr(self, name) for name in DISTRIBUTIONS}
        return {name: each for name, each in every.items() if each}

    @property
    def learnt(self) -> bool:
        return bool(self.distributions)

    @property
    def electives_go_early(self) -> bool:
        """Whether most start before their planned time, given an empty room."""
        return self.later_starts is not None and self.later_starts.median < 0

    def usual_turnover(self, least: int) -> int:
        """The median, which is never less than the site's `least`."""
        return max(round(self.turnovers.median), least) if self.turnovers else least

    def late_starts(self, *, emergency: bool, first: bool) -> Percentiles | None:
        """Those of one kind of case. `first` is whether its room has had no case before it."""
        if emergency:
            return self.emergency_starts
        return self.first_starts if first else self.later_starts

    def usual_lateness(self, *, emergency: bool, first: bool) -> int:
        late_starts = self.late_starts(emergency=emergency, first=first)
        return round(late_starts.median) if late_starts else 0

    def turnover_factor(self, room: str, empty: int) -> float:
        """For a room that became empty at this minute."""
        hour = empty // 60 % 24
        return self.turnover_by_room.get(room, 1.0) * self.turnover_by_hour.get(hour, 1.0)
