"""Building the program: one function for each family of rules or penalties."""

from itertools import permutations

import numpy as np

from ortui._domain.model.site import rises
from ortui._domain.schedule.shared_resources import FAR
from ortui._planning.costs.added_cost import AddedCost
from ortui._planning.costs.tables import OUT, Array
from ortui._planning.whole_day.mip.crowding_penalty import charge_crowding
from ortui._planning.whole_day.mip.program import MOST_ENTRIES, Program, Term
from ortui._planning.whole_day.mip.radiology_penalty import charge_radiology
from ortui._planning.whole_day.mip.resource_demand import demands
from ortui._planning.whole_day.mip.start_variables import StartBlock, StartVariables
from ortui._planning.whole_day.problem import Choices, Problem

_SWAP_SPACING = 30
"""Minutes between a pair's interchange rows. Closer rows are tighter, but make it slower."""


def formulate(
    problem: Problem, choices: Choices, most_entries: float = MOST_ENTRIES
) -> StartVariables | None:
    """Build the program for these choices, or return None if they are plainly infeasible.

    Raises `TooLargeError` once the matrix passes `most_entries`.
    """
    narrowed = _fix_forced_cases(problem, choices)
    if narrowed is None:
        return None
    variables = StartVariables(Program(most_entries), problem, narrowed)
    if not variables.open:
        return None if problem.over_caps(variables.base) else variables
    tables = problem.tables
    base = AddedCost(tables, variables.base, variables.base_load)
    _charge_patients_and_wards(variables, base)
    needs = demands(variables)
    for resource, demand in needs.items():
        if resource in tables.crowded:
            charge_crowding(variables, resource, demand)
        else:
            demand.respect_capacity()
    if tables.radiology in needs:
        charge_radiology(variables, base, needs[tables.radiology])
    for room, members in problem.rooms.items():
        if blocks := [variables.in_room[c] for c in members.tolist() if c in variables.in_room]:
            first = variables.program.column_count
            _charge_overtime(variables, room, blocks)
            _charge_interchanges(variables, blocks)
            variables.room_penalties[room] = np.arange(first, variables.program.column_count)
    _charge_pathology(variables, base)
    _cap_moves(variables)
    _cap_room_moves(variables)
    return variables


def _fix_forced_cases(problem: Problem, choices: Choices) -> Choices | None:
    """Book each case with one choice, drop the starts that clash, and repeat. None if stuck."""
    tables, load = problem.tables, problem.tables.fixed_load.copy()
    choices = {place: starts for place, starts in choices.items() if len(starts)}
    undecided = {
        case: [p for p in places if p in choices] for case, places in problem.places.items()
    }
    while forced := [c for c, own in undecided.items() if sum(len(choices[p]) for p in own) <= 1]:
        for case in forced:
            if not (only := problem.options(choices, case)):
                return None
            tables.book(load, *only[0], 1)
            del undecided[case]
        added_cost = AddedCost(tables, tables.in_force, load)
        for place in (place for own in undecided.values() for place in own):
            keep = choices[place] == OUT
            keep[~keep] = added_cost.clash_minutes(place, choices[place][~keep]) == 0
            choices[place] = choices[place][keep]
    return None if (load - tables.fixed_load > tables.slack).any() else choices


def _charge_patients_and_wards(variables: StartVariables, base: AddedCost) -> None:
    """Add the start variables, with the costs that depend only on a case's own room and start."""
    tables, cancellation = variables.tables, variables.tables.site.penalties.cancellation
    without_them = variables.objective(tables.rank(variables.base, variables.base_load))
    variables.program.offset = without_them - cancellation * len(variables.open)
    for case, own in variables.open.items():
        costs = {
            place: tables.shift_cost(place, t) + tables.swap_cost * base.swaps(place, t)
            for place, t in own.items()
        }
        variables.declare(case, costs)


def _charge_overtime(variables: StartVariables, room: int, blocks: list[StartBlock]) -> None:
    tables, site, program = variables.tables, variables.tables.site, variables.program
    close, already = tables.close[room], tables.overtime(variables.base)[room]
    durations = [tables.duration[block.case] for block in blocks]
    past = [b.times + duration - close for b, duration in zip(blocks, durations, strict=True)]
    if operating := site.assistants.overtime == "operating":
        past = [np.clip(each, 0, duration) for each, duration in zip(past, durations, strict=True)]
        most = already + sum(minutes.max() for minutes in past)
    else:
        most = max(minutes.max() for minutes in past)
    steps = [(int(a), rise) for a, rise in rises(site.penalties.assistants) if already <= a < most]
    if not steps or not site.priorities.assistants:
        return
    passed = program.add_indicators([site.priorities.assistants * rise for _, rise in steps])
    thresholds = np.array([above for above, _ in steps])
    if not operating:
        _require_past(variables, blocks, close + thresholds, passed)
        return
    worked = [block.weighted(minutes) for block, minutes in zip(blocks, past, strict=True)]
    program.add_row([*worked, Term(passed, -np.diff([*thresholds, most]))], thresholds[0] - already)
    for above, indicator in zip(thresholds, passed.tolist(), strict=True):
        for block, minutes in zip(blocks, past, strict=True):
            alone = block.weighted((minutes > above - already) * 1.0)
            program.add_row([alone, Term(indicator, -1)], 0)


def _require_past(
    variables: StartVariables, blocks: list[StartBlock], limits: Array, passed: Array
) -> None:
    """Set a limit's indicator in `passed` if any of the room's cases ends after that limit."""
    duration, program = variables.tables.duration, variables.program
    late = [block for block in blocks if block.times[-1] + duration[block.case] > limits[0]]
    for block in late:
        reached = limits < block.times[-1] + duration[block.case]
        after = block.between(limits[reached] - duration[block.case], FAR)
        program.add_rows([after, Term(passed[reached], -1)], np.zeros(reached.sum()))
    if len(late) > 1:
        minutes = np.unique(np.concatenate([limits, *(block.times for block in late)]))
        minutes = minutes[minutes >= limits[0]]
        busy = [block.between(minutes - duration[block.case], minutes) for block in late]
        latest_passed = passed[limits.searchsorted(minutes, "right") - 1]
        program.add_rows([*busy, Term(latest_passed, -1)], np.zeros(len(minutes)))


def _charge_interchanges(variables: StartVariables, blocks: list[StartBlock]) -> None:
    """Charge for each pair of one room's cases where a was planned first and b goes first.

    If at some time b has started and a has not ended, then b went first.
    """
    tables = variables.tables
    for a, b in permutations(blocks if tables.swap_cost else (), 2):
        if tables.reference[a.case] >= tables.reference[b.case]:
            continue
        relocations = (a.case >= tables.case_count) + (b.case >= tables.case_count)
        if relocations > variables.problem.room_moves:
            continue
        first, second = tables.length[a.case], tables.length[b.case]
        if not (first and second):  # a case of no length can stand inside another
            first, second = 0, 1
        if b.times[0] + second > a.times[-1]:
            continue
        # Any t from b's start to a's end will do, so one row in each such span is enough.
        spacing = min(first + second, _SWAP_SPACING * (1 + 3 * relocations))
        last = min(b.times[-1], a.times[-1] - second)
        spaced = np.arange(last, b.times[0] - 1, -spacing)
        times = np.unique(b.times[b.times.searchsorted(spaced, "right") - 1])
        swapped = variables.program.add_column(tables.swap_cost)
        terms = [b.between(-FAR, times), a.between(times - first, FAR)]
        variables.program.add_rows([*terms, Term(swapped, -1)], np.ones(len(times)))


def _charge_pathology(variables: StartVariables, base: AddedCost) -> None:
    tables, site = variables.tables, variables.tables.site
    examination, (latest, count) = site.pathology.examination, base.late_tissue
    tissue = (
        variables.anywhere[case] for case in tables.tissue.tolist() if case in variables.anywhere
    )
    late = [(b, minutes) for b in tissue if (minutes := base.lateness(b.case, b.times)).any()]
    already = max(latest + examination, count * examination) if count else 0
    steps = [(above, rise) for above, rise in rises(site.penalties.pathology) if above >= already]
    if not (late and steps and site.priorities.pathology):
        return
    passed = variables.program.add_indicators(
        [site.priorities.pathology * rise for _, rise in steps]
    )
    counted = [block.weighted((minutes > 0) * 1.0) for block, minutes in late]
    for (above, _), indicator in zip(steps, passed.tolist(), strict=True):
        for block, minutes in late:
            too_late = (minutes > 0) & (minutes + examination > above)
            variables.program.add_row([block.weighted(too_late * 1.0), Term(indicator, -1)], 0)
        if examination and (spare := int(above // examination) - count) < len(late):
            variables.program.add_row([*counted, Term(indicator, spare - len(late))], spare)


def changes(variables: StartVariables) -> list[Term]:
    """Terms that sum to the number of changed cases, less the number changed in `base`."""
    was, terms = variables.tables.owner_start, []
    for case, block in variables.anywhere.items():
        if was[case] == OUT:
            terms.append(Term(block.columns))
        elif at_home := variables.in_room.get(case):
            terms.append(Term(at_home.columns[at_home.times == was[case]], -1.0))
    return terms


def _cap_moves(variables: StartVariables) -> None:
    if (most := variables.problem.limits.max_moves) is not None:
        variables.program.add_row(
            changes(variables), most - variables.problem.changes(variables.base)
        )


def _cap_room_moves(variables: StartVariables) -> None:
    tables = variables.tables
    spare = variables.problem.room_moves - len(tables.relocations_used(variables.base))
    moves = [Term(b.columns) for b in variables.in_room.values() if b.case >= tables.case_count]
    if len(moves) > spare:
        variables.program.add_row(moves, spare)
