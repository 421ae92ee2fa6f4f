"""The random numbers behind the futures. Each is fixed by a name, so the same serve all day."""

import math
import zlib
from functools import cache, lru_cache

import numpy as np

from ortui._domain.model.clock import DAY
from ortui._planning.costs.tables import Array

CLOCK_STEP = 5


def clock_of(now: int) -> int:
    """The minute up to which the futures know that nothing has happened.

    A case's running on and an emergency's not coming pull times in opposite ways. Weighed every
    minute, they would make them flicker.
    """
    return now - now % CLOCK_STEP


@lru_cache(maxsize=8192)
def shares(name: str, count: int, seed: int) -> Array:
    """By future: the share of all outcomes that are later than its own.

    They are evenly spread over (0, 1), so a few hundred give percentiles that are nearly exact.
    """
    generator = np.random.default_rng([seed, zlib.crc32(name.encode())])
    return np.asarray((generator.permutation(count) + 0.5) / count)


@cache
def _upper_tail() -> tuple[Array, Array]:
    """Minus the log of the chance of exceeding each deviation, and those deviations."""
    deviations = np.linspace(-5, 37, 4201)
    chances = [math.erfc(z / math.sqrt(2)) / 2 for z in deviations]
    return -np.log(chances), deviations


def lognormal(median: Array | float, spread: Array | float, share_above: Array) -> Array:
    """The whole minutes that this share of a log-normal distribution exceeds."""
    deviations = np.interp(-np.log(share_above), *_upper_tail())
    minutes = np.rint(median * np.exp(spread * deviations))
    return np.asarray(np.minimum(np.maximum(minutes, 1), 2 * DAY), int)
