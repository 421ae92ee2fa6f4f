"""The load that the program's start variables put on each resource, and the capacity rows."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.mip.program import Term
from ortui._planning.whole_day.mip.start_variables import StartBlock, StartVariables


class Claim(NamedTuple):
    """One unit, held over [begin, end) minutes from whichever of the block's starts is taken."""

    block: StartBlock
    begin: int
    end: int
    user: tuple[str, int, int]
    """Claims with the same user never hold the resource at the same minute."""


class Demand:
    """The claims on one resource. Minutes here are columns of the tables."""

    def __init__(self, variables: StartVariables, resource: int, claims: list[Claim]) -> None:
        self.variables, self.claims = variables, claims
        tables = variables.tables
        self.base = variables.base_load[resource].astype(int)
        self.slack = np.maximum(tables.capacity[resource] - self.base, 0)
        self.begins, self.ends = np.zeros(tables.size, bool), np.zeros(tables.size, bool)
        by_user: dict[tuple[str, int, int], Array] = {}
        for block, begin, end, user in claims:
            at = block.times - tables.origin
            self.begins[at + begin] = self.ends[at + end] = True
            edges = by_user.setdefault(user, np.zeros(tables.size, int))
            edges[at + begin] += 1
            edges[at + end] -= 1
        self.most = np.count_nonzero(np.cumsum(list(by_user.values()), axis=1), axis=0)
        """By minute: the most units that the claims could take together."""

    def terms(self, minutes: Array) -> list[Term]:
        """The load that the choices add, with a row for each of `minutes`.

        Each row sums its start variables in full. Stating a load as the one before plus a
        difference halves the entries, but makes the relaxation up to twice as slow.
        """
        times = minutes + self.variables.tables.origin
        return [block.between(times - b, times - a) for block, a, b, _ in self.claims]

    def respect_capacity(self, except_at: Array | None = None) -> None:
        minutes = self.peaks(self.slack)
        if except_at is not None:
            minutes = np.setdiff1d(minutes, except_at)
        if len(minutes):
            self.variables.program.add_rows(self.terms(minutes), self.slack[minutes])

    def peaks(self, limit: Array) -> Array:
        """The minutes that need a row: if the load ever passes `limit`, it does at one of them."""
        change = np.diff(limit, prepend=limit[0])
        tighter, looser = self.begins | (change < 0), self.ends | (change > 0)
        minutes = np.flatnonzero(tighter)
        eased = looser.cumsum()[np.append(minutes, len(limit) - 1)]
        last = np.diff(eased) > 0
        last[-1:] = True
        return np.asarray(minutes[last & (self.most[minutes] > limit[minutes])])


def demands(variables: StartVariables) -> dict[int, Demand]:
    """The demand on each resource that a case with a choice may use."""
    tables = variables.tables
    claims: dict[int, list[Claim]] = {}
    for case, places in variables.open.items():
        everywhere = set.intersection(*(set(tables.uses[place]) for place in places))
        for place in places:
            held = Counter[int]()
            for use in tables.uses[place]:
                resource, begin, end = use
                if use in everywhere and place != min(places):
                    continue
                block = variables.anywhere[case] if use in everywhere else variables.in_room[place]
                one_room = use not in everywhere or len(places) == 1
                if resource in tables.overlapping_pools:
                    held[resource] += 1
                    user = ("case", case, held[resource])
                elif one_room and tables.resources[resource].rule != "room":
                    # A room's cases never overlap, so to staff a room is a single user.
                    user = ("room", int(tables.room[place]), 0)
                else:
                    user = ("case", case, 0)
                claims.setdefault(resource, []).append(Claim(block, begin, end, user))
    return {resource: Demand(variables, resource, each) for resource, each in claims.items()}
