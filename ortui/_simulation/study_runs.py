"""The single solves and simulations that the studies are made of. Each returns plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from ortui._domain.events.day_record import DayRecord
from ortui._domain.schedule.view import At, NamedView, View, view_of
from ortui._planning.whole_day.best_so_far import Result
from ortui._planning.whole_day.mip.in_process import optimise_here
from ortui._planning.whole_day.problem import Limits, fresh
from ortui._scoring.score import score
from ortui._simulation.policies import PolicyChoice
from ortui._simulation.simulate_day import Run, simulate

Row = dict[str, Any]


def scenario(record: DayRecord, at: At) -> View:
    """The paper's view, which alone knows how long the running cases will really take."""
    if not isinstance(at, int):
        return record.view(at)
    truth, known = record.merged(), record.as_of(at).known_at(at)
    cases = (
        replace(case, estimate=truth.case(case.id).actual or case.estimate)
        if case.running
        else case
        for case in known.cases
    )
    return view_of(replace(known, cases=tuple(cases)), at)


@dataclass(frozen=True)
class Solve:
    """An experiment: optimise the whole day in one view."""

    at: At
    seconds: float
    step: int
    priorities: Mapping[str, float] = field(default_factory=dict)

    def __call__(self, record: DayRecord) -> Row:
        record = record.with_site(
            {"timing": {"step": self.step}, "priorities": {**self.priorities}}
        )
        view, planning = scenario(record, self.at), self.at is NamedView.PLAN
        view = fresh(view) if planning else view
        result = optimise_here(view, time_limit=self.seconds, limits=Limits(cancel=not planning))
        gap = 1 - (result.bound or 0) / result.score.total if result.score.total else 0
        return {
            "status": result.status,
            "seconds": result.seconds,
            "gap": gap,
            "before": Run(score(view), 0).measures(),
            "after": Run(result.score, 0).measures(),
            **_adjustments(result),
        }


def _adjustments(result: Result) -> Row:
    view, starts = result.score.view, result.score.starts
    waiting = [slot for slot in view.slots.values() if not slot.fixed]
    placed = {s.id: start for s in waiting if (start := starts[s.id]) is not None}
    shifts = [abs(placed[s.id] - s.position) for s in waiting if s.id in placed]
    exchanges, breaks = 0, []
    for queue in view.queues.values():
        kept = [name for name in queue if name in placed]
        exchanges += sum(placed[a] > placed[b] for k, a in enumerate(kept) for b in kept[k + 1 :])
        for a, b in pairwise(sorted(kept, key=placed.__getitem__)):
            idle = placed[b] - placed[a] - view.slots[a].duration - view.site.timing.turnover
            breaks += [idle] * (idle > 0)
    return {
        "waiting": len(waiting),
        "shifts": [minutes for minutes in shifts if minutes],
        "exchanges": exchanges,
        "cancels": len(waiting) - len(placed),
        "breaks": breaks,
    }


@dataclass(frozen=True)
class Play:
    """An experiment: simulate the day under one policy."""

    choice: PolicyChoice
    step: int | None = None

    def __call__(self, record: DayRecord) -> Row:
        if self.step:
            record = record.with_site({"timing": {"step": self.step}})
        return {"status": "feasible", "after": simulate(record, self.choice).measures()}


def perform(experiment: Solve | Play, record: DayRecord) -> Row:
    return experiment(record)
