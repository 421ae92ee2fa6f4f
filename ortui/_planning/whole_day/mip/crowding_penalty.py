"""The crowding penalty of a pool as rows: a cost each minute for each unit above a level."""

from functools import cache
from itertools import groupby

import numpy as np

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.mip.program import Term
from ortui._planning.whole_day.mip.resource_demand import Demand
from ortui._planning.whole_day.mip.start_variables import StartVariables


def charge_crowding(variables: StartVariables, resource: int, demand: Demand) -> None:
    """Add a pool's crowding penalty and its capacity to the program."""
    tables, program = variables.tables, variables.program
    cost, since = tables.crowded[resource]
    top = demand.base + np.minimum(demand.most, demand.slack)
    charged = np.arange(tables.size) >= since
    top = np.where(charged, top, demand.base)
    changes = demand.begins | demand.ends | (np.diff(demand.base, prepend=-1) != 0)
    minutes = np.flatnonzero(changes | (np.diff(top, prepend=-1) != 0))
    lengths = np.diff(minutes, append=tables.size)
    costly = cost[top[minutes]] > cost[demand.base[minutes]]
    minutes, lengths = minutes[costly], lengths[costly]

    @cache
    def bands(base: int, most: int) -> list[tuple[float, int]]:
        """Runs of units above the base that each add the same cost."""
        added = np.diff(cost[base : most + 1]).round(12).tolist()
        return [(rate, len(list(run))) for rate, run in groupby(added)]

    # The bands end at the capacity, so it needs rows of its own only at the other minutes.
    demand.respect_capacity(except_at=minutes)
    if not len(minutes):
        return
    free, rows, columns = np.zeros(len(minutes)), [], []
    gates = []
    for row, minute in enumerate(minutes.tolist()):
        levels = bands(int(demand.base[minute]), int(top[minute]))
        if not levels[0][0]:
            free[row], levels = levels[0][1], levels[1:]
        rates, widths = np.array(levels).T
        above = program.add_columns(rates * lengths[row], high=widths, whole=False)
        for k in (np.flatnonzero(np.diff(rates) < 0) + 1).tolist():
            gates.append((minute, _gate(variables, above, widths, k), free[row] + widths[:k].sum()))
        rows += [row] * len(above)
        columns += above.tolist()
    paid = Term(np.array(columns, int), -1, np.array(rows, int))
    program.add_rows([*demand.terms(minutes), paid], free)
    if gates:
        # These rows are implied, but with them whole starts fix each gate without branching on it.
        when, opened, below = np.array(gates, int).T
        load = [term._replace(values=-term.values) for term in demand.terms(when)]
        program.add_rows([*load, Term(opened, below + 1)], np.zeros(len(gates)))


def _gate(variables: StartVariables, bands: Array, widths: Array, k: int) -> int:
    """Add a binary that keeps band `k` empty until those below it are full, and return its column.

    It is needed where the cost is not convex, or the solver would fill the cheaper band first.
    """
    opened = variables.program.add_column(0)
    for part, sign in ((slice(k), -1), (slice(k, None), 1)):
        terms = [Term(bands[part], sign), Term(opened, -sign * widths[part])]
        variables.program.add_rows(terms, np.zeros(len(bands[part])))
    return opened
