"""A schedule's score, with every violation and charge traced to its cases, resource and time."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import fsum
from typing import Any, NamedTuple

import polars as pl

from ortui._domain.model.clock import start_json
from ortui._domain.schedule import case_usage
from ortui._domain.schedule.shared_resources import Resource, pools
from ortui._domain.schedule.view import Schedule, View
from ortui._scoring import penalties, rules, schedule_frames


class Violation(NamedTuple):
    """A rule broken from `begin` to `end`. It is blocking if a movable case has a part in it."""

    rule: str
    resource: str
    begin: int
    end: int
    blocking: bool
    case: str | None = None
    """Set for the rules that count per case."""
    peak: int = 0
    capacity: int = 0


class Charge(NamedTuple):
    """One part of a stakeholder's penalty, before their priority is applied."""

    stakeholder: str
    cost: float
    begin: int
    end: int
    cases: tuple[str, ...]


class Load(NamedTuple):
    """How much of a resource is in use, and available, from `begin` to `end`."""

    begin: int
    end: int
    load: int
    capacity: int


@dataclass(frozen=True)
class Score:
    """One schedule of a view, with the rules that it breaks and the penalties that it incurs."""

    view: View = field(repr=False)
    starts: Schedule
    violations: list[Violation] = field(default_factory=list)
    charges: list[Charge] = field(default_factory=list, repr=False)
    loads: dict[str, list[Load]] = field(default_factory=dict, repr=False)
    """By `Pool.key`."""

    @cached_property
    def penalties(self) -> Mapping[str, float]:
        """Each stakeholder's summed charges, before priorities."""
        names = self.view.site.stakeholders
        return {n: fsum(c.cost for c in self.charges if c.stakeholder == n) for n in names}

    @property
    def cancelled(self) -> int:
        return sum(start is None for start in self.starts.values())

    @property
    def cancellation_cost(self) -> float:
        return self.cancelled * self.view.site.penalties.cancellation

    def weighted(self, stakeholder: str) -> float:
        return self.view.site.priorities.of(stakeholder) * self.penalties[stakeholder]

    @cached_property
    def total(self) -> float:
        """The penalties times their priorities, plus the cost of cancellations."""
        return fsum(map(self.weighted, self.penalties)) + self.cancellation_cost

    @property
    def blocking(self) -> int:
        return sum(violation.blocking for violation in self.violations)

    @property
    def counts(self) -> dict[str, int]:
        """The number of violations of each rule."""
        by_rule = Counter(violation.rule for violation in self.violations)
        return {rule: by_rule[rule] for rule in case_usage.rules(self.view.site)}

    @property
    def fallback_rank(self) -> tuple[int, int, float]:
        """Minutes past deadlines, blocking violations, total: lower is better, in that order."""
        late = sum(v.end - v.begin for v in self.violations if v.rule == "deadline" and v.blocking)
        return late, self.blocking, round(self.total, 6)

    @property
    def conflicts(self) -> list[Violation]:
        """The violations that matter now: blocking ones first, then those still ahead."""
        now = self.view.now
        current = (v for v in self.violations if v.blocking or v.end > now)
        return sorted(current, key=lambda v: (v.rule != "deadline", not v.blocking, v.begin))

    def peak(self, pool: str, since: int = 0) -> int:
        """The pool's highest load after the minute `since`."""
        return max((s.load for s in self.loads.get(pool, ()) if s.end > since), default=0)

    def room_end(self, room: str) -> int | None:
        """When the room's last case ends, or None if it has none."""
        placed = ((self.starts[s.id], s.duration) for s in self.view.by_room[room])
        return max((start + length for start, length in placed if start is not None), default=None)

    def cases_in(self, item: Violation | Charge) -> tuple[str, ...]:
        """The cases behind a violation or a charge."""
        if isinstance(item, Charge):
            if item.cases:
                return item.cases
            resource = Resource(item.stakeholder)
        elif item.case:
            return (item.case,)
        else:
            resource = Resource(item.rule, item.resource)
        held = self._holders.get(resource, ())
        return tuple(dict.fromkeys(n for a, b, n in held if a < item.end and b > item.begin))

    @cached_property
    def _holders(self) -> dict[Resource, list[tuple[int, int, str]]]:
        held: dict[Resource, list[tuple[int, int, str]]] = {}
        for name, slot in self.view.slots.items():
            if (start := self.starts[name]) is not None:
                for resource, begin, end in case_usage.uses(slot, self.view.site):
                    held.setdefault(resource, []).append((start + begin, start + end, name))
        return {resource: sorted(periods) for resource, periods in held.items()}

    def to_json(self) -> dict[str, Any]:
        return {
            "total": self.total,
            "cancelled": self.cancelled,
            "blocking": self.blocking,
            "penalties": dict(self.penalties),
            "violations": self.counts,
            "starts": {n: start_json(s) for n, s in self.starts.items()},
        }


def score(view: View, schedule: Schedule | None = None) -> Score:
    """Score the schedule in force, with the starts in `schedule` put in its place."""
    return score_all(view, [schedule or {}])[0]


def score_all(view: View, schedules: Sequence[Schedule]) -> list[Score]:
    """Score several schedules in one pass, as `score` does each."""
    scores = [Score(view, {**view.in_force, **schedule}) for schedule in schedules]
    frames = schedule_frames.build(view, [each.starts for each in scores])
    keys = [pool.key for pool in pools(view.site)]
    pooled = frames.loads.lazy().filter(pl.col("resource") < len(keys))
    queries = [rules.over_capacity(frames), rules.mistimed(frames), penalties.charges(frames)]
    over, mistimed, charges, loads = (
        query.collect(engine="in-memory") for query in (*queries, pooled)
    )
    names = list(view.slots)
    for number, case, rule, begin, end, blocking in mistimed.iter_rows():
        scores[number].violations.append(Violation(rule, "", begin, end, blocking, names[case]))
    for number, resource, begin, end, peak, capacity, blocking in over.iter_rows():
        rule, name = frames.resources[resource]
        violation = Violation(rule, name, begin, end, blocking, None, peak, capacity)
        scores[number].violations.append(violation)
    for number, cost, begin, end, cases, stakeholder in charges.iter_rows():
        behind = tuple(names[case] for case in cases)
        scores[number].charges.append(Charge(stakeholder, cost, begin, end, behind))
    for number, resource, begin, load, _, capacity, end in loads.iter_rows():
        stretches = scores[number].loads.setdefault(keys[resource], [])
        stretches.append(Load(begin, end, load, capacity))
    return scores
