"""Where the day differs from the record system, which ortui cannot write to."""

from collections.abc import Iterator
from typing import NamedTuple

from ortui._domain.model.day import Case, Day
from ortui._domain.model.names import name_key
from ortui._domain.schedule.view import Schedule
from ortui._domain.upstream.record_system import RecordSystem, ReportedCase


class SystemDifference(NamedTuple):
    case: str
    words: str


def system_differences(
    day: Day, system: RecordSystem, in_force: Schedule
) -> list[SystemDifference]:
    """Each case that differs from the record system, with a sentence that says how."""
    differences = []
    for case in day.cases:
        reported = system.cases.get(case.id)
        if not (reported and reported.fields) and case.cancelled is None:
            differences.append(SystemDifference(case.id, f"{case.id} is not in the record system."))
        elif (
            reported
            and not reported.gone
            and (sides := list(_differences(day, case, reported, in_force)))
        ):
            here, there = (" and ".join(side) for side in zip(*sides, strict=True))
            differences.append(
                SystemDifference(case.id, f"{case.id}: {here} here, {there} in the system.")
            )
    for name, reported in system.cases.items():
        if not (day.find(name) or reported.gone or reported.fields.get("cancelled") is not None):
            differences.append(
                SystemDifference(name, f"{name}: removed here, still in the system.")
            )
    return differences


def _differences(
    day: Day, case: Case, reported: ReportedCase, in_force: Schedule
) -> Iterator[tuple[str, str]]:
    """For each thing that differs: the words for it here, and in the record system."""
    fields, show = reported.fields, day.clock.show
    if (case.cancelled is None) != (fields.get("cancelled") is None):
        yield ("going ahead", "cancelled") if case.cancelled is None else ("cancelled", "booked")
    if case.cancelled is not None:
        return
    for key in ("room", "surgeon", "procedure"):
        here, there = getattr(case, key), str(fields.get(key) or "")
        is_same = name_key(here) == name_key(there) if key == "surgeon" else here == there
        if there and not is_same:
            yield here or f"no {key}", there
    if case.room and not fields.get("room"):
        yield case.room, "no room"
    if case.actual_start is None:
        # An intended start may only spell the order, so it is the start in force that is told.
        wanted = case.planned if case.intended is None else case.intended
        booked, start = fields.get("planned"), in_force.get(case.id)
        if (
            booked is not None
            and wanted is not None
            and start is not None
            and booked not in (wanted, start)
        ):
            yield show(start), show(booked)
        if fields.get("expected") not in (None, case.expected):
            yield f"{case.expected} min", f"{fields['expected']} min"
