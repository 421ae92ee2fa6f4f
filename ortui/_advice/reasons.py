"""Why one plan is better than another, in minutes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ortui._advice.forecast import Forecast
from ortui._advice.plans import Plan
from ortui._domain.day import room_name
from ortui._planning.costs.tables import Array

ROUNDING = 5
"""A forecast is told to this many minutes."""


class Effect(NamedTuple):
    gain: float
    words: str
    case: str | None = None
    """Set if it is about one case's start."""


def _about(minutes: float) -> int:
    return round(minutes / ROUNDING) * ROUNDING


class Difference:
    """What a move about one case changes, over the same futures.

    Its gain is over the rest of the advice without it. The times that it is said to improve on are
    those of the plan in force, which is what people know.
    """

    def __init__(self, forecast: Forecast, without: Plan, with_it: Plan, name: str) -> None:
        self.forecast, self.futures, self.name = forecast, forecast.futures, name
        self.show = forecast.view.day.clock.show
        self.found = forecast.outcomes([without, with_it, forecast.planner.in_force])

    def _saved(self, values: Array) -> Array:
        means = self.found.by_plan(values).mean(axis=-1)
        return np.asarray(means[..., 0] - means[..., 1])

    def _likely(self, times: Array) -> tuple[int, int]:
        """As things stand, and with the move."""
        _, with_it, in_force = np.median(self.found.by_plan(times), axis=-1).tolist()
        return _about(in_force), _about(with_it)

    @property
    def gain(self) -> float:
        return float(self._saved(self.forecast.cost_of(self.found)))

    @property
    def minute(self) -> int:
        """When the case is likely to start."""
        return self._likely(self.found.starts[self.futures.number[self.name]])[1]

    @property
    def start(self) -> str:
        return self.show(self.minute)

    def reason(self, *, with_start: bool = False, makes_way_for: str | None = None) -> str:
        """The effect that gains most. `with_start` says when the case starts, whatever else."""
        effects = [*self._starts(), *self._room_ends(), *self._departments()]
        best = max((e for e in effects if e.gain > 0), key=lambda e: e.gain, default=None)
        if makes_way_for and (best is None or best.gain < self.gain / 3):
            return f"it makes way for {makes_way_for}, and should start about {self.start}"
        if best is None:
            return f"it should start about {self.start}"
        if with_start and best.case != self.name:
            return f"it should start about {self.start}, and {best.words}"
        return best.words

    def _starts(self) -> Iterator[Effect]:
        found, futures = self.found, self.futures
        missing = self._saved(self.forecast.deadline_costs(found))
        gains = self._saved(found.waiting_costs[: futures.waiting]) + missing
        for case in np.flatnonzero(gains > 0).tolist():
            slot, (before, after) = futures.slots[case], self._likely(found.starts[case])
            if after < before:
                who = "it" if slot.id == self.name else slot.id
                words = f"{who} then starts about {self.show(after)}, not {self.show(before)}"
                if slot.case.deadline is not None and missing[case] > 0:
                    words += f" (deadline {self.show(slot.case.deadline)})"
                yield Effect(float(gains[case]), words, slot.id)
        to_come = slice(futures.known, futures.nobody)
        if (minutes := _about(self._saved(found.shifts[to_come].sum(axis=0)).item())) > 0:
            gain = float(self._saved(found.waiting_costs[to_come].sum(axis=0)))
            yield Effect(gain, f"emergencies still to come then wait about {minutes} min less")

    def _room_ends(self) -> Iterator[Effect]:
        found = self.found
        gains = self._saved(found.overtime_costs)
        for room, number in self.futures.rooms.items():
            if gains[number] > 0:
                before, after = self._likely(found.known_end(number))
                if 0 < after < before:
                    ends = f"then ends about {self.show(after)}, not {self.show(before)}"
                    yield Effect(float(gains[number]), f"{room_name(room)} {ends}")

    def _departments(self) -> Iterator[Effect]:
        found = self.found
        for pool in (pool for pool in self.futures.spans if pool.crowding):
            cost, minutes = found.crowding_cost(pool), found.crowded_minutes(pool)
            yield from self._saving(
                cost, minutes, f"{pool.label} is then crowded for about", "less"
            )
        late = found.tissue_lateness.max(axis=0, initial=0)
        yield from self._saving(
            found.pathology_cost, late, "pathology can then finish about", "sooner"
        )
        staying = found.technician_minutes
        yield from self._saving(
            found.radiology_cost, staying, "radiology can then leave about", "sooner"
        )

    def _saving(self, cost: Array, minutes: Array, what: str, how: str) -> Iterator[Effect]:
        if (saved := _about(self._saved(minutes).item())) > 0:
            yield Effect(float(self._saved(cost)), f"{what} {saved} min {how}")
