"""The ways to split a node of the branch and bound in two, and how to choose between them.

Ruling out one start of one case barely moves the bound, since the next start does as well. So a
split divides whole sets of columns: whether a case is in a room, whether it starts by some time, or
whether a penalty's threshold is passed.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.mip.start_variables import CaseColumns

_WHOLE = 1e-5
"""A value this close to 0 or 1 counts as that."""
_FAR_APART = 40
"""Minutes. Splitting starts further apart than this decides an order, and is worth more."""
_NOTHING = np.zeros(0, int)


class Side(NamedTuple):
    """The columns that one branch fixes: `off` to 0, and `on` to 1."""

    off: Array
    on: tuple[int, ...] = ()


class Split(NamedTuple):
    """A yes-or-no question to which the relaxed solution gives a fractional answer."""

    kind: Literal["time", "order", "room", "indicator"]
    subject: int
    share: float
    """The relaxed answer, between 0 for no and 1 for yes."""
    no: Side
    yes: Side


class Splits:
    """Finds the splits that a relaxed solution allows."""

    def __init__(self, cases: list[CaseColumns], whole: Array) -> None:
        self.cases, indicators = cases, whole > 0
        for case in cases:
            indicators[np.concatenate([case.anywhere.columns, *case.rooms])] = False
        self.indicators = np.flatnonzero(indicators)
        """The binaries that are not starts."""

    def of_starts(self, values: Array) -> list[Split]:
        """The splits on times and rooms. There are none if the values are a schedule."""
        splits: list[Split] = []
        for case in self.cases:
            splits += self._by_time(case, values)
            if len(case.rooms) > 1:
                splits += self._by_room(case, values)
        return splits

    def of_indicators(self, values: Array) -> list[Split]:
        shares = values[self.indicators]
        return [
            Split(
                "indicator",
                indicator,
                values[indicator],
                Side(np.array([indicator])),
                Side(_NOTHING, (indicator,)),
            )
            for indicator in self.indicators[(shares > _WHOLE) & (shares < 1 - _WHOLE)].tolist()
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
        yes = Side(np.append(columns[~by_then], case.cancelled))
        no, far_apart = Side(columns[by_then]), apart[best] > _FAR_APART
        yield Split("order" if far_apart else "time", number, early[best], no, yes)

    def _by_room(self, case: CaseColumns, values: Array) -> Iterator[Split]:
        for k, columns in enumerate(case.rooms):
            if _WHOLE < (share := values[columns].sum()) < 1 - _WHOLE:
                elsewhere = np.concatenate([*case.rooms[:k], *case.rooms[k + 1 :], case.cancelled])
                yield Split("room", int(columns[0]), share, Side(columns), Side(elsewhere))


class PseudoCosts:
    """By how much each side of each split has raised the bound, per unit of change in its share."""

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
