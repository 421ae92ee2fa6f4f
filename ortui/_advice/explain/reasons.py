"""Why a move is worth making, in minutes."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ortui._advice.forecast.forecast import Forecast
from ortui._advice.forecast.future_costs import Outcomes
from ortui._domain.model.room import room_name
from ortui._domain.schedule.room_queue import RoomOrders
from ortui._planning.costs.tables import Array

ROUNDING = 5
"""A forecast is told to this many minutes."""
USUALLY = 0.6
"""What happens in this share of the futures is told as what will happen."""

_FOLLOWED, _IN_FORCE = range(2)


class Effect(NamedTuple):
    """One benefit of a move: its gain in points, and the words for it."""

    gain: float
    words: str
    case: str | None = None
    """Set if it is about one case's start."""


def _about(minutes: float) -> int:
    return round(minutes / ROUNDING) * ROUNDING


def move_effects(
    forecast: Forecast, followed: RoomOrders, without: Mapping[str, RoomOrders], now: int
) -> dict[str, "MoveEffects"]:
    """By case: what its move adds to the `followed` plan. `without` has the plan lacking it."""
    outcomes = forecast.outcomes([followed, forecast.in_force, *without.values()])
    return {
        name: MoveEffects(forecast, outcomes, name, k, now) for k, name in enumerate(without, 2)
    }


class MoveEffects:
    """What one move changes across the futures, and the words for its reason.

    Its gain is over the rest of the advice without it. The times that it is said to improve on are
    those in force, which people know.
    """

    def __init__(
        self, forecast: Forecast, outcomes: Outcomes, name: str, without: int, now: int
    ) -> None:
        self.forecast, self.futures, self.outcomes = forecast, forecast.futures, outcomes
        self.name, self.without, self.now = name, without, now
        self.show = forecast.view.day.clock.show

    def _saved(self, values: Array) -> Array:
        """The mean amount by which the move lowers these values."""
        by_plan = self.outcomes.by_plan(values)
        saved = by_plan[..., self.without, :] - by_plan[..., _FOLLOWED, :]
        return np.asarray(saved.mean(axis=-1))

    def _likely(self, times: Array) -> tuple[int, int]:
        """The median time, rounded: as things stand, and with the advice followed."""
        before, after = np.median(self.outcomes.by_plan(times)[[_IN_FORCE, _FOLLOWED]], axis=-1)
        return _about(float(before)), _about(float(after))

    @property
    def _own_starts(self) -> Array:
        return np.asarray(self.outcomes.starts[self.futures.number[self.name]])

    @cached_property
    def gain(self) -> float:
        return float(self._saved(self.forecast.cost_of(self.outcomes)))

    @property
    def start(self) -> int:
        """When the case is likely to start."""
        return self._likely(self._own_starts)[1]

    def _when(self, minute: int) -> str:
        """Word a time. The futures are as of the last check, so it may have passed."""
        return "now" if minute <= self.now else f"about {self.show(minute)}"

    def just_start(self) -> str:
        return f"it should start {self._when(self.start)}"

    def reason(self, *, with_start: bool = False, makes_way_for: str | None = None) -> str:
        """Word the effect that gains most. `with_start` also says when the case starts."""
        effects = [*self._starts(), *self._room_ends(), *self._departments()]
        best = max((e for e in effects if e.gain > 0), key=lambda e: e.gain, default=None)
        if makes_way_for and (best is None or best.gain < self.gain / 3):
            return f"it makes way for {makes_way_for}, and {self.just_start()}"
        if best is None:
            return self.just_start()
        if with_start and best.case != self.name:
            return f"{self.just_start()}, and {best.words}"
        return best.words

    def head_start(self) -> str:
        """The reason to send for a case early, which only helps if its room is free by then."""
        starts = self.outcomes.by_plan(self._own_starts)
        saved = starts[self.without] - starts[_FOLLOWED]
        chance = float((saved > 0).mean())
        if not 0.05 < chance < USUALLY:
            return self.reason()
        minutes = max(_about(float(saved[saved > 0].mean())), ROUNDING)
        odds = f"a {round(chance * 10)} in 10 chance"
        return f"its room may be free early ({odds}), and it then starts about {minutes} min sooner"

    def _starts(self) -> Iterator[Effect]:
        outcomes, futures = self.outcomes, self.futures
        missing = self._saved(self.forecast.deadline_costs(outcomes))
        gains = self._saved(outcomes.waiting_costs[: futures.waiting]) + missing
        for case in np.flatnonzero(gains > 0).tolist():
            slot, (before, after) = futures.slots[case], self._likely(outcomes.starts[case])
            if max(after, self.now) < before:
                who = "it" if slot.id == self.name else slot.id
                words = f"{who} then starts {self._when(after)}, not {self.show(before)}"
                if slot.case.deadline is not None and missing[case] > 0:
                    words += f" (deadline {self.show(slot.case.deadline)})"
                yield Effect(float(gains[case]), words, slot.id)
        to_come = slice(futures.known, futures.nobody)
        cost, minutes = (
            outcomes.waiting_costs[to_come].sum(axis=0),
            outcomes.shifts[to_come].sum(axis=0),
        )
        yield from self._saving(cost, minutes, "emergencies still to come then wait about", "less")

    def _room_ends(self) -> Iterator[Effect]:
        outcomes = self.outcomes
        gains = self._saved(self.forecast.overtime_costs(outcomes))
        for room, number in self.futures.rooms.items():
            if gains[number] > 0:
                before, after = self._likely(outcomes.known_end(number))
                if 0 < after < before:
                    ends = f"then ends about {self.show(after)}, not {self.show(before)}"
                    yield Effect(float(gains[number]), f"{room_name(room)} {ends}")

    def _departments(self) -> Iterator[Effect]:
        outcomes = self.outcomes
        for pool in (pool for pool in self.futures.spans if pool.crowding):
            cost, minutes = outcomes.crowding_cost(pool), outcomes.crowded_minutes(pool)
            yield from self._saving(
                cost, minutes, f"{pool.label} is then crowded for about", "less"
            )
        cost, minutes = outcomes.pathology_cost, outcomes.tissue_lateness.max(axis=0, initial=0)
        yield from self._saving(cost, minutes, "pathology can then finish about", "sooner")
        cost, minutes = outcomes.radiology_cost, outcomes.technician_minutes
        yield from self._saving(cost, minutes, "radiology can then leave about", "sooner")

    def _saving(self, cost: Array, minutes: Array, what: str, how: str) -> Iterator[Effect]:
        if (saved := _about(float(self._saved(minutes)))) > 0:
            yield Effect(float(self._saved(cost)), f"{what} {saved} min {how}")
