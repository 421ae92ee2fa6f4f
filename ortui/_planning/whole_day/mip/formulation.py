"""Every rule and penalty as rows, one function to a family."""

from itertools import permutations

import numpy as np

from ortui._domain.model.site import rises
from ortui._domain.schedule.shared_resources import FAR
from ortui._planning.costs.added_cost import Margins
from ortui._planning.costs.tables import OUT, Array
from ortui._planning.whole_day.mip.crowding import charge_crowding
from ortui._planning.whole_day.mip.demand import demands
from ortui._planning.whole_day.mip.program import MOST_ENTRIES, Program, Term
from ortui._planning.whole_day.mip.radiology import charge_radiology
from ortui._planning.whole_day.mip.starts import Block, Starts
from ortui._planning.whole_day.problem import Choices, Problem

_SWAP_SPACING = 30
"""Minutes between a pair's interchange rows. Closer rows are tighter, but make it slower."""


def formulate(
    problem: Problem, choices: Choices, most_entries: float = MOST_ENTRIES
) -> Starts | None:
    """The program for these choices, or None if they are plainly infeasible."""
    settled = _settle_forced(problem, choices)
    if settled is None:
        return None
    starts = Starts(Program(most_entries), problem, settled)
    if not starts.open:
        return None if problem.past_caps(starts.base) else starts
    tables = problem.tables
    base = Margins(tables, starts.base, starts.base_load)
    _charge_patients_and_wards(starts, base)
    needs = demands(starts)
    for resource, demand in needs.items():
        if resource in tables.crowded:
            charge_crowding(starts, resource, demand)
        else:
            demand.respect_capacity()
    if tables.radiology in needs:
        charge_radiology(starts, base, needs[tables.radiology])
    for room, members in problem.rooms.items():
        if blocks := [starts.in_room[c] for c in members.tolist() if c in starts.in_room]:
            first = starts.program.column_count
            _charge_overtime(starts, room, blocks)
            _charge_interchanges(starts, blocks)
            starts.room_penalties[room] = np.arange(first, starts.program.column_count)
    _charge_pathology(starts, base)
    _cap_moves(starts)
    _cap_room_moves(starts)
    return starts


def _settle_forced(problem: Problem, choices: Choices) -> Choices | None:
    """Book the cases with one choice, and drop the starts that then clash, until none is left."""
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
        margins = Margins(tables, tables.in_force, load)
        for place in (place for own in undecided.values() for place in own):
            keep = choices[place] == OUT
            keep[~keep] = margins.clash_minutes(place, choices[place][~keep]) == 0
            choices[place] = choices[place][keep]
    return None if (load - tables.fixed_load > tables.slack).any() else choices


def _charge_patients_and_wards(starts: Starts, base: Margins) -> None:
    """These, and interchanges with settled cases, depend on a case's own room and start alone."""
    tables, cancellation = starts.tables, starts.tables.site.penalties.cancellation
    without_them = starts.objective(tables.rank(starts.base, starts.base_load))
    starts.program.offset = without_them - cancellation * len(starts.open)
    for case, own in starts.open.items():
        costs = {
            place: tables.shift_cost(place, t) + tables.swap_cost * base.swaps(place, t)
            for place, t in own.items()
        }
        starts.declare(case, costs)


def _charge_overtime(starts: Starts, room: int, blocks: list[Block]) -> None:
    tables, site, program = starts.tables, starts.tables.site, starts.program
    close, already = tables.close[room], tables.overtime(starts.base)[room]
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
        _require_past(starts, blocks, close + thresholds, passed)
        return
    worked = [block.weighted(minutes) for block, minutes in zip(blocks, past, strict=True)]
    program.add_row([*worked, Term(passed, -np.diff([*thresholds, most]))], thresholds[0] - already)
    for above, indicator in zip(thresholds, passed.tolist(), strict=True):
        for block, minutes in zip(blocks, past, strict=True):
            alone = block.weighted((minutes > above - already) * 1.0)
            program.add_row([alone, Term(indicator, -1)], 0)


def _require_past(starts: Starts, blocks: list[Block], limits: Array, passed: Array) -> None:
    """Without a limit's indicator, no case ends after it, so the room is idle from then on."""
    duration, program = starts.tables.duration, starts.program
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


def _charge_interchanges(starts: Starts, blocks: list[Block]) -> None:
    """If b has started by t and a is not over by then, b went first."""
    tables = starts.tables
    for a, b in permutations(blocks if tables.swap_cost else (), 2):
        if tables.reference[a.case] >= tables.reference[b.case]:
            continue
        guests = (a.case >= tables.cases) + (b.case >= tables.cases)
        if guests > starts.problem.room_moves:
            continue
        first, second = tables.length[a.case], tables.length[b.case]
        if not (first and second):  # a case of no length can stand inside another
            first, second = 0, 1
        if b.times[0] + second > a.times[-1]:
            continue
        # Any t from b's start to a's end will do, so one row in each such span is enough.
        spacing = min(first + second, _SWAP_SPACING * (1 + 3 * guests))
        last = min(b.times[-1], a.times[-1] - second)
        spaced = np.arange(last, b.times[0] - 1, -spacing)
        times = np.unique(b.times[b.times.searchsorted(spaced, "right") - 1])
        swapped = starts.program.add_column(tables.swap_cost)
        terms = [b.between(-FAR, times), a.between(times - first, FAR)]
        starts.program.add_rows([*terms, Term(swapped, -1)], np.ones(len(times)))


def _charge_pathology(starts: Starts, base: Margins) -> None:
    tables, site = starts.tables, starts.tables.site
    examination, (latest, count) = site.pathology.examination, base.late_tissue
    tissue = (starts.anywhere[case] for case in tables.tissue.tolist() if case in starts.anywhere)
    late = [(b, minutes) for b in tissue if (minutes := base.lateness(b.case, b.times)).any()]
    already = max(latest + examination, count * examination) if count else 0
    steps = [(above, rise) for above, rise in rises(site.penalties.pathology) if above >= already]
    if not (late and steps and site.priorities.pathology):
        return
    passed = starts.program.add_indicators([site.priorities.pathology * rise for _, rise in steps])
    counted = [block.weighted((minutes > 0) * 1.0) for block, minutes in late]
    for (above, _), indicator in zip(steps, passed.tolist(), strict=True):
        for block, minutes in late:
            too_late = (minutes > 0) & (minutes + examination > above)
            starts.program.add_row([block.weighted(too_late * 1.0), Term(indicator, -1)], 0)
        if examination and (spare := int(above // examination) - count) < len(late):
            starts.program.add_row([*counted, Term(indicator, spare - len(late))], spare)


def changes(starts: Starts) -> list[Term]:
    """For a single row: how many more cases differ from the schedule in force than in the base."""
    was, terms = starts.tables.was, []
    for case, block in starts.anywhere.items():
        if was[case] == OUT:
            terms.append(Term(block.columns))
        elif at_home := starts.in_room.get(case):
            terms.append(Term(at_home.columns[at_home.times == was[case]], -1.0))
    return terms


def _cap_moves(starts: Starts) -> None:
    if (most := starts.problem.limits.max_moves) is not None:
        starts.program.add_row(changes(starts), most - starts.problem.changes(starts.base))


def _cap_room_moves(starts: Starts) -> None:
    tables = starts.tables
    spare = starts.problem.room_moves - len(tables.placed_guests(starts.base))
    moves = [Term(b.columns) for b in starts.in_room.values() if b.case >= tables.cases]
    if len(moves) > spare:
        starts.program.add_row(moves, spare)
