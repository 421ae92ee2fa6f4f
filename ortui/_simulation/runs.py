"""One day under one policy, and what is reported of it."""

from dataclasses import dataclass
from typing import Any

from ortui._domain.decisions import after, changes
from ortui._domain.events import Event, Record
from ortui._domain.site import STAKEHOLDERS
from ortui._domain.view import Named, finished_view
from ortui._scoring.score import Score, score
from ortui._simulation.engine import Moment, play_out
from ortui._simulation.policies import PolicyChoice


@dataclass(frozen=True)
class Run:
    score: Score
    changes: int
    """Summed over decisions: the cases whose start in force, or room, each one changed."""

    def measures(self) -> dict[str, float]:
        score, view = self.score, self.score.view
        started = [slot for slot in view.slots.values() if slot.start is not None]
        delays = [(s.case.emergency, max(s.position - s.case.reference, 0)) for s in started]
        past = ((score.room_end(room.id) or 0) - room.close for room in view.day.rooms)
        return {
            "total": score.total,
            "total without cancellations": score.total - score.cancellation_cost,
            **{name: score.penalties[name] for name in STAKEHOLDERS},
            "cancellations": score.cancelled,
            "overtime minutes": sum(max(minutes, 0) for minutes in past),
            "elective waiting minutes": sum(minutes for urgent, minutes in delays if not urgent),
            "emergency waiting minutes": sum(minutes for urgent, minutes in delays if urgent),
            "missed deadlines": score.counts["deadline"],
            "violations": len(score.violations),
            "changes": self.changes,
        }

    def to_json(self) -> dict[str, Any]:
        day = self.score.view.day
        rooms = {case.id: case.room for case in day.cases}
        return self.score.to_json() | {
            "rooms": rooms,
            "changes": self.changes,
            "date": str(day.date),
        }


def simulate(history: Record, choice: PolicyChoice) -> Run:
    if choice.name == "recorded":
        return Run(score(history.view(Named.REALISED)), 0)
    policy, changed = choice.policy(), 0

    def counted(moment: Moment) -> list[Event]:
        nonlocal changed
        assert policy
        view, events = moment.view, list(policy(moment))
        for event in events:
            before, view = view, after(view, event)
            changed += len(changes(before, view.in_force, view))
        return events

    played = play_out(history, counted if policy else None)
    return Run(score(finished_view(played.merged())), changed)
