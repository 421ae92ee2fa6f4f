"""Possible durations for the cases of a view, and possible emergencies still to come."""

import math
import zlib
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ortui._advice.forecast.past_days import ForecastBasis
from ortui._domain.model.clock import DAY
from ortui._domain.model.day import Case
from ortui._domain.schedule.slot import Slot, State
from ortui._domain.schedule.view import View
from ortui._planning.costs.tables import Array

CLOSING = 10
"""Typical minutes from "closing" to the end of the procedure; the reversal follows."""
BED_WAIT, BED_WAIT_SPREAD = 30, 0.7
"""An assumed median wait for a bed, and its spread: nothing is learnt of these."""
UNKNOWN_RATE = 0.3
"""Emergencies a room and day, where no earlier day says."""
UNKNOWN_LENGTH = 90
MOST_PER_ROOM = 3
"""A future holds no more emergencies to come than this, which bounds the work."""

# How many of today's arrivals it takes to weigh as much as the rate assumed for the day.
_TRUST_IN_HISTORY = 12.0
_TRUST_IN_GUESS = 2.0


@cache
def _upper_tail() -> tuple[Array, Array]:
    """Minus the log of the chance of exceeding each deviation, and those deviations."""
    deviations = np.linspace(-5, 37, 4201)
    return -np.log([math.erfc(z / math.sqrt(2)) / 2 for z in deviations]), deviations


@lru_cache(maxsize=4096)
def _shares(name: str, count: int, seed: int) -> Array:
    """`count` quantiles spread over (0, 1). Fixed by `name`, so advice does not flicker."""
    draws = np.random.default_rng([seed, zlib.crc32(name.encode())])
    return np.asarray((draws.permutation(count) + 0.5) / count)


def _lognormal(median: Array | float, spread: Array | float, shares: Array) -> Array:
    deviations = np.interp(-np.log(shares), *_upper_tail())
    return np.asarray(np.clip(np.rint(median * np.exp(spread * deviations)), 1, 2 * DAY), int)


def sample(slot: Slot, now: int, basis: ForecastBasis, count: int, seed: int) -> Array:
    """Draw `count` durations for a case, given how long it has already run."""
    case = slot.case
    if slot.state in (State.DONE, State.CANCELLED):
        return np.full(count, slot.duration)
    median, spread = basis.predict(case)
    if case.estimate:  # the team has seen the patient, so their figure beats the model's
        median, spread = case.estimate, spread / 2
    since = slot.position if slot.in_progress else now
    if slot.in_progress and case.no_bed is not None:
        since, median, spread = max(case.no_bed, since), BED_WAIT, BED_WAIT_SPREAD
    elif slot.in_progress and case.closing is not None and case.closing >= since:
        since, median, spread = case.closing, CLOSING + basis.reversal, basis.durations.spread
    elapsed, beyond = now - since, 1.0
    if elapsed and spread:
        beyond = math.erfc(math.log(elapsed / median) / spread / math.sqrt(2)) / 2
    minutes = _lognormal(median, spread, _shares(case.id, count, seed) * max(beyond, 1e-290))
    before = since - slot.position if slot.in_progress else 0
    return np.asarray(before + np.maximum(minutes, elapsed + 1))


class Arrivals(NamedTuple):
    """The arrays are by place in the order of arrival, and by future."""

    cases: list[Case]
    """Each emergency to come is like one of these."""
    like: Array
    """An index into `cases`, or -1 where the future has no more emergencies."""
    time: Array
    duration: Array


def _usual_emergencies(view: View, basis: ForecastBasis) -> tuple[list[Case], float]:
    """Cases that stand for a day's emergencies, and how many of each today should bring."""
    day, past_days = view.day, basis.past_days
    if past_days.days:
        cases, trust = list(past_days.emergencies), _TRUST_IN_HISTORY
        rate = 1 / past_days.days
    else:
        closes = max((room.close for room in day.rooms), default=0)
        times = range(day.opens, closes, 5)
        cases, trust = [Case("", "", UNKNOWN_LENGTH, arrived=t) for t in times], _TRUST_IN_GUESS
        rate = UNKNOWN_RATE * len(day.rooms) / max(len(cases), 1)
    usual = rate * sum(case.reference <= view.now for case in cases)
    today = sum(case.emergency for case in day.cases)
    return cases, rate * (trust + today) / (trust + usual)


def _poisson(mean: float, shares: Array, most: int) -> Array:
    logs = [k * math.log(mean) - mean - math.lgamma(k + 1) for k in range(most)]
    return np.asarray(np.cumsum(np.exp(logs)).searchsorted(shares))


def arrivals(view: View, basis: ForecastBasis, count: int, seed: int) -> Arrivals:
    """Draw the emergencies still to come in each of `count` futures."""
    usual, rate = _usual_emergencies(view, basis)
    cases = sorted((c for c in usual if c.reference > view.now), key=lambda c: c.reference)
    rooms = sum(room.takes_emergencies for room in view.day.rooms)
    if not (cases and rooms):
        nothing = np.zeros((0, count), int)
        return Arrivals([], nothing, nothing, nothing)
    mean, shares = rate * len(cases), _shares("how many", count, seed)
    # The rare future with very many would set the work for all of them.
    numbers = _poisson(mean, np.minimum(shares, 0.97), MOST_PER_ROOM * rooms)
    places = range(int(numbers.max()))

    def drawn(what: str) -> Array:
        return np.array([_shares(f"{what} {k}", count, seed) for k in places]).reshape(-1, count)

    arrives = np.array(places, int)[:, None] < numbers
    when = np.sort(np.where(arrives, drawn("arrival"), 1.0), axis=0)
    # Spread between the times seen, or a short history would repeat its few minutes exactly.
    known_times = [view.now + 1, *(case.reference for case in cases)]
    time = np.interp(when, np.linspace(0, 1, len(known_times)), known_times).astype(int)
    like = (drawn("kind") * len(cases)).astype(int)
    median, spread = np.array([basis.predict(case) for case in cases]).T
    duration = _lognormal(median[like], spread[like], drawn("duration"))
    return Arrivals(cases, np.where(arrives, like, -1), time, duration)
