"""A plan as every page and command shows it: its label, its instructions, and one total."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import fsum
from typing import Any

import numpy as np

from ortui._advice.explain.advised_instructions import instructions_for
from ortui._advice.explain.instructions import Instruction, InstructionKind
from ortui._advice.forecast.scored_costs import scored_costs
from ortui._advice.search.judge import Judge, Plan
from ortui._advice.search.moves import Moves
from ortui._domain.model.room import room_name

NOW = "Now"
CALLS = "calls"
_VERBS = {
    InstructionKind.HOLD: "Hold",
    InstructionKind.EARLY: "Early",
    InstructionKind.PLACE: "Place",
}


@dataclass(frozen=True, eq=False)
class Offer:
    judge: Judge
    plan: Plan
    given_label: str
    costs: Mapping[str, float]
    """Each stakeholder's weighted mean, and each charge."""
    usual_moves: Moves = ()
    """Those of the first plan on its page. Its label names what it does otherwise."""

    @property
    def expected_cost(self) -> float:
        return fsum(self.costs.values())

    @cached_property
    def instructions(self) -> tuple[Instruction, ...]:
        return instructions_for(self.judge, self.plan)

    @property
    def label(self) -> str:
        """The one that it was given, or else a few words on its main instruction."""
        if self.given_label:
            return self.given_label
        main, usual = self._main_instruction, self._usual_places
        if len(self.instructions) == 1 < len(usual) and (main.case, main.room) in usual:
            return f"Only {main.case}"
        more = " etc" if len(self.instructions) > 1 else ""
        if main.room != self.judge.view.day.case(main.case).room:
            return f"{main.case} to {room_name(main.room)}{more}"
        if main.kind in _VERBS:
            return f"{_VERBS[main.kind]} {main.case}{more}"
        sooner = main.start < (self.judge.present.times.start(main.case) or 0)
        return f"{main.case} {'sooner' if sooner else 'later'}{more}"

    @property
    def label_with_its_time(self) -> str:
        main = self._main_instruction
        return f"{main.case} at {self.judge.view.day.clock.show(main.start)}"

    @property
    def _usual_places(self) -> set[tuple[str, str]]:
        return {(move.case, move.room) for move in self.usual_moves}

    @property
    def _main_instruction(self) -> Instruction:
        usual = self._usual_places
        return max(
            self.instructions, key=lambda each: ((each.case, each.room) not in usual, each.gain)
        )

    @property
    def gain(self) -> float:
        """Over the present plan, with its calls paid for."""
        return self.judge.present.cost - self.plan.cost

    @property
    def gain_range(self) -> tuple[float, float]:
        """It holds the gain of the middle 80% of the futures."""
        gains = self.judge.present.played.by_future - self.plan.played.by_future - self.plan.calls
        low, high = np.quantile(gains, [0.1, 0.9]).tolist()
        return min(low, self.gain), max(high, self.gain)

    @property
    def beats_the_present(self) -> bool:
        return self.plan.beats(self.judge.present)

    def to_json(self) -> dict[str, Any]:
        return {
            "label": self.label,
            "expected_cost": self.expected_cost,
            "costs": dict(self.costs),
            "instructions": [each.to_json() for each in self.instructions],
            "followed": self.plan.times.to_json(),
            "beats_current": self.beats_the_present,
        }


def offers(judge: Judge, labelled: Sequence[tuple[Plan, str]]) -> list[Offer]:
    """The present plan, and then these."""
    plans = [(judge.present, NOW), *labelled]
    scored = scored_costs(judge.forecast.futures, [plan.played for plan, _ in plans])
    found: list[Offer] = []
    for number, ((plan, label), costs) in enumerate(zip(plans, scored, strict=True)):
        every_cost = {**costs, **plan.played.charges, CALLS: plan.calls}
        usual_moves = labelled[0][0].moves if number > 1 else ()
        offer = Offer(judge, plan, label, every_cost, usual_moves)
        if not label and any(each.label == offer.label for each in found):
            offer = replace(offer, given_label=offer.label_with_its_time)
        found.append(offer)
    return found
