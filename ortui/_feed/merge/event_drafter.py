"""The events that bring one case of a day into line with what the record system reported."""

from typing import NamedTuple

from ortui._domain.events.any_event import AnyEvent
from ortui._domain.events.applying import apply
from ortui._domain.events.kinds.base import DayEvent
from ortui._domain.events.kinds.case_progress import STAGES, Cancel, End, Reinstate, Stage, Start
from ortui._domain.events.kinds.edits import AddCase, AddRoom, EditCase, EditRoom
from ortui._domain.model.day import NO_ROOM, Case, Day
from ortui._domain.model.partial_fields import CaseFields, RoomFields
from ortui._domain.model.room import Room
from ortui._domain.upstream.day_file_edits import field_changes
from ortui._domain.upstream.reported_fields import DETAIL_FIELDS, pick, without_none

_GUESSED_HOURS = (8 * 60, 16 * 60)
STAND_IN_MINUTES = 60


class DraftedEvent(NamedTuple):
    event: AnyEvent
    words: str


class EventDrafter:
    """Collects the events for one report of one case, and applies each to `day` as it goes.

    `at` is the minute of the report. `new_room` is the room to add, should the day lack the
    case's. Without it, such a room's hours are guessed.
    """

    def __init__(self, day: Day, case_id: str, at: int, new_room: Room | None = None) -> None:
        self.day, self.case_id, self.at = day, case_id, at
        self.events: list[DraftedEvent] = []
        self._new_room = new_room

    def draft(self, event: AnyEvent, words: str) -> None:
        self.events.append(DraftedEvent(event, words))
        if isinstance(event, DayEvent):
            self.day = apply(self.day, [event])

    def add_case(self, reported: CaseFields, guesses: CaseFields) -> None:
        """Add the case with all that is reported of it. `guesses` stand in for what is not."""
        guessed = pick(guesses, (name for name in guesses if reported.get(name) is None))
        if not reported.get("expected") and "expected" not in guessed:
            guessed["expected"] = STAND_IN_MINUTES
        known = without_none(reported | guessed)
        fields = CaseFields(room=NO_ROOM) | pick(known, DETAIL_FIELDS)
        fields |= without_none(_timing(known.get("planned"), known.get("arrived")))
        if guessed:
            fields["filled"] = tuple(guessed)
        case = Case(self.case_id, **fields)
        self._open_room(case.room, case.reference)
        self.draft(AddCase(self.at, case.id, fields), _booking_words(self.day, case))
        self._record_progress(known, known)

    def update_case(self, previous: CaseFields, changes: CaseFields) -> None:
        """Change the case where the record system has: `changes`, since it reported `previous`."""
        case, reported = self.day.case(self.case_id), previous | changes
        edit = pick(changes, DETAIL_FIELDS)
        if edit.get("room") == NO_ROOM and case.actual_start is not None:
            del edit["room"]
        if "planned" in changes or "arrived" in changes:
            planned, arrived = reported.get("planned"), changes.get("arrived", case.arrived)
            timing = _timing(case.reference if planned is arrived is None else planned, arrived)
            # A day file's emergency has no booked time, so hearing one at last is no change.
            was_unbooked = case.emergency and previous.get("planned") is None
            if "planned" not in changes or (was_unbooked and not timing["intended"]):
                del timing["intended"]
            edit |= timing
        if "expected" in changes and case.actual_start is None:
            edit["estimate"] = None
        if "room" in edit or "planned" in edit:
            self._open_room(edit.get("room", case.room), edit.get("planned"))
        if edit:
            self.draft(EditCase(self.at, case.id, edit), _edit_words(self.day, case, edit))
        if case.actual_start is None and not previous.get("room"):
            changes = without_none(pick(reported, ["actual_start"])) | changes
        self._record_progress(changes, reported)

    def _open_room(self, room_id: str, first_start: int | None) -> None:
        """Add the room if the day lacks it. A guessed opening gives way to an earlier booking."""
        if room_id == NO_ROOM:
            return
        if room_id not in {room.id for room in self.day.rooms}:
            opens, closes = map(self.day.clock.from_wall, _GUESSED_HOURS)
            room = self._new_room or Room(room_id, opens, closes, filled=("open", "close"))
            caveat = "; its hours are a guess" if room.filled else ""
            self.draft(AddRoom(self.at, room_id, _room_fields(room)), f"add room {room_id}{caveat}")
        room = self.day.room(room_id)
        if "open" in room.filled and first_start is not None and first_start < room.open:
            self.draft(
                EditRoom(self.at, room_id, {"open": first_start, "filled": room.filled}),
                f"{room_id} is taken to open at {self.day.clock.show(first_start)}",
            )

    def _record_progress(self, changes: CaseFields, reported: CaseFields) -> None:
        """Record the stage times and cancellation in `changes`. `reported` is all that is known.

        A start waits in the report until the case has a room, and meanwhile the board asks for one.
        """
        if self.day.case(self.case_id).unplaced and changes.get("actual_start") is not None:
            changes = pick(changes, (name for name in changes if name != "actual_start"))
        changes = changes | self._held_back(changes, reported)
        for stage in STAGES:
            if stage.field in changes:
                self._record_stage(stage, changes[stage.field])
        if "cancelled" in changes:
            self._record_cancellation(changes["cancelled"], reported.get("cancel_reason"))

    def _held_back(self, changes: CaseFields, reported: CaseFields) -> CaseFields:
        """What was reported earlier, and can be recorded only now that the start has changed.

        An end waits for there to be a start, and a cancellation for there to be none.
        """
        if "actual_start" not in changes:
            return {}
        waiting = "cancelled" if changes["actual_start"] is None else "actual_end"
        is_recorded = getattr(self.day.case(self.case_id), waiting) is not None
        return {} if is_recorded else without_none(pick(reported, [waiting]))

    def _record_cancellation(self, cancelled: int | None, reason: str | None) -> None:
        """Cancel the case, or reinstate it for None. A case that has started is left alone."""
        case, show = self.day.case(self.case_id), self.day.clock.show
        if case.actual_start is not None:
            return
        if cancelled is not None and case.cancelled is None:
            words = f"{case.id} cancelled at {show(cancelled)}" + (f": {reason}" if reason else "")
            self.draft(Cancel(cancelled, case.id, reason or None), words)
        elif cancelled is None and case.cancelled is not None:
            at = max(self.at, case.cancelled)
            self.draft(Reinstate(at, case.id), f"{case.id} reinstated at {show(at)}")

    def _record_stage(self, stage: type[Stage], time: int | None) -> None:
        """Record a stage's time, or delete it for None. Whatever that contradicts is withdrawn."""
        case, show = self.day.case(self.case_id), self.day.clock.show
        if withdrawn := _contradicted(case, stage, time):
            names = (name.replace("_", " ") for name in withdrawn if name != "cancel_reason")
            words = f"{case.id}: {', '.join(names)} withdrawn"
            self.draft(EditCase(self.at, case.id, withdrawn), words)
        if time is None:
            return
        words = f"{case.id} {stage.verb} at {show(time)}"
        if (earlier := getattr(case, stage.field)) not in (None, time):
            words += f", not {show(earlier)}"
        if stage is End and case.actual_start is None:
            words += ", but its start is not recorded"
        event = End(time, case.id, once_started=True) if stage is End else stage(time, case.id)
        self.draft(event, words)


def _contradicted(case: Case, stage: type[Stage], time: int | None) -> CaseFields:
    """The fields to clear, each as None, before the case can take this time for this stage."""
    cleared, start, end = CaseFields(), case.actual_start, case.actual_end
    if time is None:
        cleared[stage.field] = None
    if stage is Start:
        if end is not None and (time is None or end < time):
            cleared["actual_end"] = None
        if time is not None and case.cancelled is not None:
            cleared |= {"cancelled": None, "cancel_reason": None}
    elif stage is End and end is not None and time is not None and time < (start or 0):
        cleared["actual_end"] = None
    return cleared


def _timing(planned: int | None, arrived: int | None) -> CaseFields:
    """A case's three timing fields. An emergency's booked time becomes its intended start."""
    if arrived is None:
        return {"planned": planned, "arrived": None, "intended": None}
    is_later = planned is not None and planned > arrived
    return {"planned": None, "arrived": arrived, "intended": planned if is_later else None}


def _room_fields(room: Room) -> RoomFields:
    return RoomFields(
        open=room.open,
        close=room.close,
        anaesthetist=room.anaesthetist,
        unavailable=room.unavailable,
        takes_emergencies=room.takes_emergencies,
        group=room.group,
        filled=room.filled,
    )


def _booking_words(day: Day, case: Case) -> str:
    time = day.clock.show(case.reference)
    length = f"{case.expected} min" + (" (a stand-in)" if "expected" in case.filled else "")
    if not case.emergency:
        room = "with no room" if case.unplaced else f"in {case.room}"
        return f"{case.id} booked {room} at {time}, {length}"
    room = "with no room" if case.unplaced else f"for {case.room}"
    words = f"emergency {case.id} arrived at {time} {room}, {length}"
    if case.deadline is None:
        return f"{words}, no urgency given"
    return f"{words}, deadline {day.clock.show(case.deadline)}"


def _edit_words(day: Day, case: Case, edit: CaseFields) -> str:
    changes = field_changes(day, case, edit)
    if not changes:
        return f"the record system now agrees on {case.id}"
    return f"{case.id} changed: {', '.join(changes)}"
