"""Blocked, unplaced and no-bed cases in words, and the minutes that each reason has cost."""

from collections import Counter

from ortui._domain.model.day import Case
from ortui._domain.schedule.view import NamedView, View
from ortui._reports.wording.patient_status import NO_BED


def cases_without_slot(view: View) -> list[Case]:
    """The cases that a view knows of, but that have no place in its schedule."""
    cases = (case for case in view.day.cases if case.id not in view.slots)
    return [case for case in cases if not (view.at is NamedView.PLAN and case.emergency)]


def hold_up(view: View, case: Case) -> str:
    """What holds the case up now, such as "blocked since 09:10: no consent"; empty if nothing."""
    show, said = view.day.clock.show, []
    if case.unplaced and case.waiting:
        due = "" if case.deadline is None else f", must start by {show(case.deadline)}"
        said.append(f"no room yet{due}")
    if view.at is NamedView.PLAN:
        return "; ".join(said)
    if block := case.block:
        said.append(f"blocked since {show(block.since)}: {block.reason}")
    if case.no_bed is not None and case.running:
        reason = f": {case.no_bed_reason}" if case.no_bed_reason else ""
        said.append(f"{NO_BED} since {show(case.no_bed)}{reason}")
    return "; ".join(said)


def held_up(view: View) -> dict[str, str]:
    """By case that is held up now: by what."""
    known = [*(slot.case for slot in view.slots.values()), *cases_without_slot(view)]
    return {case.id: text for case in known if (text := hold_up(view, case))}


def minutes_lost(view: View) -> Counter[str]:
    """By reason: how long patients have so far been not ready, or kept in a room for no bed."""
    lost = Counter[str]()
    if view.at is NamedView.PLAN:
        return lost
    ends = (time for c in view.day.cases for time in (c.actual_end, c.cancelled) if time)
    now = view.now if view.timed else max(ends, default=0)
    for case in view.day.without_guests().cases:
        for block in case.blocks:
            lifted = (now, block.until, case.actual_start, case.cancelled)
            until = min(time for time in lifted if time is not None)
            lost[block.reason] += max(until - max(block.since, 0), 0)
        if case.no_bed is not None:
            left = now if case.actual_end is None else case.actual_end
            lost[case.no_bed_reason or NO_BED] += max(left - case.no_bed, 0)
    return +lost
