"""What can be compared: a room's candidates or options, the replan, the advice, a case's places."""

import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from ortui._advice.search.scope import RoomMoves
from ortui._domain.model.day import Case
from ortui._domain.model.room import room_name
from ortui._sessions.proposals import choices, plan_choices
from ortui._sessions.proposals.choices import Choices
from ortui._tui.app.adviser import AdviceJob


@dataclass(frozen=True)
class ChoiceFinder:
    title: str
    """For the page, until the first answer is there."""
    find: Callable[[AdviceJob, threading.Event], Iterable[Choices]]
    """Gives better and better answers, off the UI thread, until the event is set."""
    rooms: Sequence[str] = ()
    """The rooms to draw for each choice, if the comparison is about particular ones."""


def candidates(room: str) -> ChoiceFinder:
    return ChoiceFinder(
        f"Candidates for {room_name(room)}",
        lambda job, _: [plan_choices.for_room(job.score, room, job.inputs)],
        [room],
    )


def options_as_booked(room: str) -> ChoiceFinder:
    return ChoiceFinder(
        f"Options for {room_name(room)}, as booked",
        lambda job, _: [choices.for_room(job.score, room, job.inputs.past_days())],
        [room],
    )


def replan(cap: int, room_moves: RoomMoves) -> ChoiceFinder:
    def find(job: AdviceJob, stop: threading.Event) -> Iterable[Choices]:
        inputs = replace(job.inputs, room_moves=room_moves)
        return plan_choices.replans(job.score, inputs, cap, stop)

    return ChoiceFinder("The whole day", find)


def advice() -> ChoiceFinder:
    return ChoiceFinder("Advice", lambda job, _: [plan_choices.for_advice(job.run())])


def places(case: Case) -> ChoiceFinder:
    """For a waiting emergency, or an unplaced case."""
    return ChoiceFinder(
        f"Where to put {case.id}",
        lambda job, _: [plan_choices.for_emergency(job.run(), case.id)],
        [] if case.unplaced else [case.room],
    )
