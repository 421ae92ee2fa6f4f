"""The radiology penalty as rows.

Each technician has a variable for each stretch of the day, which is 1 while they are needed then or
later.
"""

import math

import numpy as np

from ortui._domain.model.site import rises
from ortui._domain.schedule.shared_resources import FAR
from ortui._planning.costs.added_cost import AddedCost
from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.mip.program import NONE, Term
from ortui._planning.whole_day.mip.resource_demand import Demand
from ortui._planning.whole_day.mip.start_variables import StartVariables

_SPACING = 15
"""Minutes between the rows that only tighten."""


def charge_radiology(variables: StartVariables, base: AddedCost, demand: Demand) -> None:
    tables, site, program = variables.tables, variables.tables.site, variables.program
    due = tables.technicians_due - tables.origin
    # A technician can only leave where some X-ray ends, so the chains have a link per such end.
    ends = np.flatnonzero(demand.ends | (np.diff(demand.base, prepend=0) < 0))
    ends = ends[ends > due]
    lengths = np.diff(ends, prepend=due)
    possible = np.minimum(demand.base + np.minimum(demand.most, demand.slack), tables.technicians)
    most = np.maximum.accumulate(possible[::-1])[::-1][ends - 1]
    already = tables.technicians_needed(variables.base_load)[ends - 1]
    present, extra = int(already @ lengths), int((most - already) @ lengths)
    steps = [
        (allowed - present, site.priorities.radiology * rise)
        for above, rise in rises(site.penalties.radiology)
        if present <= (allowed := math.floor(above * tables.xray_work / 100)) < present + extra
    ]
    if not steps or not site.priorities.radiology:
        return
    levels = np.arange(tables.technicians)[:, None]
    needed = np.full((tables.technicians, len(ends)), NONE)
    open_ = (levels >= already) & (levels < most)
    needed[open_] = program.add_columns(np.zeros(open_.sum()), whole=False)
    for later, sooner in ((needed[:, 1:], needed[:, :-1]), (needed[1:], needed[:-1])):
        both = (later != NONE) & (sooner != NONE)
        program.add_rows([Term(later[both]), Term(sooner[both], -1)], np.zeros(both.sum()))
    _cover_load(variables, demand, ends - 1, needed, already)

    passed = program.add_indicators([cost for _, cost in steps])
    widths = np.diff([*(allowed for allowed, _ in steps), extra])
    stay = Term(needed[open_], np.broadcast_to(lengths, needed.shape)[open_])
    program.add_row([stay, Term(passed, -widths)], steps[0][0])
    for block, *_ in demand.claims:
        alone = base.presence_with(block.case, block.times).sum(axis=1) - present
        for (allowed, _), indicator in zip(steps, passed.tolist(), strict=True):
            if (enough := alone > allowed).any():
                program.add_row([block.weighted(enough * 1.0), Term(indicator, -1)], 0)


def _cover_load(
    variables: StartVariables, demand: Demand, minutes: Array, needed: Array, already: Array
) -> None:
    """Require as many technicians to be `needed` at each of `minutes` as the X-rays then use."""
    tables, program = variables.tables, variables.program
    open_ = (needed != NONE).any(axis=0)
    covered = [Term(level[open_], -1) for level in needed]
    spare = (already - np.minimum(demand.base[minutes], already))[open_]
    program.add_rows([*demand.terms(minutes[open_]), *covered], spare)
    # Implied, but far tighter: the first technician stays until each case has had its X-rays.
    for block, _, end, _ in demand.claims:
        _, spaced = np.unique(block.times // _SPACING, return_index=True)
        links = minutes.searchsorted(block.times[spaced] + end - tables.origin) - 1
        links = links[(links >= 0) & (needed[0, links] != NONE)]
        to_come = block.between(minutes[links] + tables.origin - end, FAR)
        program.add_rows([to_come, Term(needed[0, links], -1)], np.zeros(len(links)))
