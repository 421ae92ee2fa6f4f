"""What can be compared: options for a room, the advice, places for an emergency."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ortui._advice.explain.instructions import Instruction
from ortui._advice.forecast.past_days import PastDays
from ortui._domain.model.day import Case
from ortui._scoring.score import Score
from ortui._sessions.proposals import choices
from ortui._sessions.proposals.advice_report import AdviceReport
from ortui._sessions.proposals.choices import Choice, Choices


@dataclass(frozen=True)
class ChoiceFinder:
    """Finds a comparison's choices in two steps, so that its page opens at once."""

    without_forecast: Callable[[Score, PastDays], Choices]
    with_forecast: Callable[[Choices, AdviceReport], Choices]
    """Completes the first step's choices. It runs off the UI thread."""
    rooms: Sequence[str] = ()
    """The rooms to draw for each choice, if the comparison is about particular ones."""


def _with_advice(offered: Choices, report: AdviceReport, room: str | None) -> Choices:
    """Add the report's recommendation to the choices, each instruction on a line of its own."""
    offered = choices.with_advice(offered, report, room)
    said = "\n".join(each.sentence for each in report.instructions)
    listed = [
        replace(c, sentence=said) if c.recommended and c.proposal else c for c in offered.choices
    ]
    return replace(offered, choices=listed)


def about_room(room: str) -> ChoiceFinder:
    """Compare a room's options."""
    return ChoiceFinder(
        lambda score, past_days: choices.for_room(score, room, past_days),
        partial(_with_advice, room=room),
        [room],
    )


def about_the_day() -> ChoiceFinder:
    """Compare the advice, whole and one instruction at a time, with changing nothing."""

    def with_forecast(offered: Choices, report: AdviceReport) -> Choices:
        offered = _with_advice(offered, report, None)
        if len(report.instructions) < 2:
            return offered
        alone = [_alone(report, each) for each in report.instructions]
        return replace(offered, choices=[*offered.choices, *alone])

    return ChoiceFinder(choices.for_advice, with_forecast)


def _alone(report: AdviceReport, instruction: Instruction) -> Choice:
    expected = report.advice.expected_cost((instruction.move,))
    return choices.of_move(f"Only {instruction.case}", report, instruction.move, expected)


def about_emergency(case: Case) -> ChoiceFinder:
    """Compare the rooms that a waiting emergency, or an unplaced case, could go to."""
    return ChoiceFinder(
        lambda score, past_days: replace(
            choices.for_advice(score, past_days), title=f"Where to put {case.id}"
        ),
        lambda _, report: choices.for_emergency(report.current, case.id, report),
        [] if case.unplaced else [case.room],
    )
