"""Possible durations for a case, given how long it has already run."""

import math

import numpy as np

from ortui._advice.forecast.draws import clock_of, lognormal, shares
from ortui._advice.forecast.past_days import ForecastBasis
from ortui._domain.model.patient_status import Status
from ortui._domain.schedule.slot import Slot
from ortui._planning.costs.tables import Array

CLOSING = 10
"""Typical minutes from "closing" to the end of the procedure; the reversal follows."""
BED_WAIT = 30
BED_WAIT_SPREAD = 0.7
"""The median wait for a bed, and its spread, are assumed: nothing is learnt of them."""
_LEAST_CHANCE = 1e-290
"""Keeps the logarithm finite for a case whose end nobody has recorded for a day."""


def sample_durations(slot: Slot, now: int, basis: ForecastBasis, count: int, seed: int) -> Array:
    """By future: the case's whole duration."""
    case = slot.case
    if slot.status in (Status.DONE, Status.OFF_THE_LIST):
        return np.full(count, slot.duration)

    median, spread = basis.predict(case)
    if case.estimate:  # the team has seen the patient, so their figure beats the model's
        median = case.estimate
        spread /= 2
    share_above = shares(case.id, count, seed)
    if not slot.in_progress:
        return lognormal(median, spread, share_above)

    # Only the stage that it is in is drawn: all of it, closing, or the wait for a bed.
    stage_began = slot.position
    if case.no_bed is not None:
        stage_began = max(case.no_bed, slot.position)
        median = BED_WAIT
        spread = BED_WAIT_SPREAD
    elif case.closing is not None and case.closing >= slot.position:
        stage_began = case.closing
        median = CLOSING + basis.reversal
        spread = basis.durations.spread

    elapsed = max(clock_of(now) - stage_began, 0)
    chance = _chance_of_lasting(elapsed, median, spread)
    minutes = np.maximum(lognormal(median, spread, share_above * chance), elapsed + 1)
    return np.asarray(stage_began - slot.position + minutes)


def _chance_of_lasting(minutes: int, median: float, spread: float) -> float:
    if not (minutes and spread):
        return 1.0
    deviation = math.log(minutes / median) / spread
    return max(math.erfc(deviation / math.sqrt(2)) / 2, _LEAST_CHANCE)
