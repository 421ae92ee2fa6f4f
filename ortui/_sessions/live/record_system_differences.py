"""Where the day differs from the record system, which ortui cannot write to."""

from collections.abc import Iterator
from typing import NamedTuple

from ortui._domain.model.day import Case, Day
from ortui._domain.schedule.view import Schedule
from ortui._domain.upstream.record_system import ListedCase, RecordSystem


class SystemDifference(NamedTuple):
    case: str
    words: str


def unreflected(day: Day, system: RecordSystem, in_force: Schedule) -> list[SystemDifference]:
    found = []
    for case in day.cases:
        listed = system.cases.get(case.id)
        if not listed and case.cancelled is None:
            found.append(SystemDifference(case.id, f"{case.id} is not in the record system."))
        elif (
            listed and not listed.gone and (told := list(_differences(day, case, listed, in_force)))
        ):
            here, there = (" and ".join(side) for side in zip(*told, strict=True))
            found.append(
                SystemDifference(case.id, f"{case.id}: {here} here, {there} in the system.")
            )
    for name, listed in system.cases.items():
        if not (day.find(name) or listed.gone or listed.values.get("cancelled") is not None):
            found.append(SystemDifference(name, f"{name}: removed here, still in the system."))
    return found


def _differences(
    day: Day, case: Case, listed: ListedCase, in_force: Schedule
) -> Iterator[tuple[str, str]]:
    said, tell = listed.values, day.clock.tell
    if (case.cancelled is None) != (said.get("cancelled") is None):
        yield ("going ahead", "cancelled") if case.cancelled is None else ("cancelled", "booked")
    if case.cancelled is not None:
        return
    for key in ("room", "surgeon", "procedure"):
        if said.get(key) and said[key] != getattr(case, key):
            yield getattr(case, key) or f"no {key}", said[key]
    if case.actual_start is None:
        # An intended start may only spell the order, so it is the start in force that is told.
        wanted = case.planned if case.intended is None else case.intended
        booked, start = said.get("planned"), in_force.get(case.id)
        if None not in (booked, wanted) and start is not None and booked not in (wanted, start):
            yield tell(start), tell(said["planned"])
        if said.get("expected") not in (None, case.expected):
            yield f"{case.expected} min", f"{said['expected']} min"
