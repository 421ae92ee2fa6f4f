"""Checked times summed up, each figure with an interval."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ortui._simulation.backtest.checked_times import CheckedTime
from ortui._simulation.paired_statistics import Estimate, mean_over_days


class Accuracy(NamedTuple):
    times: Sequence[CheckedTime]
    error: Estimate
    """Mean minutes between the expected time and the real one."""
    booked_error: Estimate
    gain: Estimate
    """`booked_error` less `error`."""
    later_share: Estimate
    coverage: Estimate
    """The share of real times that were inside their range."""


def _error(time: CheckedTime) -> float:
    return abs(time.real - time.expected)


def _booked_error(time: CheckedTime) -> float:
    return abs(time.real - time.booked)


def accuracy_of(by_day: Sequence[Sequence[CheckedTime]]) -> Accuracy | None:
    """None if no day has a time to check."""
    days = [times for times in by_day if times]
    if not days:
        return None

    def mean(measure: Callable[[CheckedTime], float]) -> Estimate:
        return mean_over_days([[measure(time) for time in times] for times in days])

    return Accuracy(
        times=[time for times in days for time in times],
        error=mean(_error),
        booked_error=mean(_booked_error),
        gain=mean(lambda time: _booked_error(time) - _error(time)),
        later_share=mean(lambda time: time.real > time.expected),
        coverage=mean(lambda time: time.range.earliest <= time.real <= time.range.latest),
    )
