"""What can be compared: options for a room, the advice, places for an emergency."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ortui._advice.explain.instructions import Instruction
from ortui._domain.schedule.slot import Slot
from ortui._scoring.score import Score
from ortui._sessions.proposals import choices
from ortui._sessions.proposals.choices import AdviceReport, Choice, Choices


@dataclass(frozen=True)
class ChoiceFinder:
    """How a page's choices are found."""

    at_once: Callable[[Score], Choices]
    in_full: Callable[[Choices, AdviceReport], Choices]
    """From those, with whatever takes sampled futures. It runs off the UI thread."""
    rooms: Sequence[str] = ()


def _with_advice(found: Choices, seen: AdviceReport, room: str | None) -> Choices:
    """Each instruction gets a line of its own."""
    found = choices.with_outlook(found, seen, room)
    said = "\n".join(each.sentence for each in seen.instructions)
    listed = [
        replace(c, sentence=said) if c.recommended and c.proposal else c for c in found.choices
    ]
    return replace(found, choices=listed)


def about_room(room: str) -> ChoiceFinder:
    return ChoiceFinder(
        partial(choices.for_room, room=room), partial(_with_advice, room=room), [room]
    )


def about_the_day() -> ChoiceFinder:
    def in_full(found: Choices, seen: AdviceReport) -> Choices:
        found = _with_advice(found, seen, None)
        if len(seen.instructions) < 2:
            return found
        alone = [_alone(seen, each) for each in seen.instructions]
        return replace(found, choices=[*found.choices, *alone])

    return ChoiceFinder(choices.for_advice, in_full)


def _alone(seen: AdviceReport, instruction: Instruction) -> Choice:
    proposal = seen.proposal_for(instruction)
    expected = seen.advice.review.figure((instruction.move,))
    title = f"Only {instruction.case}"
    return Choice(title, proposal.promised, instruction.sentence, proposal, expected)


def about_emergency(slot: Slot) -> ChoiceFinder:
    return ChoiceFinder(
        lambda score: replace(choices.for_advice(score), title=f"Where to put {slot.id}"),
        lambda _, seen: choices.for_emergency(seen.current, slot.id, seen),
        [slot.case.room],
    )
