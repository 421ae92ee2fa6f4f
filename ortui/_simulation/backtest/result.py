"""What a backtest found."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ortui._domain.model.day import Day
from ortui._simulation.backtest.accuracy import Accuracy
from ortui._simulation.backtest.checked_times import gives_away_its_outcome
from ortui._simulation.paired_statistics import Difference

DAYS_TO_LEARN = 5
"""The first days are only learnt from."""
ENOUGH_DAYS = 10
"""Intervals from fewer days are not to be trusted."""


@dataclass(frozen=True)
class Backtest:
    finished: Sequence[Day]
    """All that were learnt from, in order."""
    unfinished: int
    """Days that have no recorded times, or a case still running."""
    eligible: int
    """Finished days with enough before them."""
    dates: Sequence[dt.date]
    """Of those whose forecasts were checked."""
    starts: Accuracy | None
    room_ends: Accuracy | None
    advice_days: int
    advice: Mapping[str, Difference]
    """By measure of a day: `advised` beside `first-free`."""
    duration_file_ignored: bool

    @property
    def too_few_days(self) -> bool:
        return len(self.dates) < ENOUGH_DAYS

    @property
    def cases_left_out(self) -> int:
        return sum(gives_away_its_outcome(case) for day in self.finished for case in day.cases)
