"""Paired comparisons over days."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np


class Difference(NamedTuple):
    mean: float
    baseline: float
    margin: float | None
    """Half the width of a 95% interval for `mean - baseline`; None with one day."""


@cache
def student_95(freedom: int) -> float:
    """The two-sided 95% point of Student's t, whose density in atan(t / sqrt(n)) is cos^(n-1)."""
    edges = np.linspace(0, np.pi / 2, 20_001)
    mass = np.cumsum(np.cos((edges[1:] + edges[:-1]) / 2) ** (freedom - 1))
    return float(np.sqrt(freedom) * np.tan(np.interp(0.95, mass / mass[-1], edges[1:])))


def paired(
    days: Sequence[Mapping[str, float]], baseline: Sequence[Mapping[str, float]]
) -> dict[str, Difference]:
    """By measure: its mean over `days`, beside that over the same days in `baseline`."""
    differences, count = {}, len(days)
    # Sterile supply is a measure only of days with equipment.
    for name in dict.fromkeys(name for day in days for name in day):
        ours, theirs = (
            np.array([day.get(name, 0) for day in each], float) for each in (days, baseline)
        )
        margin = None
        if count > 1:
            margin = float(student_95(count - 1) * np.std(ours - theirs, ddof=1) / np.sqrt(count))
        differences[name] = Difference(float(ours.mean()), float(theirs.mean()), margin)
    return differences


class Estimate(NamedTuple):
    mean: float
    margin: float | None
    """Half the width of its 95% interval; None with one day."""

    @property
    def interval(self) -> tuple[float, float] | None:
        if self.margin is None:
            return None
        return self.mean - self.margin, self.mean + self.margin


def mean_over_days(by_day: Sequence[Sequence[float]]) -> Estimate:
    """The mean of all the values. Those of one day go together, so the interval counts days."""
    sums = np.array([sum(values) for values in by_day], float)
    counts = np.array([len(values) for values in by_day])
    mean = float(sums.sum() / counts.sum())
    days = len(by_day)
    if days < 2:
        return Estimate(mean, None)
    spread = np.std(sums - mean * counts, ddof=1) / counts.mean()
    return Estimate(mean, float(student_95(days - 1) * spread / np.sqrt(days)))
