"""A schedule as it is shown: at its expected times, or as booked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from ortui._advice.forecast.expected_times import ExpectedTimes, expected_times
from ortui._advice.forecast.past_days import PastDays, basis_of
from ortui._domain.events.decisions import adopt, after, changes
from ortui._domain.schedule.resources_in_use import Wait
from ortui._domain.schedule.view import View
from ortui._reports.double_bookings import DoubleBooking, double_bookings
from ortui._reports.expected_score import expected_score
from ortui._scoring.score import Score, Violation


@dataclass(frozen=True, eq=False)
class DrawnSchedule:
    """A scored schedule, with the times at which its cases are shown."""

    booked: Score
    """What totals and penalties are quoted from."""
    times: ExpectedTimes
    """What every start and end is taken from."""
    drawn: Score
    """The loads and minutes of `times`. Its penalties are never shown."""
    conflicts: list[Violation]
    """Those of `drawn` that are worth a mark."""

    @property
    def view(self) -> View:
        """Each slot has the start and duration that are shown."""
        return self.times.view

    @property
    def waits(self) -> Mapping[str, Wait]:
        return self.times.waits

    @cached_property
    def double_bookings(self) -> list[DoubleBooking]:
        return double_bookings(self.booked.view)

    @cached_property
    def marked(self) -> frozenset[str]:
        """The cases that break a rule, or are booked at the same time as another."""
        breaking = (name for each in self.conflicts for name in self.drawn.cases_in(each))
        return frozenset(breaking).union(*(each.cases for each in self.double_bookings))


def as_booked(booked: Score) -> DrawnSchedule:
    """Show each case at its scored start, for its booked duration."""
    times = ExpectedTimes(booked.view.with_starts(booked.starts))
    return DrawnSchedule(booked, times, booked, booked.conflicts)


def expected_in(view: View, past_days: PastDays) -> ExpectedTimes:
    """The expected times of a view, on what these earlier days and the view itself teach."""
    return expected_times(view, basis_of(view, past_days))


def as_expected(
    booked: Score, past_days: PastDays, instead_of: View | None = None
) -> DrawnSchedule:
    """Show a schedule at the times that would be expected with it in force.

    Only a view at a time of day has expected times. For a search's result that may move cases to
    other rooms, `instead_of` is the view that was searched.
    """
    if not booked.view.timed:
        return as_booked(booked)
    view = instead_of or booked.view
    if changes(view, booked.starts, booked.view):
        view = after(view, adopt(view, booked.starts, booked.view))
    return drawn_at(booked, expected_in(view, past_days))


def drawn_at(booked: Score, times: ExpectedTimes) -> DrawnSchedule:
    drawn = expected_score(times)
    return DrawnSchedule(booked, times, drawn, drawn.conflicts)


def so_far(booked: Score) -> DrawnSchedule:
    """Only what has happened, for while the expected times are not yet known."""
    view = booked.view
    slots = {
        name: replace(slot, duration=view.now - slot.position) if slot.in_progress else slot
        for name, slot in view.slots.items()
        if slot.fixed
    }
    past = replace(view, slots=slots, queues=dict.fromkeys(view.queues, ()))
    return DrawnSchedule(booked, ExpectedTimes(past), Score(past, past.in_force), [])
