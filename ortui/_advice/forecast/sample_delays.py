"""Possible turnovers and late starts, given how long a room has already stood empty."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from ortui._advice.forecast.draws import shares
from ortui._advice.forecast.past_days import ForecastBasis
from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.delay_model import PERCENTS, TURNOVER_OFFSET, Percentiles
from ortui._planning.costs.tables import Array

_RAREST = 600.0
"""Minus the log of the smallest share that is told apart from none."""


class Curve(NamedTuple):
    """A distribution of minutes, against minus the log of the share that is above them."""

    rarity: Array
    minutes: Array

    def exceeded_by(self, share_above: Array) -> Array:
        return np.asarray(np.interp(-np.log(share_above), self.rarity, self.minutes))

    def share_from(self, minutes: float) -> float:
        """The share that rounds to this many minutes or more."""
        return math.exp(-np.interp(minutes - 0.5, self.minutes, self.rarity))


@lru_cache(maxsize=64)
def curve_of(percentiles: Percentiles | None, otherwise: int = 0) -> Curve:
    """Past the last percentile it goes on exponentially, so that no wait is ever "about to end"."""
    if percentiles is None:
        return Curve(np.array([0, _RAREST]), np.array([otherwise, otherwise]))
    rarity = {percent: -math.log(1 - percent / 100) for percent in PERCENTS}
    slope = (percentiles.at(95) - percentiles.at(80)) / (rarity[95] - rarity[80])
    rarest = percentiles.at(95) + slope * (_RAREST - rarity[95])
    minutes = [percentiles.minutes[0], *percentiles.minutes, rarest]
    return Curve(np.array([0, *rarity.values(), _RAREST]), np.array(minutes))


class EmptyRoom(NamedTuple):
    """A room with no patient in it, and the case that is next."""

    room: str
    last_case: str | None
    """None before its first."""
    empty_since: int
    next_case: str
    next_is_an_emergency: bool
    due: int


class NextStart(NamedTuple):
    """By future: when the room has been turned over, and when its next case is there."""

    turned_over: Array
    at_hand: Array


class TurnoverFactors(NamedTuple):
    """The array twin of `Delays.turnover_factor`, with today's pace in it."""

    by_room: Array
    by_minute: Array

    @classmethod
    def of(cls, basis: ForecastBasis, rooms: Iterable[str]) -> Self:
        delays = basis.delays
        by_room = [delays.turnover_by_room.get(room, 1.0) * basis.turnover_pace for room in rooms]
        by_hour = [delays.turnover_by_hour.get(hour % 24, 1.0) for hour in range(LAST_MINUTE // 60)]
        return cls(np.array(by_room, np.float32), np.array(by_hour, np.float32).repeat(60))

    def turned_over(self, room: Array, empty: Array, unscaled: Array) -> Array:
        """When these rooms are ready again, from the draws of `unscaled_turnovers`."""
        factor = self.by_room.take(room) * self.by_minute.take(empty, mode="clip")
        return np.asarray(empty - TURNOVER_OFFSET + np.rint(unscaled * factor).astype(np.int32))


class DelaySampler:
    """A turnover's draw goes with the case before it, so it is the same whichever case is next."""

    def __init__(self, basis: ForecastBasis, least_turnover: int, count: int, seed: int) -> None:
        self.basis = basis
        self.count = count
        self.seed = seed
        self.turnovers = curve_of(basis.delays.turnovers, least_turnover)

    def turnover_shares(self, after: str) -> Array:
        return shares(f"turnover after {after}", self.count, self.seed)

    def lateness_shares(self, case: str) -> Array:
        return shares(f"lateness of {case}", self.count, self.seed)

    def _lateness_curve(self, *, emergency: bool, first: bool = False) -> Curve:
        return curve_of(self.basis.delays.late_starts(emergency=emergency, first=first))

    def unscaled_turnovers(self, share_above: Array) -> Array:
        """Each draw's turnover plus TURNOVER_OFFSET, before any factor."""
        return self.turnovers.exceeded_by(share_above) + TURNOVER_OFFSET

    def lateness(self, share_above: Array, *, emergency: bool) -> Array:
        """Each draw's minutes from when it is due, for a case that is not its room's first."""
        return np.rint(self._lateness_curve(emergency=emergency).exceeded_by(share_above))

    def next_start(self, empty: EmptyRoom, not_by: int | None) -> NextStart:
        """Draw both delays of an empty room's next case, given that it had not started `not_by`."""
        first = empty.last_case is None
        lateness = self._lateness_curve(emergency=empty.next_is_an_emergency, first=first)
        due: float = empty.due
        if first and not empty.next_is_an_emergency:
            due += self.basis.delays.first_start_by_room.get(empty.room, 0)
        still_late = 1.0 if not_by is None else lateness.share_from(not_by - due)

        if empty.last_case is None:
            turned_over = np.zeros(self.count)
            room_explains_it = np.zeros(self.count, bool)
        else:
            factor = self.basis.delays.turnover_factor(empty.room, empty.empty_since)
            factor *= self.basis.turnover_pace
            still_turning = 1.0
            if not_by is not None:
                elapsed = (not_by - empty.empty_since + TURNOVER_OFFSET) / factor
                still_turning = self.turnovers.share_from(elapsed - TURNOVER_OFFSET)
            # Of the futures in which it has not started, the first are those with a long turnover.
            not_started = still_turning + still_late - still_turning * still_late
            share_above = self.turnover_shares(empty.last_case) * not_started
            unscaled = self.unscaled_turnovers(share_above)
            turned_over = empty.empty_since + unscaled * factor - TURNOVER_OFFSET
            room_explains_it = share_above < still_turning

        share_above = self.lateness_shares(empty.next_case)
        share_above = np.where(room_explains_it, share_above, share_above * still_late)
        return NextStart(np.rint(turned_over), np.rint(due + lateness.exceeded_by(share_above)))
