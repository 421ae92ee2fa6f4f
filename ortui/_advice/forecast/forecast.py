"""The forecast for one view: what plans cost in its sampled futures."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ortui._advice.forecast.future_costs import Outcomes
from ortui._advice.forecast.futures import Futures
from ortui._advice.forecast.past_days import PastDays, basis_of
from ortui._advice.forecast.timeline import Timeline
from ortui._domain.events.decisions import orders_in_force
from ortui._domain.model.site import STAKEHOLDERS, Priorities, Site
from ortui._domain.schedule.room_queue import RoomOrder, RoomOrders
from ortui._domain.schedule.view import View
from ortui._planning.costs.tables import Array

USUAL_CASES = 50
"""A larger day gets fewer trials. Work is limited by count, never by time, so advice repeats."""
MOST_WAITING = 500
"""With more waiting cases, trying moves takes minutes: emergencies are placed by rule of thumb."""

# In points at the default priorities; `point_value` scales them to a site's.
MISSED_DEADLINE = 20.0
LATE_MINUTE = 0.2
NEVER_STARTING = 20.0
EMERGENCY_HOUR = {9.0: 3.0, 13.0: 1.0}
"""Added to the penalties for an hour of an emergency's waiting, by how many ten rooms get a day.

Without it, emergencies pay for the electives' gains. Where they are many, they weigh enough by
number. Between these two it is interpolated."""
STILL_TO_COME = 0.5
"""The share of that for an emergency to come: a patient who is here comes first."""
USUAL_EMERGENCIES = 8.0
"""In ten rooms, where no earlier day says."""
LONG_OVERTIME = 90
"""A room that is likely to end this many minutes after closing is worth a warning."""


def point_value(site: Site) -> float:
    """What one point at the default priorities is at this site's."""
    own, usual = (sum(map(each.of, STAKEHOLDERS)) for each in (site.priorities, Priorities()))
    return max(own / usual, 0.01)


class Forecast:
    """Samples a view's futures once, and plays any plan (every room's order) out in them."""

    def __init__(self, view: View, past_days: PastDays, seed: int = 0) -> None:
        self.view = view
        self.in_force = orders_in_force(view)
        self.point_value = point_value(view.site)
        self.size = max(len(view.slots) / USUAL_CASES, 1)
        """How many times larger than usual the day is."""
        self.futures = Futures(view, basis_of(view, past_days), seed)
        self.too_large_to_search = self.futures.waiting > MOST_WAITING
        self.all_futures = range(self.futures.count)
        self.usual_emergencies = USUAL_EMERGENCIES
        """A day, in ten rooms."""
        if past_days.days:
            daily = len(past_days.emergencies) / past_days.days
            self.usual_emergencies = daily * 10 / max(len(view.day.rooms), 1)
        self._timelines: dict[tuple[RoomOrder, ...], Timeline] = {}

    @cached_property
    def _emergency_rates(self) -> Array:
        """By case: the points added for a minute of its waiting."""
        futures, number = self.futures, np.arange(self.futures.nobody + 1)
        hourly = np.interp(self.usual_emergencies, [*EMERGENCY_HOUR], [*EMERGENCY_HOUR.values()])
        here, to_come = (number < futures.waiting) & futures.emergency, number >= futures.known
        return np.asarray(hourly * (here + STILL_TO_COME * to_come) / 60)

    def outcomes(self, plans: Sequence[RoomOrders], which: range | None = None) -> Outcomes:
        """Play these plans in the futures numbered `which`, or in all of them."""
        return Outcomes(self.futures, plans, which or self.all_futures)

    def deadline_costs(self, outcomes: Outcomes) -> Array:
        """The charge for a missed deadline, by waiting case and row."""
        late = outcomes.lateness
        return np.asarray(self.point_value * (MISSED_DEADLINE * (late > 0) + LATE_MINUTE * late))

    def overtime_costs(self, outcomes: Outcomes) -> Array:
        """By room and row. Past its last step, the penalty goes on rising at its mean rate.

        Otherwise a room that is far over would take more cases for nothing, until next morning.
        """
        site = self.view.site
        if not site.penalties.assistants:
            return outcomes.overtime_costs
        last, cost = site.penalties.assistants[-1]
        rate = site.priorities.assistants * cost / max(last, 60)
        return np.asarray(outcomes.overtime_costs + rate * np.maximum(outcomes.overtime - last, 0))

    def cost_of(self, outcomes: Outcomes) -> Array:
        """By row: the total less past cancellations, plus the adviser's own charges."""
        broken = (
            self.deadline_costs(outcomes).sum(axis=0)
            + self.point_value * NEVER_STARTING * outcomes.stuck_cases
        )
        endless = (self.overtime_costs(outcomes) - outcomes.overtime_costs).sum(axis=0)
        waiting = self.point_value * (self._emergency_rates @ outcomes.shifts)
        return np.asarray(outcomes.total - outcomes.cancellation_cost + broken + endless + waiting)

    def costs(self, plans: Sequence[RoomOrders], which: range | None = None) -> Array:
        """The cost of each plan in each future, as an array by plan and future."""
        outcomes = self.outcomes(plans, which)
        return outcomes.by_plan(self.cost_of(outcomes))

    def timeline(self, plan: RoomOrders) -> Timeline:
        """When each case could well start and end under this plan. Cached."""
        if (key := tuple(plan.values())) not in self._timelines:
            self._timelines[key] = self._timeline(plan)
        return self._timelines[key]

    def _timeline(self, plan: RoomOrders) -> Timeline:
        futures, which = self.futures, self.all_futures[:64]
        outcomes, waiting = self.outcomes([plan], which), futures.waiting
        names = [slot.id for slot in futures.slots]
        starts = outcomes.starts[: futures.known]
        ends = starts + futures.real.duration[: futures.known, which]

        def early(times: Array) -> dict[str, int]:
            return dict(zip(names, np.sort(times)[:, len(which) // 4].tolist(), strict=True))

        early_ends, free = early(ends), dict(zip(futures.rooms, futures.open.tolist(), strict=True))
        timing, surgeons = self.view.site.timing, dict[str | None, int]()
        for slot in futures.slots[waiting:]:
            room, end = slot.case.room, early_ends[slot.id]
            free[room] = max(free[room], end + timing.turnover, self.view.now)
            if slot.in_progress and slot.case.surgeon and slot.case.no_bed is None:
                surgeons[slot.case.surgeon] = end - timing.reversal - timing.induction
        risky = np.flatnonzero((outcomes.lateness > 0).mean(axis=1) > 0.1)
        at_risk = frozenset(names[k] for k in risky)
        return Timeline(early(starts), early_ends, free, surgeons, at_risk)
