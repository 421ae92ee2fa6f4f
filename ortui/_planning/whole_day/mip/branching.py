"""Ways to split the search in two, and what each has been worth so far.

Ruling out one start of one case barely moves a bound, since the next minute does as well. These
splits ask what a planner would: is it in this room, does it start by then, is there overtime?
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.mip.starts import CaseColumns

_WHOLE = 1e-5
"""A value this close to 0 or 1 counts as that."""
_FAR_APART = 40
"""Minutes. Splitting starts further apart than this decides an order, and is worth more."""
_NOTHING = np.zeros(0, int)


class Side(NamedTuple):
    off: Array
    """Columns that must be 0."""
    on: tuple[int, ...] = ()


class Split(NamedTuple):
    """A question that the relaxation answers with neither yes nor no."""

    kind: str
    subject: int
    share: float
    """How far it answers yes."""
    no: Side
    yes: Side


class Splits:
    def __init__(self, cases: list[CaseColumns], whole: Array) -> None:
        self.cases, flags = cases, whole > 0
        for case in cases:
            flags[np.concatenate([case.anywhere.columns, *case.rooms])] = False
        self.flags = np.flatnonzero(flags)
        """The binaries that are not starts."""

    def of_starts(self, values: Array) -> list[Split]:
        """None if the values are a schedule."""
        found: list[Split] = []
        for case in self.cases:
            found += self._by_time(case, values)
            if len(case.rooms) > 1:
                found += self._by_room(case, values)
        return found

    def of_flags(self, values: Array) -> list[Split]:
        shares = values[self.flags]
        return [
            Split("flag", flag, values[flag], Side(np.array([flag])), Side(_NOTHING, (flag,)))
            for flag in self.flags[(shares > _WHOLE) & (shares < 1 - _WHOLE)].tolist()
        ]

    def _by_time(self, case: CaseColumns, values: Array) -> Iterator[Split]:
        """Does it start by then? The time is the one that best separates the starts in use."""
        number, times, columns = case.anywhere
        used = (values[columns] > _WHOLE).nonzero()[0]
        if len(used) < 2:
            return
        shares, at = values[columns[used]], times[used]
        early, moment = shares.cumsum(), (shares * at).cumsum()
        late = early[-1] - early[:-1]
        apart = (moment[-1] - moment[:-1]) / late - moment[:-1] / early[:-1]
        best = (early[:-1] * late * apart).argmax()
        by_then = times <= (at[best] + at[best + 1]) // 2
        kind = "order" if apart[best] > _FAR_APART else "time"
        yes = Side(np.append(columns[~by_then], case.cancelled))
        yield Split(kind, number, early[best], Side(columns[by_then]), yes)

    def _by_room(self, case: CaseColumns, values: Array) -> Iterator[Split]:
        for k, columns in enumerate(case.rooms):
            if _WHOLE < (share := values[columns].sum()) < 1 - _WHOLE:
                elsewhere = np.concatenate([*case.rooms[:k], *case.rooms[k + 1 :], case.cancelled])
                yield Split("room", int(columns[0]), share, Side(columns), Side(elsewhere))


class Gains:
    """By how much each side of each split has raised the bound, per unit of its answer."""

    def __init__(self) -> None:
        self._sums = defaultdict[tuple[str, int | None, bool], float](float)
        self._counts = defaultdict[tuple[str, int | None, bool], int](int)

    def record(self, split: Split, yes: bool, gain: float) -> None:
        change = max(1 - split.share if yes else split.share, 0.05)
        for key in ((split.kind, split.subject, yes), (split.kind, None, yes)):
            self._sums[key] += gain / change
            self._counts[key] += 1

    def known(self, split: Split) -> bool:
        return all((split.kind, split.subject, yes) in self._counts for yes in (False, True))

    def expected(self, split: Split) -> tuple[float, float]:
        """For no and for yes. An untried split is taken to be like others of its kind."""
        return self._mean(split, False) * split.share, self._mean(split, True) * (1 - split.share)

    def _mean(self, split: Split, yes: bool) -> float:
        for key in ((split.kind, split.subject, yes), (split.kind, None, yes)):
            if key in self._counts:
                return self._sums[key] / self._counts[key]
        return 1.0
