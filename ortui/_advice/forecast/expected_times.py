"""The one source of every time that is shown for something which has not happened yet.

Each time is a median of the futures. Its range, and any chance, come from the same futures.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ortui._advice.forecast.futures import Futures
from ortui._advice.forecast.past_days import ForecastBasis
from ortui._advice.forecast.play_futures import play
from ortui._advice.forecast.sampled_times import SampledTimes, median_of
from ortui._advice.forecast.waits import waits_in
from ortui._domain.events.decisions import room_order
from ortui._domain.model.clock import WallClock, hhmm_or_none, start_json
from ortui._domain.model.delay_model import Delays
from ortui._domain.schedule.resources_in_use import Wait
from ortui._domain.schedule.room_queue import RoomOrders
from ortui._domain.schedule.shared_resources import Resource
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View
from ortui._planning.costs.tables import Array

SMALL_SHIFT = 5
"""A change in one room moves other rooms' medians by less, through the emergencies to come."""


class TimeRange(NamedTuple):
    """It holds the middle 80% of the futures."""

    earliest: int
    latest: int

    @classmethod
    def of(cls, by_future: Array) -> "TimeRange":
        ordered = np.sort(by_future)
        outside = len(ordered) // 10
        return cls(int(ordered[outside]), int(ordered[-1 - outside]))

    def show(self, clock: WallClock) -> str:
        return f"{clock.show(self.earliest)}-{clock.show(self.latest)}"


class RoomEndForecast(NamedTuple):
    """What stands beside `ExpectedTimes.room_end`."""

    range: TimeRange
    overtime: float
    """The share of futures with any."""


@dataclass(frozen=True, eq=False)
class ExpectedTimes:
    view: View
    """Each slot has its expected start and duration. Blocked and unplaced cases have no slot."""
    sampled: SampledTimes | None = None
    """None where the times are only bookings or facts."""

    @property
    def basis(self) -> ForecastBasis | None:
        return self.sampled.futures.basis if self.sampled else None

    @property
    def delays(self) -> Delays:
        return self.basis.delays if self.basis else Delays()

    @property
    def usual_turnover(self) -> int:
        return self.delays.usual_turnover(self.view.site.timing.turnover)

    def start(self, case: str) -> int | None:
        """None if it is cancelled, blocked or unplaced, or can never start."""
        slot = self.view.slots.get(case)
        if slot is None or (self.sampled and case in self.sampled.never_start):
            return None
        return slot.start

    def end(self, case: str) -> int | None:
        start = self.start(case)
        return None if start is None else start + self.view.slots[case].duration

    def start_range(self, case: str) -> TimeRange | None:
        """None where `start` is. For a case that has started, both ends are its start."""
        start = self.start(case)
        if start is None:
            return None
        if self.sampled is None:
            return TimeRange(start, start)
        return TimeRange.of(self.sampled.starts_of(case))

    def room_end(self, room: str) -> int | None:
        """When the room's last case ends; None if it has none."""
        slots = self.view.by_room[room]
        return max((slot.end for slot in slots if slot.start is not None), default=None)

    def overtime(self, room: str) -> int:
        """Minutes from the room's closing to the end of its last case, or 0."""
        return max((self.room_end(room) or 0) - self.view.day.room(room).close, 0)

    def room_free_for(self, slot: Slot) -> int:
        """When a waiting case's room has had the least turnover after the case ahead of it."""
        room = slot.case.room
        queue = self.view.queues[room]
        place = queue.index(slot.id)
        if place == 0:
            return self.view.free[room]
        return self.view.slots[queue[place - 1]].end + self.view.site.timing.turnover

    def chance_of_work_after(self, room: str, minute: int) -> float:
        """The share of futures in which one of the room's cases ends later than this."""
        if room in self._room_ends_by_future:
            return float((self._room_ends_by_future[room] > minute).mean())
        return float((self.room_end(room) or 0) > minute)

    @cached_property
    def room_forecasts(self) -> Mapping[str, RoomEndForecast]:
        """By room with work left, in the rooms' order."""
        forecasts = {}
        for room, ends in self._room_ends_by_future.items():
            overtime = self.chance_of_work_after(room, self.view.day.room(room).close)
            forecasts[room] = RoomEndForecast(TimeRange.of(ends), overtime)
        return forecasts

    @cached_property
    def _room_ends_by_future(self) -> dict[str, Array]:
        ends = {}
        for room, slots in self.view.by_room.items():
            unfinished = [slot for slot in slots if _is_unfinished(slot)]
            if unfinished and self.sampled:
                last = max(unfinished, key=lambda slot: slot.end)
                ends[room] = self.sampled.ends_of(last.id)
        return ends

    @cached_property
    def waits(self) -> Mapping[str, Wait]:
        """By case: what it waits for, if that is more than its turn in its room's order."""
        return waits_in(self.view, self.sampled) if self.sampled else {}

    def to_json(self) -> dict[str, dict[str, str | None]]:
        """By case that is running or waiting."""
        document = {}
        for case in self.view.day.cases:
            if case.cancelled is not None or case.actual_end is not None:
                continue
            earliest, latest = self.start_range(case.id) or (None, None)
            document[case.id] = {
                "room": case.room or None,
                "start": start_json(self.start(case.id)),
                "end": hhmm_or_none(self.end(case.id)),
                "earliest": start_json(earliest),
                "latest": start_json(latest),
            }
        return document

    def starts_with_enough(self, resource: Resource, room: str) -> list[int]:
        """By place in the room's order: about when it would start if none waited for `resource`."""
        queue = self.view.queue(room)
        if not (self.sampled and queue):
            return [slot.position for slot in queue]
        waited = np.cumsum([self.sampled.waited_for(resource, slot) for slot in queue], axis=0)
        starts = np.array([self.sampled.starts_of(slot.id) for slot in queue])
        sooner = median_of(starts - waited).tolist()
        due = [min(max(slot.intended, slot.earliest), slot.position) for slot in queue]
        return list(map(max, sooner, due))


def _is_unfinished(slot: Slot) -> bool:
    return slot.start is not None and (slot.in_progress or not slot.fixed)


def expected_times(view: View, basis: ForecastBasis) -> ExpectedTimes:
    """Play a view's room orders in its futures. Only a view at a time of day has any."""
    if not view.timed:
        return ExpectedTimes(view)
    futures = Futures(view, basis)
    orders = orders_of(view)
    played = play(futures, [orders], range(futures.count))
    return expected_times_of(view, SampledTimes(futures, played, 0, orders))


def orders_of(view: View) -> RoomOrders:
    """With the not-before times just as they are stored, which is what a room will go by."""
    return {room: room_order(view.queue(room), keep_spacing=True) for room in view.queues}


def expected_times_of(view: View, sampled: SampledTimes) -> ExpectedTimes:
    """For a view whose orders have already been played."""
    starts = median_of(sampled.starts).tolist()
    ends = median_of(sampled.ends).tolist()
    slots = dict(view.slots)
    free = dict.fromkeys(view.free, view.now)
    for name, slot in view.slots.items():
        if _is_unfinished(slot):
            number = sampled.futures.number[name]
            start = starts[number]
            minutes = ends[number] - start
            slot = slot.changed(view.day, slot.case, start, minutes)
            slots[name] = slot
        if slot.fixed and slot.start is not None:
            room = slot.case.room
            free[room] = max(free[room], slot.end + view.site.timing.turnover)
    return ExpectedTimes(replace(view, slots=slots, free=free), sampled)
