"""A schedule as it is drawn: as booked, or where the start rule will really put each case."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ortui._domain.events.decisions import adopt, after
from ortui._domain.schedule.resources_in_use import Wait
from ortui._domain.schedule.start_rule import Projection, project
from ortui._domain.schedule.view import View
from ortui._scoring.score import Score, Violation, score, score_all


@dataclass(frozen=True, eq=False)
class DrawnSchedule:
    """A scored schedule, with the times at which its cases are drawn."""

    booked: Score
    """What totals and penalties are quoted from."""
    drawn: Score
    """What bars, loads and minutes are taken from."""
    conflicts: list[Violation]
    """Those of `drawn` that are worth a mark."""
    waits: Mapping[str, Wait] = field(default_factory=dict)

    @property
    def view(self) -> View:
        return self.drawn.view

    @cached_property
    def marked(self) -> frozenset[str]:
        return frozenset(name for each in self.conflicts for name in self.drawn.cases_in(each))


def as_booked(booked: Score) -> DrawnSchedule:
    """Draw each case at its scored start."""
    return DrawnSchedule(booked, booked, booked.conflicts)


def as_it_will_go(booked: Score) -> DrawnSchedule:
    """Draw each waiting case where the start rule puts it. Only a timed view differs."""
    view = booked.view
    if not view.timed:
        return as_booked(booked)
    if booked.starts != view.in_force:
        view = after(view, adopt(view, booked.starts, also=view.queues))
    projection = project(view)
    drawn = booked if projection.starts == booked.starts else score(view, projection.starts)
    return _projected(booked, drawn, projection)


def drawn_schedule_of(view: View) -> DrawnSchedule:
    """`as_it_will_go(score(view))` at a time of day, in one pass of the scorer instead of two."""
    projection = project(view)
    booked, drawn = score_all(view, [view.in_force, projection.starts])
    return _projected(booked, drawn, projection)


def _projected(booked: Score, drawn: Score, projection: Projection) -> DrawnSchedule:
    """Mark only the conflicts that waiting cannot settle, and that still lie ahead."""
    now = drawn.view.now
    left = [v for v in drawn.conflicts if v.blocking and (v.rule == "deadline" or v.end > now)]
    return DrawnSchedule(booked, drawn, left, projection.waits)
