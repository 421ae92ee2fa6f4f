"""The rooms in which there is something to do, or a deadline at risk, most urgent first."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from ortui._advice.explain.instructions import Instruction, InstructionKind
from ortui._advice.forecast.expected_times import ExpectedTimes
from ortui._advice.forecast.forecast import LONG_OVERTIME
from ortui._domain.model.patient_status import Status
from ortui._domain.model.room import room_name
from ortui._domain.schedule.view import View
from ortui._reports.wording.missed_deadlines import at_risk
from ortui._reports.wording.sentences import capital
from ortui._reports.wording.team_shortages import team_shortages


class AlertKind(StrEnum):
    """Why a room needs attention, the most urgent first."""

    DEADLINE = "deadline"
    DEADLINE_AT_RISK = "deadline at risk"
    TEAMS = "teams"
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
"""A room is idle once its next case is this much later than is usual here."""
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
        if self.kind is AlertKind.TEAMS:  # it is about several rooms
            return self.words
        return f"{capital(room_name(self.room))}: {self.words}"

    def to_json(self) -> dict[str, str]:
        return {"room": self.room, "kind": self.kind.value, "words": self.words}


def _deadlines(expected: ExpectedTimes, advised_rooms: Mapping[str, str]) -> Iterator[RoomAlert]:
    """An unplaced case is flagged in the room that is advised for it."""
    view = expected.view
    for risk in at_risk(expected):
        if room := risk.case.room or advised_rooms.get(risk.case.id):
            sure = risk.minutes_late or not risk.case.off_schedule
            kind = AlertKind.DEADLINE if sure else AlertKind.DEADLINE_AT_RISK
            yield RoomAlert(room, kind, risk.headline, risk.deadline)
    for slot in view.slots.values():
        deadline, start = slot.case.deadline, expected.start(slot.id)
        if not slot.fixed and deadline is not None and (start or 0) > deadline - TIGHT:
            words = f"{slot.id} may miss its {view.day.clock.show(deadline)} deadline"
            yield RoomAlert(slot.case.room, AlertKind.DEADLINE_AT_RISK, words, deadline)


def _overruns(view: View) -> Iterator[RoomAlert]:
    for slot in view.slots.values():
        if not slot.overdue:
            continue
        if slot.case.no_bed is None:
            minutes = view.minutes_over(slot)
            words = f"{slot.id} is {minutes} min over its time"
        else:
            minutes = view.now - slot.case.no_bed
            words = f"{slot.id} has waited {minutes} min for a bed"
        if minutes >= OVERRUN:
            yield RoomAlert(slot.case.room, AlertKind.OVERRUN, words, -minutes)


def _idle_rooms(expected: ExpectedTimes) -> Iterator[RoomAlert]:
    view = expected.view
    for room, slots in view.by_room.items():
        if not view.queues[room] or any(slot.in_progress for slot in slots):
            continue
        slot = view.queue(room)[0]
        if slot.id in expected.waits:
            continue
        ends = [each.end for each in slots if each.status is Status.DONE]
        lateness = expected.delays.usual_lateness(emergency=slot.case.emergency, first=not ends)
        possible = max(slot.intended, slot.earliest)
        usual = possible + max(lateness, 0)
        if ends:
            possible = max(possible, max(ends) + view.site.timing.turnover)
            usual = max(usual, max(ends) + expected.usual_turnover)
        if view.now - usual >= IDLE:
            words = f"empty, though {slot.id} could have started {view.now - possible} min ago"
            yield RoomAlert(room, AlertKind.IDLE, words, possible)


def _overtime(expected: ExpectedTimes) -> Iterator[RoomAlert]:
    view = expected.view
    for room, slots in view.by_room.items():
        end, over = expected.room_end(room), expected.overtime(room)
        if end and over >= LONG_OVERTIME and any(not s.fixed or s.in_progress for s in slots):
            words = f"expected to end at {view.day.clock.show(end)}, {over} min over"
            yield RoomAlert(room, AlertKind.OVERTIME, words, -over)


def _to_do(view: View, instructions: Iterable[Instruction]) -> Iterator[RoomAlert]:
    for each in instructions:
        # A new emergency's place that only matters later leaves nothing to do in its room yet.
        can_wait = each.kind is InstructionKind.PLACE and each.start > view.now + PLACING
        if not (each.stays or can_wait) and (case := view.day.find(each.case)):
            yield RoomAlert(case.room or each.room, AlertKind.ADVICE, each.clause, -each.gain)


def room_alerts(
    expected: ExpectedTimes, instructions: Sequence[Instruction] = ()
) -> list[RoomAlert]:
    """Each room's most urgent alert."""
    first_shortage = team_shortages(expected)[:1]
    alerts = [
        *_deadlines(expected, {each.case: each.room for each in instructions}),
        *(RoomAlert(each.rooms[0], AlertKind.TEAMS, each.words) for each in first_shortage),
        *_overruns(expected.view),
        *_idle_rooms(expected),
        *_overtime(expected),
        *_to_do(expected.view, instructions),
    ]
    rooms: dict[str, RoomAlert] = {}
    for alert in sorted(alerts, key=lambda alert: (list(AlertKind).index(alert.kind), alert.order)):
        rooms.setdefault(alert.room, alert)
    return list(rooms.values())
