"""What the forecast rests on: a duration file or the earlier days, and today so far."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import NormalDist, median

from ortui._advice.forecast import fit_durations
from ortui._domain.model.day import Case, Day
from ortui._domain.model.duration_model import Z80, Durations, Observation
from ortui._domain.model.site import Timing
from ortui._domain.schedule.slot import State
from ortui._domain.schedule.view import View
from ortui._storage.durations_file import durations_of

ENOUGH_TO_FIT = 100
"""With fewer past cases, only the overall bias and spread are learnt."""
PRIOR_CASES = 5
"""What "bookings are about right" counts for, in cases, beside those seen."""
DAY_TO_DAY = 0.05
"""How far one day's pace strays from a known hospital's, in log minutes."""
HOSPITAL_TO_HOSPITAL = 0.15
"""The same, when nothing is known of the hospital."""

_NORMAL = NormalDist()


@dataclass(frozen=True)
class PastDays:
    """What the finished days before this one taught."""

    days: int = 0
    durations: Durations = field(default_factory=Durations)
    emergencies: tuple[Case, ...] = ()
    bias: float = 1.0
    """A typical case's duration over its booking."""


def surgery_minutes(case: Case) -> int | None:
    """How long a case took, without any wait for a bed; None while surgery is not over."""
    if case.no_bed is None or case.actual_start is None:
        return case.actual
    return max(case.no_bed - case.actual_start, 0)


def learn_from_days(earlier: Sequence[Day]) -> PastDays:
    """Learn durations and the usual emergencies from finished days."""
    cases = [case for day in earlier for case in day.cases]
    observed = [
        Observation(case.expected, minutes, case.procedure, case.surgeon, case.emergency)
        for case in cases
        if (minutes := surgery_minutes(case)) and "expected" not in case.filled
    ]
    durations = (
        fit_durations.fit(observed)
        if len(observed) >= ENOUGH_TO_FIT
        else _bias_and_spread(observed)
    )
    emergencies = tuple(case for case in cases if case.emergency)
    bias = median([case.actual / case.booked for case in observed] or [1.0])
    return PastDays(len(earlier), durations, emergencies, bias)


def _bias_and_spread(observed: Sequence[Observation]) -> Durations:
    prior = Durations()
    if not observed:
        return prior
    ratios = [math.log(case.actual / case.booked) for case in observed]
    weight = len(observed) / (len(observed) + PRIOR_CASES)
    middle = median(ratios)
    errors = sorted(abs(ratio - middle) for ratio in ratios)
    spread = weight * errors[len(errors) * 4 // 5] / Z80 + (1 - weight) * prior.spread
    return replace(prior, median=prior.median * math.exp(weight * middle), spread=spread)


@dataclass(frozen=True)
class ForecastBasis:
    """Everything that one view's futures are drawn from."""

    past_days: PastDays
    durations: Durations
    pace: float = 1.0
    """Today's durations over what `durations` alone expects."""
    from_file: bool = False
    reversal: int = Timing().reversal
    """The site's: an overdue slot has none booked, yet its patient must still be woken."""

    def predict(self, case: Case) -> tuple[float, float]:
        """The median in minutes, and the spread."""
        minutes, spread = self.durations.predict(
            case.expected, case.procedure, case.surgeon, case.emergency
        )
        return minutes * self.pace, spread


def basis_of(view: View, past_days: PastDays) -> ForecastBasis:
    """Use the site's duration file if it has one; otherwise the past days and today's pace."""
    reversal = view.site.timing.reversal
    if view.site.forecast.durations:
        return ForecastBasis(past_days, durations_of(view.site), from_file=True, reversal=reversal)
    basis = ForecastBasis(past_days, past_days.durations, reversal=reversal)
    for _ in range(2):
        basis = replace(basis, pace=_pace(view, basis))
    return basis


def _pace(view: View, basis: ForecastBasis) -> float:
    """Estimate today's durations over those predicted.

    Running cases count for at least their time so far, since the short ones end first.
    """
    strays = DAY_TO_DAY if basis.past_days.days else HOSPITAL_TO_HOSPITAL
    evidence, weight = 0.0, strays**-2
    for slot in view.slots.values():
        if not (slot.in_progress or slot.state is State.DONE) or "expected" in slot.case.filled:
            continue
        minutes, spread = basis.predict(slot.case)
        spread = max(spread, 0.05)
        took = surgery_minutes(slot.case)
        lasted = view.now - slot.position if took is None else took
        if lasted <= 0:
            continue
        # One wild case, or an end that nobody recorded, must not set the day's pace.
        z = min(max(math.log(lasted / minutes) / spread, -2.5), 2.5)
        share = 1.0
        if took is None:
            beyond = _NORMAL.pdf(z) / _NORMAL.cdf(-z)
            z, share = beyond, beyond * (beyond - z)
        evidence += (z * spread + share * math.log(basis.pace)) / spread**2
        weight += share / spread**2
    return math.exp(evidence / weight)
