"""A view as NumPy tables: the searches' fast twin of the scorer. Tests hold the two equal."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ortui._domain.errors import InputError
from ortui._domain.model.clock import DAY
from ortui._domain.model.site import LOAD_PERIOD, Site, Steps
from ortui._domain.schedule.case_usage import capacity, technicians_due, uses
from ortui._domain.schedule.shared_resources import FAR, RADIOLOGY, pools
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import Schedule, View

Array = NDArray[Any]

OUT = -1
"""In an array of starts: cancelled, in another room, or lifted out while a search places it."""

MAX_BACKLOG = 5 * DAY


@cache
def _step_arrays(steps: Steps) -> tuple[Array, Array]:
    return np.array([above for above, _ in steps], float), np.array([0.0, *(c for _, c in steps)])


def step(steps: Steps, values: Array | float) -> Array:
    """Evaluate a step function of `[penalties]` at each value."""
    above, cost = _step_arrays(steps)
    return np.asarray(cost[above.searchsorted(values)])


def shift_cost(site: Site, shift: Array, emergency: Array | bool) -> Array:
    """The weighted patient and ward penalties for starting `shift` minutes later than planned."""
    table, weight = site.penalties, site.priorities
    patient = step(table.patient_later, shift) + step(table.patient_earlier, -shift)
    patient = patient + emergency * np.maximum(shift, 0) * table.emergency_wait / 60
    return np.asarray(weight.patient * patient + weight.ward * step(table.ward, np.abs(shift)))


def overtime_cost(site: Site, minutes: Array | float) -> Array:
    return site.priorities.assistants * step(site.penalties.assistants, minutes)


def radiology_cost(site: Site, present: Array, work: Array | int) -> Array:
    """The weighted penalty for technicians `present` so many minutes, for so much X-ray `work`."""
    share = 100 * present / np.maximum(work, 1)
    return site.priorities.radiology * step(site.penalties.radiology, share)


def pathology_cost(site: Site, latest: Array | int, count: Array | int) -> Array:
    """The weighted penalty when `count` samples are late, the last by `latest` minutes."""
    examination = site.pathology.examination
    overtime = np.maximum(latest + examination, count * examination) * (count > 0)
    return site.priorities.pathology * step(site.penalties.pathology, overtime)


class Rank(NamedTuple):
    """How schedules compare, fallbacks included: lower is better, field by field."""

    over_caps: int
    """Moves beyond what the user allowed. Not even a fallback may have any."""
    late: int
    """Summed minutes past deadlines."""
    blocking: int
    total: float
    room_moves: int
    movement: int

    @property
    def feasible(self) -> bool:
        return not (self.blocking or self.over_caps)


def round_cost(cost: Array | float) -> Array:
    """Round to a millionth, so that equal totals compare equal.

    The offset is not 0.5, so that float error cannot split a round number between two results.
    """
    return np.asarray(np.floor(np.asarray(cost) * 1e6 + 0.4631) / 1e6)


class Crowded(NamedTuple):
    """What a crowded pool costs."""

    by_load: Array
    """The weighted cost of a minute."""
    since: int
    """The first column that is charged."""


class Tables:
    """A view's cases and resources as arrays, and the cost of a schedule over them.

    A *relocation* is a case as it would be in another room, with that room's hours and
    anaesthetist. A *place* is the index of a case or a relocation: first the cases, in the order of
    `view.slots`, and from `case_count` on the relocations. Methods that take a `case` accept
    either.

    A schedule, `starts`, has a start or OUT for each place. Of a case and its relocations, at most
    one has a start. A `load` has a row for each resource; column `m` is minute `origin + m`.
    """

    def __init__(self, view: View, latest_start: int, relocations: Sequence[Slot] = ()) -> None:
        self.view, self.site = view, view.site
        self.slots = [*view.slots.values(), *relocations]
        self.number = {name: i for i, name in enumerate(view.slots)}
        self.case_count = len(view.slots)
        self._read_cases()
        self._read_resources(latest_start)
        self._read_pools()
        self.fixed_load = self.load_of(np.where(self.movable, OUT, self.in_force))
        self.slack = np.maximum(self.capacity - self.fixed_load, 0)
        """Units that movable cases may take without a blocking violation."""

    def _read_cases(self) -> None:
        view, slots = self.view, self.slots
        rooms = {room.id: number for number, room in enumerate(view.day.rooms)}

        def column(values: Iterable[int], kind: type = int) -> Array:
            return np.fromiter(values, kind, len(slots))

        self.owner = column(self.number[s.id] for s in slots)
        """By place: the case that it stands for."""
        self.in_force = self.encode(view.in_force)
        self.owner_start = self.in_force[self.owner]
        """By place: its case's start in force, whatever the room."""
        self.movable = column((not s.fixed for s in slots), bool)
        self.emergency = column((s.case.emergency for s in slots), bool)
        self.tissue = np.flatnonzero(column((s.case.tissue for s in slots), bool))
        self.room = column(rooms[s.case.room] for s in slots)
        self.reference = column(s.case.reference for s in slots)
        self.duration = column(s.duration for s in slots)
        self.procedure_end = column(s.procedure_end for s in slots)
        self.earliest = column(max(s.earliest, view.now) for s in slots)
        self.deadline = column(FAR if s.case.deadline is None else s.case.deadline for s in slots)
        self.length = self.duration + self.site.timing.turnover
        self.close = np.array([room.close for room in view.day.rooms], int)
        self.members = [np.flatnonzero(self.room == number) for number in rooms.values()]
        pairs = [
            own[np.argwhere(self.reference[own, None] < self.reference[own])]
            for own in (members[members < self.case_count] for members in self.members)
        ]
        self.planned_first, self.planned_second = np.concatenate([np.zeros((0, 2), int), *pairs]).T
        xrays = [slot.procedure_end for slot in view.slots.values() if slot.case.xray]
        self.xray_work = sum(xrays)
        self.technicians = min(self.site.radiology.most, len(xrays))
        self.technicians_due = technicians_due(view.day)

    def _read_resources(self, latest_start: int) -> None:
        view, site = self.view, self.site
        if self.in_force.max(initial=0) > MAX_BACKLOG:
            room = self.slots[int(self.in_force.argmax())].case.room
            raise InputError(f"Room {room} has more than five days of work. Move or cancel some.")
        numbers = {pool.resource: number for number, pool in enumerate(pools(site))}
        self.uses = [
            [(numbers.setdefault(r, len(numbers)), begin, end) for r, begin, end in uses(s, site)]
            for s in self.slots
        ]
        self.resources = list(numbers)
        self.radiology = numbers[RADIOLOGY]
        times = [t for s in self.slots for t in (s.position, s.position if s.fixed else s.earliest)]
        lead = min((begin for each in self.uses for _, begin, _ in each), default=0)
        tail = max((end for each in self.uses for _, _, end in each), default=0)
        self.origin = min(times, default=0) + min(lead, 0) - 2
        self.size = max([latest_start, *times]) + tail + 2 - self.origin
        self.capacity = np.empty((len(numbers), self.size), np.int16)
        for row, resource in zip(self.capacity, numbers, strict=True):
            for time, units in capacity(view.day, resource):
                row[max(time - self.origin, 0) :] = units

    def _read_pools(self) -> None:
        site = self.site
        self.pool_count = len(pools(site))
        """Resources numbered below this are shared pools. The rest are rooms and people."""
        held = Counter(r for each in self.uses[: self.case_count] for r, _, _ in each)
        self.crowded = {
            number: Crowded(
                site.priorities.of(crowding.stakeholder)
                * step(crowding.steps, np.arange(2 * held[number] + 2))
                / LOAD_PERIOD,
                max(crowding.since - self.origin, 0),
            )
            for number, pool in enumerate(pools(site))
            if (crowding := pool.crowding)
        }
        self.overlapping_pools = set(self.crowded) | {
            resource
            for each, length in zip(self.uses, self.length.tolist(), strict=True)
            for resource, begin, end in each
            if begin < 0 or end > length
        }
        """Pools where one room's cases interact: held outside the room, or charged for crowding."""

    def encode(self, schedule: Schedule, rooms: Mapping[str, str] | None = None) -> Array:
        """Turn a schedule into an array of starts. `rooms` has the room of each case that moves."""
        starts = np.full(len(self.slots), OUT)
        for number, slot in enumerate(self.slots):
            room = rooms.get(slot.id) if rooms else None
            here = number < self.case_count if room is None else room == slot.case.room
            if here and (start := schedule[slot.id]) is not None:
                starts[number] = start
        return starts

    def decode(self, starts: Array) -> Schedule:
        """Turn an array of starts into a schedule. `new_rooms` gives its rooms."""
        pairs = zip(self.number, self.by_case(starts).tolist(), strict=True)
        return {name: None if start == OUT else start for name, start in pairs}

    def relocations_used(self, starts: Array) -> Array:
        """The relocations that have a start: one for each room move."""
        return np.asarray((starts[self.case_count :] != OUT).nonzero()[0] + self.case_count)

    def new_rooms(self, starts: Array) -> dict[str, str]:
        """The room of each case that leaves its own."""
        relocations = (self.slots[relocation] for relocation in self.relocations_used(starts))
        return {slot.id: slot.case.room for slot in relocations}

    def by_case(self, starts: Array) -> Array:
        """Each case's start, whatever its room."""
        folded, relocations = starts[: self.case_count].copy(), self.relocations_used(starts)
        folded[self.owner[relocations]] = starts[relocations]
        return folded

    def load_of(self, starts: Array) -> Array:
        load = np.zeros_like(self.capacity)
        for case in np.flatnonzero(starts != OUT).tolist():
            self.book(load, case, int(starts[case]), 1)
        return load

    def book(self, load: Array, case: int, start: int, units: int) -> None:
        """Add a case's uses to `load` in place. With `units` -1, take them away."""
        if start != OUT:
            at = start - self.origin
            for resource, begin, end in self.uses[case]:
                load[resource, at + begin : at + end] += units

    def shift_cost(self, case: int, starts: Array) -> Array:
        return shift_cost(self.site, starts - self.reference[case], bool(self.emergency[case]))

    @property
    def swap_cost(self) -> float:
        return self.site.priorities.logistics * self.site.penalties.logistics

    def overtime(self, starts: Array) -> Array:
        """Minutes of overtime by room."""
        close, minutes = self.close[self.room], np.zeros(len(self.close), int)
        ends = np.where(starts == OUT, 0, starts + self.duration)
        if self.site.assistants.overtime == "operating":
            np.add.at(minutes, self.room, np.maximum(ends - np.maximum(starts, close), 0))
        else:
            np.maximum.at(minutes, self.room, ends - close)
        return minutes

    def late_tissue(self, starts: Array) -> tuple[int, int]:
        """The most minutes by which a sample is late, and how many samples are late."""
        placed = self.tissue[starts[self.tissue] != OUT]
        late = starts[placed] + self.procedure_end[placed] - self.site.pathology.closes
        return int(late.max(initial=0)), int(np.count_nonzero(late > 0))

    def technicians_needed(self, load: Array) -> Array:
        """By minute, how many technicians are still needed then or later."""
        needed = np.maximum.accumulate(load[self.radiology, ::-1])[::-1]
        return np.minimum(needed, self.technicians)

    def interchanges(self, starts: Array) -> int:
        first, second = starts[self.planned_first], starts[self.planned_second]
        count = np.count_nonzero((second != OUT) & (second < first))
        for relocation in self.relocations_used(starts).tolist():
            others = self.members[self.room[relocation]]
            others = others[(others < relocation) & (starts[others] != OUT)]
            planned = self.reference[others] - self.reference[relocation]
            count += np.count_nonzero(planned * (starts[relocation] - starts[others]) > 0)
        return int(count)

    def total(self, starts: Array, load: Array) -> float:
        site, placed = self.site, np.flatnonzero(starts != OUT)
        staying = self.technicians_needed(load)
        present = staying[max(self.technicians_due - self.origin, 0) :].sum()
        if self.technicians_due < self.origin:
            present += staying[0] * (self.origin - self.technicians_due)
        shift = starts[placed] - self.reference[placed]
        return float(
            shift_cost(site, shift, self.emergency[placed]).sum()
            + site.penalties.cancellation * (self.case_count - len(placed))
            + self.swap_cost * self.interchanges(starts)
            + overtime_cost(site, self.overtime(starts)).sum()
            + sum(each.by_load[load[r, each.since :]].sum() for r, each in self.crowded.items())
            + radiology_cost(site, present, self.xray_work)
            + pathology_cost(site, *self.late_tissue(starts))
        )

    def blocking_stretches(self, load: Array) -> tuple[Array, Array, Array]:
        """The resource, first column and end column of each blocking violation."""
        over = (load > self.capacity).ravel()
        edges = np.flatnonzero(over[1:] != over[:-1]) + 1
        if len(edges):
            taken = np.logical_or.reduceat((load > self.fixed_load).ravel(), edges)[::2]
            edges = edges.reshape(-1, 2)[taken]
        begins, ends = edges.reshape(-1, 2).T
        return begins // self.size, begins % self.size, ends % self.size

    def rank(self, starts: Array, load: Array | None = None) -> Rank:
        """Rank a schedule. Pass its `load` if that is at hand, to save working it out."""
        load = self.load_of(starts) if load is None else load
        placed = starts != OUT
        late = np.maximum(starts - self.deadline, 0) * self.movable
        early = placed & (starts < self.earliest) & self.movable
        cancelled = (self.by_case(starts) == OUT) & self.movable[: self.case_count]
        mistimed = (late, early, cancelled & (self.deadline[: self.case_count] < FAR))
        return Rank(
            over_caps=0,
            late=int(late.sum()),
            blocking=len(self.blocking_stretches(load)[0]) + sum(map(np.count_nonzero, mistimed)),
            total=float(round_cost(self.total(starts, load))),
            room_moves=int(np.count_nonzero(placed[self.case_count :])),
            movement=int(np.abs(starts - self.owner_start) @ (placed & (self.owner_start != OUT))),
        )
