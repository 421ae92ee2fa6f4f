"""The finished days before a given one, which the forecast learns from."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ortui._domain.errors import OrtuiError
from ortui._domain.model.clock import DAY, LAST_MINUTE
from ortui._domain.model.day import Day
from ortui._domain.model.spellings import Spellings
from ortui._storage.days.day_folder import days_in
from ortui._storage.days.day_store import DayStore

EarlierDays = Callable[[], Sequence[Day]]
"""Loads the earlier days on demand. It can be pickled, to run in another process."""

MOST_DAYS = 60
MOST_CASES = 6000
"""Older days add little, and would slow the first advice."""
MOST_FILES = 2 * MOST_DAYS
"""How many days are looked at to find those."""


def read_earlier_days(path: Path, date: dt.date, site: Path | None = None) -> list[Day]:
    """The finished days before `date` in the folder of `path`, newest first."""

    def read() -> Iterator[Day]:
        files = sorted(days_in(path.parent).items(), reverse=True)
        for file in islice((file for named, file in files if named < date), MOST_FILES):
            with suppress(OrtuiError):  # trouble with another day must not silence today's advice
                yield DayStore(file, site, patience=1).read().merged

    return pick_earlier_days(read(), date)


def is_finished(day: Day) -> bool:
    return day.recorded and not any(case.running for case in day.cases)


def pick_earlier_days(newest_first: Iterable[Day], date: dt.date) -> list[Day]:
    """Pick the finished days before `date`, up to MOST_DAYS and MOST_CASES."""
    finished, cases, spellings = list[Day](), 0, Spellings()
    for day in newest_first:
        if day.date < date and is_finished(day):
            # What ran on past midnight may be later than now.
            midnight = min(DAY * (date - day.date).days, LAST_MINUTE)
            over = tuple(c for c in day.cases if max(c.actual_end or 0, c.reference) <= midnight)
            finished.append(spellings.applied_to(replace(day, cases=over)))
            cases += len(over)
            if len(finished) == MOST_DAYS or cases >= MOST_CASES:
                break
    return finished
