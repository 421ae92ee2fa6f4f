"""What a case uses and when: its room, its staff, and the pools in `shared_resources`."""

from typing import NamedTuple

from ortui._domain.model.day import Day
from ortui._domain.model.site import Roster, Site
from ortui._domain.schedule.shared_resources import (
    FAR,
    HOLDING,
    RADIOLOGY,
    RECOVERY,
    Resource,
    pool_of,
    pools,
)
from ortui._domain.schedule.slot import Slot

DEPARTMENTS = (HOLDING.rule, RECOVERY.rule, RADIOLOGY.rule)
"""The pools that every site has."""


class Use(NamedTuple):
    """One unit of a resource, held over [begin, end) minutes from the case's start."""

    resource: Resource
    begin: int
    end: int


def rules(site: Site) -> tuple[str, ...]:
    """The rules that a day at this site can break."""
    shared = dict.fromkeys(pool.resource.rule for pool in pools(site) if pool.limited)
    return ("early", "deadline", "room", "surgeon", "anaesthetist", *shared)


def recovery_stay(site: Site, duration: int) -> int:
    """The minutes in recovery after a case of this duration."""
    recovery = pool_of(site, RECOVERY)
    assert recovery
    begin, end = recovery.holds[0].span(duration, duration)
    return end - begin


def uses(slot: Slot, site: Site) -> list[Use]:
    """Every unit that a case holds. It may hold two of one resource, such as two sets."""
    case, duration, procedure_end = slot.case, slot.duration, slot.procedure_end
    used = [Use(Resource("room", case.room), 0, duration + site.timing.turnover)]
    used += [
        Use(pool.resource, *hold.span(duration, procedure_end))
        for pool in pools(site)
        for hold in pool.holds
        if hold.applies(case)
    ]
    if case.surgeon:
        used.append(Use(Resource("surgeon", case.surgeon), slot.induction, procedure_end))
    if slot.anaesthetist:
        whom = Resource("anaesthetist", slot.anaesthetist)
        if case.complex:
            used.append(Use(whom, 0, duration))
        else:
            used += [Use(whom, 0, slot.induction), Use(whom, procedure_end, duration)]
    return [use for use in used if use.end > use.begin]


def capacity(day: Day, resource: Resource) -> Roster:
    """Capacity as (from, units), starting at -FAR."""
    if resource.rule in ("room", "surgeon", "anaesthetist"):
        owner = day.room(resource.name) if resource.rule == "room" else day.people.get(resource)
        away = owner.unavailable if owner else ()
        edges = sorted({-FAR, *(time for period in away for time in period)})
        return tuple((time, int(not any(a <= time < b for a, b in away))) for time in edges)
    pool = pool_of(day.site, resource)
    assert pool, resource
    return ((-FAR, pool.capacity[0][1]), *pool.capacity[1:])


def technicians_due(day: Day) -> int:
    """The minute from which a technician who is still needed counts as present."""
    radiology = day.site.radiology
    return (day.opens if radiology.from_ is None else radiology.from_) + radiology.break_
