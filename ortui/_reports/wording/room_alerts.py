"""The rooms in which there is something to do, or a deadline at risk, most urgent first."""

from collections.abc import Iterable, Iterator, Mapping
from enum import StrEnum
from typing import NamedTuple

from ortui._advice.explain.instructions import Instruction, InstructionKind
from ortui._advice.forecast.forecast import LONG_OVERTIME, RoomEndForecast
from ortui._domain.model.room import room_name
from ortui._domain.schedule.slot import State
from ortui._domain.schedule.start_rule import Projection, project
from ortui._domain.schedule.view import View
from ortui._reports.wording.missed_deadlines import at_risk
from ortui._reports.wording.sentences import capital
from ortui._scoring.score import Score


class AlertKind(StrEnum):
    """Why a room needs attention, the most urgent first."""

    DEADLINE = "deadline"
    DEADLINE_AT_RISK = "deadline at risk"
    ADVICE = "advice"
    IDLE = "idle"
    OVERRUN = "overrun"
    OVERTIME = "overtime"

    @property
    def about_deadline(self) -> bool:
        return self in (AlertKind.DEADLINE, AlertKind.DEADLINE_AT_RISK)


TIGHT = 20
"""A deadline with less slack than this is at risk."""
IDLE = 20
"""A room is idle once its next case could have started this long ago."""
OVERRUN = 45
"""A case this far past its time needs a word with its team, or its end recorded."""
PLACING = 15
"""An emergency that is to start this soon, somewhere else, must be moved now."""


class RoomAlert(NamedTuple):
    """One reason to look at a room."""

    room: str
    kind: AlertKind
    words: str
    order: float = 0
    """Among those of its kind."""

    @property
    def sentence(self) -> str:
        return f"{capital(room_name(self.room))}: {self.words}"

    def to_json(self) -> dict[str, str]:
        return {"room": self.room, "kind": self.kind.value, "words": self.words}


def _deadlines(view: View, projection: Projection) -> Iterator[RoomAlert]:
    for risk in at_risk(view, projection):
        yield RoomAlert(risk.slot.case.room, AlertKind.DEADLINE, risk.headline, risk.deadline)
    for slot in view.slots.values():
        deadline, start = slot.case.deadline, projection.starts[slot.id]
        if not slot.fixed and deadline is not None and (start or 0) > deadline - TIGHT:
            words = f"{slot.id} may miss its {view.day.clock.show(deadline)} deadline"
            yield RoomAlert(slot.case.room, AlertKind.DEADLINE_AT_RISK, words, deadline)


def _overruns_and_idle_rooms(view: View, projection: Projection) -> Iterator[RoomAlert]:
    for room, slots in view.by_room.items():
        for slot in slots:
            if slot.state is State.OVERDUE and (over := view.minutes_over(slot)) >= OVERRUN:
                yield RoomAlert(
                    room, AlertKind.OVERRUN, f"{slot.id} is {over} min over its time", -over
                )
        if view.queues[room] and projection.starts[name := view.queues[room][0]] == view.now:
            slot, turnover = view.slots[name], view.site.timing.turnover
            ended = (s.end + turnover for s in slots if s.state is State.DONE)
            since = max(slot.intended, slot.earliest, *ended)
            if view.now - since >= IDLE:
                words = f"empty, though {name} could have started at {view.day.clock.show(since)}"
                yield RoomAlert(room, AlertKind.IDLE, words, since)


def _overtime(
    view: View, projection: Projection, room_ends: Mapping[str, RoomEndForecast] | None
) -> Iterator[RoomAlert]:
    for room in view.day.rooms:
        ahead = [s for s in view.by_room[room.id] if not s.fixed or s.in_progress]
        end = max(((projection.starts[s.id] or 0) + s.duration for s in ahead), default=0)
        if room_ends and room.id in room_ends:
            end = room_ends[room.id].likely
        if end - room.close >= LONG_OVERTIME:
            end = round(end / 5) * 5
            words = f"likely to end about {view.day.clock.show(end)}, {end - room.close} min over"
            yield RoomAlert(room.id, AlertKind.OVERTIME, words, room.close - end)


def room_alerts(
    score: Score,
    room_ends: Mapping[str, RoomEndForecast] | None = None,
    instructions: Iterable[Instruction] = (),
    projection: Projection | None = None,
) -> list[RoomAlert]:
    """Each room's most urgent alert. Without `room_ends`, cases last as booked."""
    view = score.view
    projection = projection or project(view)
    alerts = [
        *_deadlines(view, projection),
        *_overruns_and_idle_rooms(view, projection),
        *_overtime(view, projection, room_ends),
    ]
    for each in instructions:
        # A new emergency's place that only matters later leaves nothing to do in its room yet.
        if not each.stays and (
            each.kind is not InstructionKind.PLACE or each.start <= view.now + PLACING
        ):
            alerts.append(
                RoomAlert(
                    view.slots[each.case].case.room, AlertKind.ADVICE, each.clause, -each.gain
                )
            )
    rooms: dict[str, RoomAlert] = {}
    for alert in sorted(alerts, key=lambda alert: (list(AlertKind).index(alert.kind), alert.order)):
        rooms.setdefault(alert.room, alert)
    return list(rooms.values())
