"""What the forecast rests on: a duration file or the earlier days, and today so far."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from statistics import NormalDist, median

from ortui._advice.forecast import fit_durations
from ortui._advice.forecast.draws import clock_of
from ortui._advice.forecast.emergency_habits import wait_their_turn
from ortui._advice.forecast.fit_delays import fit_delays, turnover_pace
from ortui._domain.model.day import Case, Day
from ortui._domain.model.delay_model import Delays
from ortui._domain.model.duration_model import Z80, Durations, Observation
from ortui._domain.model.patient_status import Status
from ortui._domain.model.site import Timing
from ortui._domain.schedule.view import View
from ortui._storage.durations_file import learnt_for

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
    """In order of the time of day at which they arrived."""
    bias: float = 1.0
    """A typical case's duration over its booking."""
    delays: Delays = field(default_factory=Delays)
    emergencies_wait_their_turn: bool = False


def surgery_minutes(case: Case) -> int | None:
    """How long a case took, without any wait for a bed; None while surgery is not over."""
    if case.no_bed is None or case.actual_start is None:
        return case.actual
    return max(case.no_bed - case.actual_start, 0)


def observed_durations(cases: Sequence[Case]) -> list[Observation]:
    """Those of the finished cases that had a real booking."""
    return [
        Observation(case.expected, minutes, case.procedure, case.surgeon, case.emergency)
        for case in cases
        if (minutes := surgery_minutes(case)) and "expected" not in case.filled
    ]


def learn_from_days(earlier: Sequence[Day]) -> PastDays:
    """Learn durations, delays and the usual emergencies from finished days."""
    cases = [case for day in earlier for case in day.cases]
    observed = observed_durations(cases)
    durations = (
        fit_durations.fit(observed)
        if len(observed) >= ENOUGH_TO_FIT
        else _bias_and_spread(observed)
    )
    emergencies = sorted((c for c in cases if c.emergency), key=lambda case: case.reference)
    bias = median([case.actual / case.booked for case in observed] or [1.0])
    return PastDays(
        days=len(earlier),
        durations=durations,
        emergencies=tuple(emergencies),
        bias=bias,
        delays=fit_delays(earlier),
        emergencies_wait_their_turn=wait_their_turn(earlier),
    )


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


class DelaySource(Enum):
    FILE = auto()
    EARLIER_DAYS = auto()
    TODAY = auto()
    NONE = auto()
    """Each room takes the site's turnover, and no case is late."""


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
    least_turnover: int = Timing().turnover
    """The site's."""
    delays: Delays = field(default_factory=Delays)
    delay_source: DelaySource = DelaySource.NONE
    turnover_pace: float = 1.0
    """Today's turnovers over those of `delays`."""

    def predict(self, case: Case) -> tuple[float, float]:
        """The median in minutes, and the spread."""
        minutes, spread = self.durations.predict(
            case.expected, case.procedure, case.surgeon, case.emergency
        )
        return minutes * self.pace, spread


def basis_of(view: View, past_days: PastDays) -> ForecastBasis:
    """Use what the site's duration file has, and otherwise the past days and today's pace."""
    timing = view.site.timing
    basis = ForecastBasis(
        past_days, past_days.durations, reversal=timing.reversal, least_turnover=timing.turnover
    )
    stored = learnt_for(view.site)
    if stored:
        basis = replace(basis, durations=stored.durations, from_file=True)
    else:
        for _ in range(2):
            basis = replace(basis, pace=_pace(view, basis))
    return _with_delays(basis, view.day.without_guests(), stored.delays if stored else Delays())


def _with_delays(basis: ForecastBasis, today: Day, stored: Delays) -> ForecastBasis:
    if stored.learnt:
        delays, source = stored, DelaySource.FILE
    elif basis.past_days.delays.learnt:
        delays, source = basis.past_days.delays, DelaySource.EARLIER_DAYS
    else:
        delays = fit_delays([today])
        source = DelaySource.TODAY if delays.learnt else DelaySource.NONE
        return replace(basis, delays=delays, delay_source=source)

    if delays.turnovers is None:
        delays = replace(delays, turnovers=fit_delays([today]).turnovers)
    pace = turnover_pace(today, delays)
    return replace(basis, delays=delays, delay_source=source, turnover_pace=pace)


def _pace(view: View, basis: ForecastBasis) -> float:
    """Estimate today's durations over those predicted.

    Running cases count for at least their time so far, since the short ones end first.
    """
    strays = DAY_TO_DAY if basis.past_days.days else HOSPITAL_TO_HOSPITAL
    evidence, weight = 0.0, strays**-2
    for slot in view.slots.values():
        if not (slot.in_progress or slot.status is Status.DONE) or "expected" in slot.case.filled:
            continue
        minutes, spread = basis.predict(slot.case)
        spread = max(spread, 0.05)
        took = surgery_minutes(slot.case)
        lasted = clock_of(view.now) - slot.position if took is None else took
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
