"""What one more case would cost at each start, given the cases already placed."""

from functools import cached_property

import numpy as np

from ortui._planning.costs.tables import OUT, Array, Tables, pathology_cost, radiology_cost


def running_sum(values: Array) -> Array:
    """Prefix sums: `result[b] - result[a]` is the sum of `values[a:b]`."""
    sums = np.zeros(len(values) + 1, float if values.dtype.kind == "f" else int)
    np.add.accumulate(values, dtype=sums.dtype, out=sums[1:])
    return sums


class AddedCost:
    """The cost and violations of adding one case to a partial schedule.

    `starts` is the partial schedule and `load` its use of each resource. Methods that take a case
    and an array of starts return a value for each start. `extra` is a number of units that the
    caller has placed on top of `load`.
    """

    def __init__(self, tables: Tables, starts: Array, load: Array) -> None:
        self.tables, self.starts, self.load = tables, starts, load
        self._full: dict[tuple[int, int], Array] = {}
        self._crowding: dict[tuple[int, int], Array] = {}

    def is_full(self, resource: int, extra: int = 0) -> Array:
        """For each minute, whether the resource has no unit to spare."""
        return np.asarray(self.load[resource] + extra >= self.tables.capacity[resource])

    def full(self, resource: int, extra: int = 0) -> Array:
        """The running sum of `is_full`."""
        if (resource, extra) not in self._full:
            self._full[resource, extra] = running_sum(self.is_full(resource, extra))
        return self._full[resource, extra]

    def crowding_rate(self, resource: int, extra: int = 0) -> Array:
        """For each minute, what one more unit adds to a pool's crowding penalty."""
        by_load, since = self.tables.crowded[resource]
        rate = (by_load[extra + 1 :] - by_load[extra:-1])[self.load[resource]]
        rate[:since] = 0
        return np.asarray(rate)

    def crowding(self, resource: int, extra: int = 0) -> Array:
        """The running sum of `crowding_rate`."""
        if (resource, extra) not in self._crowding:
            self._crowding[resource, extra] = running_sum(self.crowding_rate(resource, extra))
        return self._crowding[resource, extra]

    def clash_minutes(self, case: int, starts: Array) -> Array:
        """The minutes for which the case would need a resource that is full."""
        at, minutes = starts - self.tables.origin, np.zeros(len(starts), int)
        for resource, begin, end in self.tables.uses[case]:
            full = self.full(resource)
            if full[-1]:
                minutes += full[at + end] - full[at + begin]
        return minutes

    def added_violations(self, case: int, starts: Array) -> Array:
        """The change in blocking violations, taking each of the case's uses by itself.

        It is negative where the case joins two violations into one.
        """
        at, added = starts - self.tables.origin, np.zeros(len(starts), int)
        rows, begins, ends = self._stretches
        for resource, begin, end in self.tables.uses[case]:
            full, a, b = self.is_full(resource), at + begin, at + end
            onsets = running_sum(full[1:] & ~full[:-1])
            added += onsets[b - 1] - onsets[a] + full[a]
            own = rows == resource
            joined = begins[own].searchsorted(b + full[b - 1])
            added -= joined - ends[own].searchsorted(a - full[a], "right")
        return added

    def violations_with(self, cases: list[int], starts: Array) -> Array:
        """Count the blocking violations of the resources that several cases of one room use.

        `starts` has a row for each candidate schedule and a column for each of `cases`.
        """
        tables, count = self.tables, np.zeros(len(starts), int)
        at = (starts - tables.origin).astype(np.int32)
        uses = [(r, k, a, b) for k, case in enumerate(cases) for r, a, b in tables.uses[case]]
        for resource in {use[0] for use in uses}:
            others = len(cases) - 1 if resource in tables.overlapping_pools else 0
            spare = tables.capacity[resource] - self.load[resource]
            risky = spare <= others
            own = [(at[:, [k]] + a, at[:, [k]] + b) for r, k, a, b in uses if r == resource]
            reach = np.zeros(tables.size, bool)
            reach[min(a.min() for a, _ in own) : max(b.max() for _, b in own)] = True
            risky = (risky & reach) | (spare < 0)
            # One safe minute after each risky stretch is enough to keep stretches apart.
            minutes = np.flatnonzero(risky | np.roll(risky, 1)).astype(np.int32)
            added = np.zeros((len(starts), len(minutes)), np.int16)
            for begin, end in own:
                added += (begin <= minutes) & (minutes < end)
            over = added > spare[minutes]
            movable = (self.load[resource] > tables.fixed_load[resource])[minutes]
            stretch = np.cumsum(~over, axis=1, dtype=np.int16) + 1
            last = np.maximum.accumulate(stretch * (over & ((added > 0) | movable)), axis=1)
            count += np.count_nonzero(np.diff(last, axis=1, prepend=0), axis=1)
        return count

    @cached_property
    def _stretches(self) -> tuple[Array, Array, Array]:
        return self.tables.blocking_stretches(self.load)

    def crowding_cost(self, case: int, starts: Array) -> Array:
        """What the case would add to the crowding penalties of all pools."""
        at, cost = starts - self.tables.origin, np.zeros(len(starts))
        held = dict.fromkeys(self.tables.crowded, 0)
        for resource, begin, end in self.tables.uses[case]:
            if resource in held:
                sums = self.crowding(resource, held[resource])
                cost += sums[at + end] - sums[at + begin]
                held[resource] += 1
        return cost

    def swaps(self, case: int, starts: Array) -> Array:
        """How many interchanges the case would make with the placed cases of its room."""
        tables, count = self.tables, np.zeros(len(starts), int)
        members = tables.members[tables.room[case]]
        for other in members[self.starts[members] != OUT].tolist():
            if ahead := tables.reference[other] - tables.reference[case]:
                count += starts > self.starts[other] if ahead > 0 else starts < self.starts[other]
        return count

    @cached_property
    def _last_needing(self) -> Array:
        """Row k, column m: the end of the last minute up to m with a load of k or more."""
        tables = self.tables
        needing = self.load[tables.radiology] >= np.arange(tables.technicians + 1)[:, None]
        ends = np.arange(1, tables.size + 1)
        return np.maximum.accumulate(needing * ends, axis=1)

    def _present(self, ends: Array) -> Array:
        offset = self.tables.origin - self.tables.technicians_due
        return np.asarray(np.maximum(ends + offset, 0) * (ends > 0))

    @cached_property
    def presence(self) -> Array:
        """The minutes for which each X-ray technician is present."""
        return self._present(self._last_needing[1:, -1])

    def presence_with(self, case: int, starts: Array) -> Array:
        """`presence` once this X-ray case is added, with a row for each start."""
        at = starts - self.tables.origin
        ends = self._last_needing[:-1, at + self.tables.procedure_end[case] - 1].T
        return np.maximum(self._present(ends * (ends > at[:, None])), self.presence)

    @cached_property
    def late_tissue(self) -> tuple[int, int]:
        return self.tables.late_tissue(self.starts)

    def lateness(self, case: int, starts: Array) -> Array:
        """The minutes by which the case's tissue would arrive after pathology closes."""
        tables = self.tables
        arrives: Array = starts + tables.procedure_end[case]
        return (arrives - tables.site.pathology.closes).clip(0)

    def needs_technician(self, case: int) -> bool:
        return self.tables.slots[case].case.xray and self.tables.procedure_end[case] > 0

    def department_cost(self, case: int, starts: Array) -> Array | float:
        """What the case would add to the radiology and pathology penalties."""
        tables, site = self.tables, self.tables.site
        cost: Array | float = 0.0
        if self.needs_technician(case):
            present = self.presence_with(case, starts).sum(axis=1)
            cost += radiology_cost(site, present, tables.xray_work)
            cost -= radiology_cost(site, self.presence.sum(), tables.xray_work)
        if tables.slots[case].case.tissue:
            (latest, count), late = self.late_tissue, self.lateness(case, starts)
            cost += pathology_cost(site, np.maximum(late, latest), count + (late > 0))
            cost -= pathology_cost(site, latest, count)
        return cost
