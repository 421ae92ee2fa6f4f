"""What a case uses and when, and how much of each resource there is."""

from typing import NamedTuple

from ortui._domain.day import Day, Periods
from ortui._domain.site import Roster, Site
from ortui._domain.slot import Slot

RULES = ("early", "deadline", "room", "surgeon", "anaesthetist", "holding", "recovery", "radiology")
DEPARTMENTS = ("holding", "recovery", "radiology")

FAR = 10**8
"""Beyond any minute of any schedule, in either direction."""


class Resource(NamedTuple):
    rule: str
    name: str = ""


HOLDING, RECOVERY, RADIOLOGY = (Resource(name) for name in DEPARTMENTS)


class Use(NamedTuple):
    """One unit of a resource, held over [begin, end) minutes from the case's start."""

    resource: Resource
    begin: int
    end: int


def recovery_stay(site: Site, duration: int) -> int:
    return max(site.recovery.min_stay, -(-duration // 2))


def uses(slot: Slot, site: Site) -> list[Use]:
    case, duration = slot.case, slot.duration
    found = [
        Use(Resource("room", case.room), 0, duration + site.timing.turnover),
        Use(RECOVERY, duration, duration + recovery_stay(site, duration)),
    ]
    if not case.skip_holding:
        found.append(Use(HOLDING, -site.holding.stay, 0))
    if case.xray:
        found.append(Use(RADIOLOGY, 0, slot.procedure_end))
    if case.surgeon:
        found.append(Use(Resource("surgeon", case.surgeon), slot.induction, slot.procedure_end))
    if slot.anaesthetist:
        whom = Resource("anaesthetist", slot.anaesthetist)
        if case.complex:
            found.append(Use(whom, 0, duration))
        else:
            found += [Use(whom, 0, slot.induction), Use(whom, slot.procedure_end, duration)]
    return [use for use in found if use.end > use.begin]


def capacity(day: Day, resource: Resource) -> Roster:
    """Capacity as (from, units), starting at -FAR."""
    holding, recovery = day.site.holding, day.site.recovery
    if resource == HOLDING:
        steps = [
            (time, min(holding.beds, nurses * holding.stay // holding.preparation))
            for time, nurses in holding.nurses
        ]
    elif resource == RECOVERY:
        steps = [
            (time, min(recovery.beds, nurses * recovery.patients_per_nurse))
            for time, nurses in recovery.nurses
        ]
    elif resource == RADIOLOGY:
        steps = list(day.site.radiology.technicians)
    else:
        away = _unavailable(day, resource)
        edges = sorted({-FAR, *(time for period in away for time in period)})
        steps = [(time, int(not any(a <= time < b for a, b in away))) for time in edges]
    return ((-FAR, steps[0][1]), *steps[1:])


def count_at(roster: Roster, minute: int) -> int:
    return next((count for time, count in reversed(roster) if time <= minute), roster[0][1])


def _unavailable(day: Day, resource: Resource) -> Periods:
    owner = day.room(resource.name) if resource.rule == "room" else day.people.get(resource)
    return owner.unavailable if owner else ()


def technicians_due(day: Day) -> int:
    """The minute from which a technician who is still needed counts as present."""
    radiology = day.site.radiology
    return (day.opens if radiology.from_ is None else radiology.from_) + radiology.break_
