"""The one expected cost: what plans cost in a view's futures."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ortui._advice.forecast.future_costs import Outcomes
from ortui._advice.forecast.futures import Futures
from ortui._advice.forecast.past_days import PastDays, basis_of
from ortui._advice.forecast.sampled_times import SampledTimes
from ortui._domain.model.site import STAKEHOLDERS, Priorities, Site
from ortui._domain.schedule.room_queue import RoomOrders
from ortui._domain.schedule.view import View
from ortui._planning.costs.tables import Array

USUAL_CASES = 50

# In points at the default priorities; `point_value` scales them to a site's.
MISSED_DEADLINE = 20.0
LATE_MINUTE = 0.2
NEVER_STARTING = 20.0
EMERGENCY_HOUR = {5.0: 4.0, 13.0: 1.0}
"""Added to the penalties for an hour of an emergency's waiting, by how many ten rooms get a day.

Without it, emergencies pay for the electives' gains. Where they are many, they weigh enough by
number. Between these two it is interpolated."""
USUAL_EMERGENCIES = 8.0
"""In ten rooms, where no earlier day says."""
LONG_OVERTIME = 90
"""A room that is likely to end this many minutes after closing is worth a warning."""


def point_value(site: Site) -> float:
    """What one point at the default priorities is at this site's."""
    own, usual = (sum(map(each.of, STAKEHOLDERS)) for each in (site.priorities, Priorities()))
    return max(own / usual, 0.01)


class PlayedPlan(NamedTuple):
    """One plan in every future. Its costs leave out calls, and the cancellations already made."""

    orders: RoomOrders
    sampled: SampledTimes
    starts: Array
    rooms: Array
    """Both by case, those to come included, and by future."""
    by_future: Array
    departments: Mapping[str, float]
    """Mean costs from the NumPy twin, which only choose what to say. See `scored_costs`."""
    charges: Mapping[str, float]

    @property
    def cost(self) -> float:
        return float(self.by_future.mean())


class Forecast:
    """Samples a view's futures once, and plays any plan (every room's order) out in them."""

    def __init__(self, view: View, past_days: PastDays, seed: int = 0) -> None:
        self.view = view
        self.point_value = point_value(view.site)
        self.size = max(len(view.slots) / USUAL_CASES, 1)
        """How many times larger than usual the day is."""
        self.futures = Futures(view, basis_of(view, past_days), seed)
        self.usual_emergencies = USUAL_EMERGENCIES
        """A day, in ten rooms."""
        if past_days.days:
            daily = len(past_days.emergencies) / past_days.days
            self.usual_emergencies = daily * 10 / max(len(view.day.rooms), 1)

    def outcomes(self, plans: Sequence[RoomOrders], which: range) -> Outcomes:
        """Play these plans in the futures numbered `which`."""
        return Outcomes(self.futures, plans, which)

    def cost_of(self, outcomes: Outcomes) -> Array:
        """By row: the stakeholders' costs, plus the charges."""
        return np.asarray(outcomes.stakeholders_cost + sum(self.charges(outcomes).values()))

    def charges(self, outcomes: Outcomes) -> dict[str, Array]:
        """By name and row: what the penalties alone would weigh too lightly."""
        late = outcomes.lateness
        deadlines = (MISSED_DEADLINE * (late > 0) + LATE_MINUTE * late).sum(axis=0)
        return {
            "emergency waiting": self.point_value * (self._emergency_rates @ outcomes.shifts),
            "missed deadlines": self.point_value * deadlines,
            "long overtime": self._long_overtime(outcomes),
            "no start": self.point_value * NEVER_STARTING * outcomes.stuck_cases,
        }

    @cached_property
    def _emergency_rates(self) -> Array:
        """By case: the points added for a minute of its waiting."""
        futures = self.futures
        hourly = np.interp(self.usual_emergencies, [*EMERGENCY_HOUR], [*EMERGENCY_HOUR.values()])
        rates = np.zeros(futures.nobody + 1)
        rates[: futures.waiting] = futures.emergency[: futures.waiting] * hourly / 60
        # Where those to come wait their turn, that is the hospital's way and no plan's doing.
        if futures.arrivals.room is None:
            rates[futures.known :] = hourly / 60
        return rates

    def _long_overtime(self, outcomes: Outcomes) -> Array:
        """Past its last step, the assistants' penalty goes on rising at its mean rate.

        Otherwise a room that is far over would take more cases for nothing, until next morning.
        """
        site = self.view.site
        last, cost = site.penalties.assistants[-1] if site.penalties.assistants else (0, 0)
        rate = site.priorities.assistants * cost / max(last, 60)
        return np.asarray(rate * np.maximum(outcomes.overtime - last, 0).sum(axis=0))

    def played(self, plans: Sequence[RoomOrders]) -> list[PlayedPlan]:
        """Each plan in every future. One that is given twice is played once."""
        distinct = {tuple(plan.values()): plan for plan in plans}
        count = self.futures.count
        outcomes = self.outcomes(list(distinct.values()), range(count))
        charges = self.charges(outcomes)
        by_future = outcomes.stakeholders_cost + sum(charges.values())

        found = {}
        for number, (key, orders) in enumerate(distinct.items()):
            rows = slice(number * count, (number + 1) * count)
            found[key] = PlayedPlan(
                orders=orders,
                sampled=SampledTimes(self.futures, outcomes.played, number, orders),
                starts=outcomes.starts[:, rows],
                rooms=outcomes.played.rooms[:, rows],
                by_future=by_future[rows],
                departments=_means(outcomes.department_costs, rows),
                charges=_means(charges, rows),
            )
        return [found[tuple(plan.values())] for plan in plans]


def _means(by_name: Mapping[str, Array], rows: slice) -> dict[str, float]:
    return {name: float(by_row[rows].mean()) for name, by_row in by_name.items()}
