"""Possible emergencies still to come.

Each future has its own for the whole day, and loses them as their times pass. So nothing is drawn
again when the clock moves.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ortui._advice.forecast.draws import CLOCK_STEP, clock_of, lognormal
from ortui._advice.forecast.emergency_habits import are_being_placed
from ortui._advice.forecast.past_days import ForecastBasis
from ortui._domain.model.day import Case, Day
from ortui._domain.schedule.shared_resources import FAR
from ortui._domain.schedule.view import View
from ortui._planning.costs.tables import Array

UNKNOWN_RATE = 0.3
"""Emergencies a room and day, where no earlier day says."""
UNKNOWN_LENGTH = 90
MOST_PER_ROOM = 3
"""A future holds no more emergencies to come than this, which bounds the work."""
RARELY_MORE = 97
"""Nor more than this percentage of the futures has: the rare one would set the work for all."""
MOST_KINDS = 32
"""So many of the earlier emergencies stand for them all."""
CHANCES_PER_EMERGENCY = 6
"""A day has this many chances for each usual emergency, so that their number is nearly Poisson."""

# How many of today's arrivals it takes to weigh as much as the rate assumed for the day.
_TRUST_IN_HISTORY = 12.0
_TRUST_IN_GUESS = 2.0


class Arrivals(NamedTuple):
    """The arrays are by place in the order of arrival, and by future."""

    cases: Sequence[Case]
    """Each emergency to come is like one of these."""
    like: Array
    """An index into `cases`, or -1 where the future has no more emergencies."""
    time: Array
    duration: Array
    turnover_share: Array
    lateness_share: Array
    """The draws of its delays, as `shares` gives them for a known case."""
    room: Array | None = None
    """The number of the room in which each waits its turn. None where they break in instead."""


class _Usual(NamedTuple):
    """The emergencies of a usual day."""

    daily: float
    times: Sequence[int]
    """Rising."""
    kinds: Sequence[Case]
    """In order of arrival."""
    trust: float


class _Chances(NamedTuple):
    """Uniform random numbers, by chance and future. In each future, `when` rises."""

    when: Array
    comes: Array
    lasts: Array
    where: Array
    turnover: Array
    lateness: Array
    time: Array
    """The minute that `when` stands for."""


def sample_arrivals(view: View, basis: ForecastBasis, count: int, seed: int) -> Arrivals:
    """Draw the emergencies still to come in each of `count` futures."""
    usual = _usual_emergencies(view.day, basis)
    rooms = sum(room.takes_emergencies for room in view.day.rooms)
    if not (usual.times and rooms):
        nothing = np.zeros((0, count), int)
        return Arrivals([], nothing, nothing, nothing, nothing, nothing)

    number = math.ceil(CHANCES_PER_EMERGENCY * (usual.daily + 1))
    chances = _chances(tuple(usual.times), number, count, seed)
    time = chances.time
    comes = chances.comes < _expected_today(view, usual) / len(chances.comes)
    comes &= time > clock_of(view.now)

    most = min(int(np.percentile(comes.sum(axis=0), RARELY_MORE)), MOST_PER_ROOM * rooms)
    soonest_first = np.argsort(np.where(comes, time, FAR), axis=0, kind="stable")[:most]

    def of_those_that_come(table: Array) -> Array:
        return np.take_along_axis(table, soonest_first, axis=0)

    like = (of_those_that_come(chances.when) * len(usual.kinds)).astype(int)
    median, spread = np.array([basis.predict(case) for case in usual.kinds]).T
    duration = lognormal(median[like], spread[like], 1 - of_those_that_come(chances.lasts))
    like = np.where(of_those_that_come(comes), like, -1)
    room = _rooms_waited_in(view.day, basis, of_those_that_come(chances.where))
    time = np.maximum(of_those_that_come(time), clock_of(view.now) + CLOCK_STEP)
    turnover_share = 1 - of_those_that_come(chances.turnover)
    lateness_share = 1 - of_those_that_come(chances.lateness)
    return Arrivals(usual.kinds, like, time, duration, turnover_share, lateness_share, room)


def _rooms_waited_in(day: Day, basis: ForecastBasis, where: Array) -> Array | None:
    """Where emergencies wait their turn, each room gets the share that it had on earlier days."""
    numbers = {room.id: number for number, room in enumerate(day.rooms) if room.takes_emergencies}
    seen = [numbers[case.room] for case in basis.past_days.emergencies if case.room in numbers]
    if not (seen and basis.past_days.emergencies_wait_their_turn) or are_being_placed(day):
        return None
    return np.sort(seen).take((where * len(seen)).astype(int))


def _usual_emergencies(day: Day, basis: ForecastBasis) -> _Usual:
    seen = basis.past_days.emergencies
    if basis.past_days.days:
        times = [case.reference for case in seen]
        kinds = seen[:: math.ceil(len(seen) / MOST_KINDS) or 1]
        return _Usual(len(seen) / basis.past_days.days, times, kinds, _TRUST_IN_HISTORY)

    unknown = Case("", "", UNKNOWN_LENGTH, arrived=day.opens)
    hours = range(day.opens, day.closes + 1)
    return _Usual(UNKNOWN_RATE * len(day.rooms), hours, [unknown], _TRUST_IN_GUESS)


def _expected_today(view: View, usual: _Usual) -> float:
    """The whole day's number: the usual one, moved a little by how many have come so far."""
    share_of_day_gone = np.searchsorted(usual.times, clock_of(view.now), "right") / len(usual.times)
    usual_by_now = usual.daily * float(share_of_day_gone)
    so_far = sum(case.emergency for case in view.day.cases)
    return usual.daily * (usual.trust + so_far) / (usual.trust + usual_by_now)


@lru_cache(maxsize=8)
def _chances(times: tuple[int, ...], number: int, count: int, seed: int) -> _Chances:
    draws = np.random.default_rng(seed).random((6, number, count))
    when, comes, lasts, where, turnover, lateness = draws
    when.sort(axis=0)
    # Spread between the times seen, or a short history would repeat its few minutes exactly.
    time = np.interp(when, np.linspace(0, 1, len(times)), times).astype(int)
    return _Chances(when, comes, lasts, where, turnover, lateness, time)
