"""One day under one policy, and what is reported of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ortui._advice.explain.instructions import InstructionKind
from ortui._advice.forecast.past_days import PastDays, learn_from_days
from ortui._domain.events.day_record import DayRecord
from ortui._domain.model.clock import hhmm
from ortui._domain.schedule.view import NamedView, finished_view
from ortui._scoring.score import Score, score
from ortui._simulation.engine import play_out
from ortui._simulation.kept_delays import KeptDelays
from ortui._simulation.policies import Coordinator, GivenInstruction, PolicyChoice
from ortui._storage.days.earlier_days import EarlierDays


@dataclass(frozen=True)
class Run:
    """A finished day's score, and what its policy changed and told people."""

    score: Score
    changes: int = 0
    told: Sequence[GivenInstruction] = ()

    def measures(self) -> dict[str, float]:
        score, view = self.score, self.score.view
        started = [slot for slot in view.slots.values() if slot.start is not None]
        delays = [(s.case.emergency, max(s.position - s.case.reference, 0)) for s in started]
        past = ((score.room_end(room.id) or 0) - room.close for room in view.day.rooms)
        return {
            "total": score.total,
            "total without cancellations": score.total - score.cancellation_cost,
            **{name: score.penalties[name] for name in view.site.stakeholders},
            "cancellations": score.cancelled,
            "overtime minutes": sum(max(minutes, 0) for minutes in past),
            "elective waiting minutes": sum(minutes for urgent, minutes in delays if not urgent),
            "emergency waiting minutes": sum(minutes for urgent, minutes in delays if urgent),
            "missed deadlines": score.counts["deadline"],
            "violations": len(score.violations),
            "changes": self.changes,
            "instructions": len(self.told),
            "instructions beyond placings": sum(
                each.instruction.kind is not InstructionKind.PLACE for each in self.told
            ),
            "reversals": sum(each.reversal for each in self.told),
        }

    def to_json(self) -> dict[str, Any]:
        day = self.score.view.day
        rooms = {case.id: case.room for case in day.cases}
        return self.score.to_json() | {
            "rooms": rooms,
            "changes": self.changes,
            "instructions": [
                {"at": hhmm(each.at), **each.instruction.to_json()} for each in self.told
            ],
            "date": str(day.date),
        }


def simulate(history: DayRecord, choice: PolicyChoice, earlier: EarlierDays = list) -> Run:
    """Play a day under a policy, and score it. The `earlier` days are read only if needed."""
    if choice.name == "recorded":
        return Run(score(history.view(NamedView.REALISED)))
    learns = choice.forecasts or choice.delays
    return simulate_after(learn_from_days(earlier()) if learns else PastDays(), history, choice)


def simulate_after(past_days: PastDays, history: DayRecord, choice: PolicyChoice) -> Run:
    """The same, given what the earlier days taught."""
    coordinator = Coordinator(choice, past_days)
    delays = KeptDelays(history.merged(), past_days.delays) if choice.delays else None
    played = play_out(history, coordinator if choice.acts else None, delays)
    return Run(score(finished_view(played.merged())), coordinator.changes, coordinator.told)
