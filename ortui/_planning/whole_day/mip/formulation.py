"""Every rule and penalty as rows, one function to a family."""

from itertools import permutations

import numpy as np

from ortui._domain.site import rises
from ortui._domain.usage import FAR
from ortui._planning.costs.added_cost import Margins
from ortui._planning.costs.room_chain import SHARED
from ortui._planning.costs.tables import OUT, RADIOLOGY
from ortui._planning.whole_day.mip.crowding import charge_crowding
from ortui._planning.whole_day.mip.demand import Demand, demands
from ortui._planning.whole_day.mip.program import MOST_ENTRIES, Program, Term
from ortui._planning.whole_day.mip.radiology import charge_radiology
from ortui._planning.whole_day.mip.starts import Starts
from ortui._planning.whole_day.problem import Choices, Problem


def formulate(
    problem: Problem, choices: Choices, most_entries: float = MOST_ENTRIES
) -> Starts | None:
    """The program for these choices, or None if they are plainly infeasible."""
    settled = _settle_forced(problem, choices)
    if settled is None:
        return None
    starts = Starts(Program(most_entries), problem, settled)
    if not starts.times and problem.excess_moves(starts.base):
        return None
    base = Margins(problem.tables, starts.base, starts.base_load)
    _charge_patients_and_wards(starts, base)
    needs = demands(starts)
    for resource, demand in needs.items():
        _respect_capacity(starts, demand)
        if resource in SHARED:
            charge_crowding(starts, resource, demand)
    if RADIOLOGY in needs:
        charge_radiology(starts, base, needs[RADIOLOGY])
    for members in problem.rooms:
        if cases := [case for case in members.tolist() if case in starts.times]:
            _charge_overtime(starts, cases)
            _charge_interchanges(starts, cases)
    _charge_pathology(starts, base)
    _cap_moves(starts)
    return starts


def _settle_forced(problem: Problem, choices: Choices) -> Choices | None:
    """Book the cases with one choice, and drop the starts that then clash, until none is left."""
    tables, load = problem.tables, problem.tables.fixed_load.copy()
    choices, undecided = dict(choices), set(choices)
    while forced := sorted(case for case in undecided if len(choices[case]) <= 1):
        for case in forced:
            if not len(choices[case]):
                return None
            tables.book(load, case, int(choices[case][0]), 1)
        undecided.difference_update(forced)
        margins = Margins(tables, tables.in_force, load)
        for case in undecided:
            keep = choices[case] == OUT
            keep[~keep] = margins.clash_minutes(case, choices[case][~keep]) == 0
            choices[case] = choices[case][keep]
    return None if (load - tables.fixed_load > tables.slack).any() else choices


def _charge_patients_and_wards(starts: Starts, base: Margins) -> None:
    """These, and interchanges with settled cases, depend on a case's own start alone."""
    tables, cancellation = starts.tables, starts.tables.site.penalties.cancellation
    starts.program.offset = tables.total(starts.base, starts.base_load)
    for case, times in starts.times.items():
        cost = tables.shift_cost(case, times) + tables.swap_cost * base.swaps(case, times)
        starts.declare(case, cost - cancellation * starts.optional[case])
        starts.program.offset -= cancellation * (not starts.optional[case])


def _respect_capacity(starts: Starts, demand: Demand) -> None:
    minutes = demand.peaks(demand.slack)
    starts.program.add_rows(demand.terms(minutes), demand.slack[minutes])


def _charge_overtime(starts: Starts, cases: list[int]) -> None:
    tables, site, program = starts.tables, starts.tables.site, starts.program
    room = tables.room[cases[0]]
    close, already = tables.close[room], tables.overtime(starts.base)[room]
    past = {c: starts.times[c] + tables.duration[c] - close for c in cases}
    if operating := site.assistants.overtime == "operating":
        past = {c: np.clip(past[c], 0, tables.duration[c]) for c in cases}
        most = already + sum(minutes.max() for minutes in past.values())
    else:
        most = max(minutes.max() for minutes in past.values())
    steps = [(int(a), rise) for a, rise in rises(site.penalties.assistants) if already <= a < most]
    if not steps or not site.priorities.assistants:
        return
    passed = starts.program.add_indicators([site.priorities.assistants * rise for _, rise in steps])
    if operating:
        worked = [starts.weighted(case, past[case]) for case in cases]
        widths = np.diff([*(above for above, _ in steps), most])
        program.add_row([*worked, Term(passed, -widths)], steps[0][0] - already)
    for (above, _), indicator in zip(steps, passed.tolist(), strict=True):
        if operating:
            for case in cases:
                alone = starts.weighted(case, (past[case] > above - already) * 1.0)
                program.add_row([alone, Term(indicator, -1)], 0)
        else:
            _require_past(starts, cases, close + above, indicator)


def _require_past(starts: Starts, cases: list[int], limit: int, indicator: int) -> None:
    """Without the indicator, no case ends after `limit`, so the room is idle from then on."""
    tables, program = starts.tables, starts.program
    late = [c for c in cases if starts.times[c][-1] + tables.duration[c] > limit]
    for case in late:
        after = starts.between(case, limit - tables.duration[case], FAR)
        program.add_rows([after, Term(indicator, -1)], np.zeros(1))
    if len(late) > 1:
        minutes = np.array(sorted({max(t, limit) for c in late for t in starts.times[c].tolist()}))
        busy = [starts.between(c, minutes - tables.duration[c], minutes) for c in late]
        program.add_rows([*busy, Term(indicator, -1)], np.zeros(len(minutes)))


def _charge_interchanges(starts: Starts, cases: list[int]) -> None:
    """If b has started by t and a is not over by then, b went first."""
    tables = starts.tables
    for a, b in permutations(cases if tables.swap_cost else (), 2):
        if tables.reference[a] >= tables.reference[b]:
            continue
        apart = bool(tables.length[a] and tables.length[b])
        if starts.times[b][0] + (tables.length[b] if apart else 1) > starts.times[a][-1]:
            continue
        length = tables.length[a] * apart
        times = starts.times[b][starts.times[b] < starts.times[a][-1] + length]
        swapped = starts.program.add_column(tables.swap_cost)
        terms = [starts.between(b, -FAR, times), starts.between(a, times - length, FAR)]
        starts.program.add_rows([*terms, Term(swapped, -1)], np.ones(len(times)))


def _charge_pathology(starts: Starts, base: Margins) -> None:
    tables, site = starts.tables, starts.tables.site
    examination, (latest, count) = site.pathology.examination, base.late_tissue
    tissue = (case for case in tables.tissue.tolist() if case in starts.times)
    late = {c: minutes for c in tissue if (minutes := base.lateness(c, starts.times[c])).any()}
    already = max(latest + examination, count * examination) if count else 0
    steps = [(above, rise) for above, rise in rises(site.penalties.pathology) if above >= already]
    if not (late and steps and site.priorities.pathology):
        return
    passed = starts.program.add_indicators([site.priorities.pathology * rise for _, rise in steps])
    counted = [starts.weighted(case, (minutes > 0) * 1.0) for case, minutes in late.items()]
    for (above, _), indicator in zip(steps, passed.tolist(), strict=True):
        for case, minutes in late.items():
            too_late = (minutes > 0) & (minutes + examination > above)
            starts.program.add_row([starts.weighted(case, too_late * 1.0), Term(indicator, -1)], 0)
        if examination and (spare := int(above // examination) - count) < len(late):
            starts.program.add_row([*counted, Term(indicator, spare - len(late))], spare)


def _cap_moves(starts: Starts) -> None:
    most, in_force = starts.problem.limits.max_moves, starts.tables.in_force
    if most is None:
        return
    terms = [
        starts.weighted(
            case, np.ones(len(t)) if in_force[case] == OUT else -1.0 * (t == in_force[case])
        )
        for case, t in starts.times.items()
    ]
    starts.program.add_row(terms, most - int((starts.base != in_force).sum()))
