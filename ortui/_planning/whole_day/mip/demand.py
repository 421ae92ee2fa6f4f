"""What the cases with a choice may ask of one resource, minute by minute."""

import numpy as np

from ortui._planning.costs.tables import RADIOLOGY, Array
from ortui._planning.whole_day.mip.program import Term
from ortui._planning.whole_day.mip.starts import Starts


class Demand:
    """Minutes here are columns of the tables."""

    def __init__(self, starts: Starts, resource: int, uses: list[tuple[int, int, int]]) -> None:
        self.starts, self.uses = starts, uses
        tables = starts.tables
        self.base = starts.base_load[resource].astype(int)
        self.slack = np.maximum(tables.capacity[resource] - self.base, 0)
        self.begins, self.ends = np.zeros(tables.size, bool), np.zeros(tables.size, bool)
        by_user: dict[int, Array] = {}
        for case, begin, end in uses:
            at = starts.times[case] - tables.origin
            self.begins[at + begin] = self.ends[at + end] = True
            edges = np.zeros(tables.size, int)
            edges[at + begin] += 1
            edges[at + end] -= 1
            # A room's cases never overlap, so to staff a room is a single user.
            shared = resource >= RADIOLOGY and tables.resources[resource].rule != "room"
            user = int(tables.room[case]) if shared else case
            by_user[user] = by_user.get(user, False) | (edges.cumsum() > 0)
        self.most = np.sum(list(by_user.values()), axis=0)
        """No more cases than this can be using it."""

    def terms(self, minutes: Array) -> list[Term]:
        """The load that the choices add, a row per minute."""
        times = minutes + self.starts.tables.origin
        return [self.starts.between(case, times - b, times - a) for case, a, b in self.uses]

    def peaks(self, limit: Array) -> Array:
        """Minutes enough to check: the load cannot pass `limit` without doing so at one."""
        change = np.diff(limit, prepend=limit[0])
        tighter, looser = self.begins | (change < 0), self.ends | (change > 0)
        minutes = np.flatnonzero(tighter)
        eased = looser.cumsum()[np.append(minutes, len(limit) - 1)]
        last = np.diff(eased) > 0
        last[-1:] = True
        return np.asarray(minutes[last & (self.most[minutes] > limit[minutes])])


def demands(starts: Starts) -> dict[int, Demand]:
    uses: dict[int, list[tuple[int, int, int]]] = {}
    for case in starts.times:
        for resource, begin, end in starts.tables.uses[case]:
            uses.setdefault(resource, []).append((case, begin, end))
    return {resource: Demand(starts, resource, each) for resource, each in uses.items()}
