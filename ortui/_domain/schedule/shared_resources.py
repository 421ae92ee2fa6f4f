"""The table of what all rooms share: who uses each resource, when, and how much of it there is.

The scorer, the searches, the sampled futures and the simulation all read this one table.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple, TypeVar

from ortui._domain.model.day import Case
from ortui._domain.model.site import (
    Equipment,
    Holding,
    Penalties,
    Radiology,
    Recovery,
    Roster,
    Site,
    Steps,
)

FAR = 10**8
"""Beyond any minute of any schedule, in either direction."""

UNLIMITED = 30_000
"""The capacity of a resource that is never full, only crowded."""

Minutes = TypeVar("Minutes")
"""A whole number of minutes, or a NumPy array of them."""


class Resource(NamedTuple):
    rule: str
    name: str = ""


HOLDING = Resource("holding")
RECOVERY = Resource("recovery")
RADIOLOGY = Resource("radiology")
STERILE = Resource("sterile")


class Hold(NamedTuple):
    """One unit, held by each case that `applies` is true of."""

    applies: Callable[[Case], bool]
    when: Callable[[Any, Any], tuple[Any, Any]]

    def span(self, duration: Minutes, procedure_end: Minutes) -> tuple[Minutes, Minutes]:
        """[begin, end) in minutes from the case's start. An edge that never varies is an int."""
        return self.when(duration, procedure_end)


class Crowding(NamedTuple):
    """Each minute from `since` on costs a stakeholder `steps(load) / LOAD_PERIOD`."""

    stakeholder: str
    steps: Steps
    since: int = -FAR


class Pool(NamedTuple):
    """One row of the table."""

    resource: Resource
    label: str
    """Its name on a load row: "recovery", "hip set"."""
    unit: str
    """What a case waits for: "recovery bed", "hip set"."""
    holds: tuple[Hold, ...]
    """Only an unlimited pool has several. They begin together, and the longest comes first."""
    capacity: Roster
    crowding: Crowding | None = None

    @property
    def key(self) -> str:
        """Its name in `Score.loads`: "recovery", "equipment hip set"."""
        return " ".join(filter(None, self.resource))

    @property
    def limited(self) -> bool:
        return self.capacity[0][1] != UNLIMITED


def pools(site: Site) -> tuple[Pool, ...]:
    """Holding, recovery and radiology; then, if there is any, equipment and sterile supply."""
    return _pools(site.holding, site.recovery, site.radiology, site.equipment, site.penalties)


def pool_of(site: Site, resource: Resource) -> Pool | None:
    """None for a room, a surgeon or an anaesthetist."""
    return next((pool for pool in pools(site) if pool.resource == resource), None)


@lru_cache(maxsize=64)
def _pools(
    holding: Holding,
    recovery: Recovery,
    radiology: Radiology,
    equipment: tuple[Equipment, ...],
    penalties: Penalties,
) -> tuple[Pool, ...]:
    rows = [_holding(holding, penalties), _recovery(recovery, penalties), _radiology(radiology)]
    if equipment:
        rows += [*map(_item, equipment), _sterile_supply(equipment, penalties)]
    return tuple(rows)


def _holding(holding: Holding, penalties: Penalties) -> Pool:
    places = tuple(
        (time, min(holding.beds, nurses * holding.stay // holding.preparation))
        for time, nurses in holding.nurses
    )
    hold = Hold(_passes_holding, partial(_before_start, holding.stay))
    crowding = Crowding("holding", penalties.holding, holding.penalty_from)
    return Pool(HOLDING, "holding", "place in holding", (hold,), places, crowding)


def _recovery(recovery: Recovery, penalties: Penalties) -> Pool:
    beds = tuple(
        (time, min(recovery.beds, nurses * recovery.patients_per_nurse))
        for time, nurses in recovery.nurses
    )
    hold = Hold(_every_case, partial(_while_recovering, recovery.min_stay))
    crowding = Crowding("recovery", penalties.recovery)
    return Pool(RECOVERY, "recovery", "recovery bed", (hold,), beds, crowding)


def _radiology(radiology: Radiology) -> Pool:
    hold = Hold(_needs_xray, _until_procedure_ends)
    return Pool(RADIOLOGY, "radiology", "radiology technician", (hold,), radiology.technicians)


def _item(item: Equipment) -> Pool:
    hold = Hold(partial(_needs, item), partial(_until_turned_round, item.turnaround))
    return Pool(Resource("equipment", item.id), item.id, item.id, (hold,), item.count)


def _sterile_supply(equipment: tuple[Equipment, ...], penalties: Penalties) -> Pool:
    holds = tuple(
        Hold(partial(_needs, item), partial(_after_end, item.turnaround))
        for item in sorted(equipment, key=lambda item: -item.turnaround)
        if item.sterilised
    )
    crowding = Crowding("sterile", penalties.sterile)
    return Pool(STERILE, "sterile supply", "set", holds, ((0, UNLIMITED),), crowding)


# Who. These and the spans below are named functions so that the rows pickle.


def _every_case(case: Case) -> bool:
    return True


def _passes_holding(case: Case) -> bool:
    return not case.skip_holding


def _needs_xray(case: Case) -> bool:
    return case.xray


def _needs(item: Equipment, case: Case) -> bool:
    return item.all_cases or item.id in case.needs


# When. Arithmetic only, so that each serves numbers and arrays alike.


def _before_start(minutes: int, duration: Any, procedure_end: Any) -> tuple[Any, Any]:
    return -minutes, 0


def _until_procedure_ends(duration: Any, procedure_end: Any) -> tuple[Any, Any]:
    return 0, procedure_end


def _until_turned_round(minutes: int, duration: Any, procedure_end: Any) -> tuple[Any, Any]:
    return 0, duration + minutes


def _after_end(minutes: int, duration: Any, procedure_end: Any) -> tuple[Any, Any]:
    return duration, duration + minutes


def _while_recovering(min_stay: int, duration: Any, procedure_end: Any) -> tuple[Any, Any]:
    half = -(-duration // 2)
    longer_of_the_two = (half + min_stay + abs(half - min_stay)) // 2
    return duration, duration + longer_of_the_two
