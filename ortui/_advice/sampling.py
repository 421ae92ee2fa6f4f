"""Possible durations for the cases of a view."""

import math
import zlib
from statistics import NormalDist

import numpy as np

from ortui._domain.clock import DAY
from ortui._domain.durations import Durations
from ortui._domain.slot import Slot, State
from ortui._planning.costs.tables import Array

_NORMAL = NormalDist()


def sample(slot: Slot, now: int, model: Durations, count: int, seed: int) -> Array:
    """`count` durations, given how long the case has already run.

    Each case keeps its own draws all day, so advice does not flicker with sampling noise.
    """
    case = slot.case
    if slot.state in (State.DONE, State.CANCELLED):
        return np.full(count, slot.duration)
    median, spread = model.predict(case.expected, case.procedure, case.surgeon, case.emergency)
    if case.estimate:  # the team has seen the patient, so their figure beats the model's
        median, spread = case.estimate, spread / 2
    elapsed = now - slot.position if slot.in_progress else 0
    beyond = 1.0
    if elapsed and spread:
        beyond = math.erfc(math.log(elapsed / median) / spread / math.sqrt(2)) / 2
    draws = np.random.default_rng([seed, zlib.crc32(case.id.encode())])
    shares = (draws.permutation(count) + 0.5) / count * max(beyond, 1e-290)
    deviations = -np.array([_NORMAL.inv_cdf(share) for share in shares.tolist()])
    minutes = np.rint(median * np.exp(spread * deviations))
    return np.asarray(np.maximum(np.minimum(minutes, 2 * DAY), elapsed + 1).astype(int))
