"""The one merge: from what the record system says of a case to journal entries."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any, cast

from ortui._domain.events.any_event import AnyEvent
from ortui._domain.events.day_record import apply
from ortui._domain.events.journal_entries import FEED, Entry
from ortui._domain.events.kinds.base import DayEvent
from ortui._domain.events.kinds.case_progress import (
    STAGES,
    Cancel,
    End,
    Reinstate,
    Stage,
    StageReached,
    Start,
)
from ortui._domain.events.kinds.edits import (
    AddCase,
    AddRoom,
    EditCase,
    EditRoom,
    RemoveCase,
    RoomEdit,
)
from ortui._domain.events.kinds.journal_notes import FeedReport
from ortui._domain.model.clock import hhmm
from ortui._domain.model.day import Case, check_size, free_id, validate, validate_case
from ortui._domain.model.partial_fields import CaseFields, RoomFields
from ortui._domain.model.room import Room
from ortui._domain.upstream.day_file_edits import change_words, same_procedure
from ortui._domain.upstream.record_system import DETAILS, ListedCase
from ortui._storage.days.day_store import StoredDay, signed
from ortui._storage.days.event_json import to_stored

Values = Mapping[str, Any]
"""By key of a case. A key that is left out is not being spoken of."""

ERROR = "was entered in error, the record system says"
_GUESSED_HOURS = (8 * 60, 16 * 60)
_GUESSED_MINUTES = 60
_UNSAID: Values = {"xray": False, "tissue": False, "complex": False, "needs": ()}
_WORTH_RETURNING_FOR = ("room", "planned", "actual_start", "gone")
"""A case that was removed by hand comes back when the system changes one of these."""


class DayMerge:
    """A day being brought up to date. It applies each new entry as it goes, without a replay."""

    def __init__(self, snapshot: StoredDay) -> None:
        self.day = snapshot.merged
        self.system = snapshot.system
        self.answered = snapshot.answered
        self.count = len(snapshot.entries)
        self.added: list[Entry] = []
        self._drawn: list[tuple[AnyEvent, str]] = []
        self._at = 0

    def room_named(self, name: str) -> Room | None:
        return find_room(name, (*self.day.rooms, *self.day.site.rooms))

    def is_ours(self, room: str) -> bool:
        return not self.day.site.rooms or self.room_named(room) is not None

    def id_for(self, key: str | None, procedure: str | None) -> str:
        """The id that a case new to the system gets. A hand-added case shares it only if alike."""
        if key is None:
            return free_id("C", len(self.day.cases) + 1, self.system.used_ids)
        taken = self.day.find(key)
        if key in self.system.by_hand and taken:
            carried = "carried" in self.system.by_hand[key].typed
            if carried or same_procedure(taken.procedure, procedure):
                return key
        name, number = key, 1
        while name in self.system.cases or self.day.find(name):
            number += 1
            name = f"{key}-{number}"
        return name

    def report(
        self,
        name: str,
        key: str | None,
        values: Values,
        at: int,
        guesses: Values | None = None,
        room: Room | None = None,
    ) -> None:
        """Take what the system says of a case, at minute `at`.

        `guesses` fill in what a new case lacks, and `room` is its room if the day has none such.
        """
        listed = self.system.cases.get(name, ListedCase())
        if "room" in values and (known := self.room_named(values["room"])):
            values, room = {**values, "room": known.id}, known
        said = {k: v for k, v in values.items() if _differs(k, listed.values, v)}
        if listed.gone:
            said["gone"] = None
        is_new = name not in self.system.cases
        if not (said or is_new or key not in (None, listed.key or name)):
            return
        self._at, whole = at, {**listed.values, **said}
        if case := self.day.find(name):
            self._update(case, said, whole, room)
        elif is_new or not said.keys().isdisjoint(_WORTH_RETURNING_FOR):
            self._add(name, whole, guesses or {}, room)
            said = {**{k: v for k, v in (guesses or {}).items() if k not in whole}, **said}
        agrees = f"the record system has news of {name}, which changes nothing here"
        self._finish(name, {**said, "key": key or listed.key}, agrees)

    def lose(
        self, name: str, why: str, at: int, *, remove: bool, arrivals: tuple[str, ...] = ()
    ) -> None:
        """The system no longer has this case on this day. If it stays, the coordinator is asked."""
        listed, case = self.system.cases[name], self.day.find(name)
        if listed.gone == why or (listed.gone and not (case and remove)):
            return
        self._at, words = at, f"{name} {why}"
        if remove and case and case.actual_start in (None, listed.values.get("actual_start")):
            is_history = case.cancelled is not None and why != ERROR
            if not is_history:
                self._happen(RemoveCase(at, name), words)
        self._finish(name, {"gone": why, "arrivals": arrivals}, words)

    def _happen(self, event: AnyEvent, words: str) -> None:
        self._drawn.append((event, words))
        if isinstance(event, DayEvent):
            self.day = apply(self.day, [event])

    def _finish(self, name: str, said: Values, otherwise: str) -> None:
        """Sign what was drawn up. The last entry, which is about the case, holds what was said."""
        if not self._drawn or isinstance(self._drawn[-1][0], RoomEdit):
            self._happen(FeedReport(self._at, name), otherwise)
        check_size(len(self.day.rooms), len(self.day.cases))
        if case := self.day.find(name):
            validate_case(self.day, case)
            if case.deadline is not None:
                validate(self.day)
        drawn, self._drawn = self._drawn, []
        for place, (event, words) in enumerate(drawn, 1):
            self.count += 1
            entry = Entry(event, words, who=FEED, said=said if place == len(drawn) else {})
            self.added.append(signed(replace(entry, typed=_as_typed(event)), self.count))
            self.system.take(self.added[-1])

    def _open_room(self, name: str, room: Room | None, first_start: int | None) -> None:
        """Hours that were only guessed give way to an earlier booking."""
        if name not in {each.id for each in self.day.rooms}:
            opens, closes = map(self.day.clock.from_wall, _GUESSED_HOURS)
            room = room or Room(name, opens, closes, filled=("open", "close"))
            values = {key: value for key, value in asdict(room).items() if key != "id"}
            guess = "; its hours are a guess" if room.filled else ""
            self._happen(
                AddRoom(self._at, name, cast(RoomFields, values)), f"add room {name}{guess}"
            )
        room = self.day.room(name)
        if "open" in room.filled and first_start is not None and first_start < room.open:
            words = f"{name} is taken to open at {self.day.clock.tell(first_start)}"
            self._happen(
                EditRoom(self._at, name, {"open": first_start, "filled": room.filled}), words
            )

    def _add(self, name: str, whole: Values, guesses: Values, room: Room | None) -> None:
        guessed = {key: value for key, value in guesses.items() if whole.get(key) is None}
        if (whole.get("expected") or guessed.get("expected")) is None:
            guessed["expected"] = _GUESSED_MINUTES
        whole = {**whole, **guessed}
        values = {key: whole[key] for key in DETAILS if whole.get(key) is not None}
        values |= {k: v for k, v in _timing(whole.get("arrived"), whole).items() if v is not None}
        if guessed:
            values["filled"] = tuple(guessed)
        case = Case(name, **values)
        self._open_room(case.room, room, case.reference)
        time = self.day.clock.tell(case.reference)
        words = f"{name} booked in {case.room} at {time}, {case.expected} min"
        if case.emergency:
            words = f"emergency {name} arrived at {time} for {case.room}, {case.expected} min"
            if case.deadline is None:
                words += ", no urgency given"
            else:
                words += f", deadline {self.day.clock.tell(case.deadline)}"
        self._happen(AddCase(self._at, name, cast(CaseFields, values)), words)
        self._facts(name, {key: value for key, value in whole.items() if value is not None}, whole)

    def _update(self, case: Case, said: Values, whole: Values, room: Room | None) -> None:
        edit = {key: said[key] for key in DETAILS if key in said}
        if "planned" in said or "arrived" in said:
            timing = _timing(said.get("arrived", case.arrived), whole, case)
            # A day file's emergency has no booked time, so hearing one at last is no change.
            unbooked = self.system.cases.get(case.id, ListedCase()).values.get("planned") is None
            if "planned" not in said or (case.emergency and unbooked and not timing["intended"]):
                del timing["intended"]
            edit |= timing
        if "expected" in said and case.actual_start is None:
            edit["estimate"] = None
        if "room" in edit or "planned" in edit:
            self._open_room(edit.get("room", case.room), room, edit.get("planned"))
        if edit:
            told = [
                change_words(self.day, key, getattr(case, key), value)
                for key, value in edit.items()
                if getattr(case, key) != value
            ]
            words = f"{case.id} changed: {', '.join(told)}"
            agrees = f"the record system now agrees on {case.id}"
            self._happen(
                EditCase(self._at, case.id, cast(CaseFields, edit)), words if told else agrees
            )
        self._facts(case.id, said, whole)

    def _facts(self, name: str, said: Values, whole: Values) -> None:
        if "actual_start" in said:
            # An end waits for there to be a start, and a cancellation for there to be none.
            waiting = "cancelled" if said["actual_start"] is None else "actual_end"
            if whole.get(waiting) is not None and getattr(self.day.case(name), waiting) is None:
                said = {**said, waiting: whole[waiting]}
        for stage in STAGES:
            if stage.field in said:
                self._time(name, stage, said[stage.field])
        case, tell = self.day.case(name), self.day.clock.tell
        if "cancelled" not in said or case.actual_start is not None:
            return
        if (at := said["cancelled"]) is not None and case.cancelled is None:
            words, reason = f"{name} cancelled at {tell(at)}", whole.get("cancel_reason")
            self._happen(
                Cancel(at, name, reason or None), f"{words}: {reason}" if reason else words
            )
        elif at is None and case.cancelled is not None:
            at = max(self._at, case.cancelled)
            self._happen(Reinstate(at, name), f"{name} reinstated at {tell(at)}")

    def _time(self, name: str, kind: type[Stage], time: int | None) -> None:
        """The system's time replaces any other, and whatever else it contradicts."""
        case, key, tell = self.day.case(name), kind.field, self.day.clock.tell
        old, start, end = getattr(case, key), case.actual_start, case.actual_end
        void: list[str] = [key] if time is None else []
        if kind is Start:
            if end is not None and (time is None or end < time):
                void.append("actual_end")
            if time is not None and case.cancelled is not None:
                void += ["cancelled", "cancel_reason"]
        elif kind is End and end is not None and time is not None and time < (start or 0):
            void.append(key)
        if void:
            what = ", ".join(each.replace("_", " ") for each in void if each != "cancel_reason")
            self._happen(
                EditCase(self._at, name, cast(CaseFields, dict.fromkeys(void))),
                f"{name}: {what} withdrawn",
            )
        if time is not None:
            words = f"{name} {kind.verb} at {tell(time)}"
            if old not in (None, time):
                words += f", not {tell(old)}"
            if kind is End and start is None:
                words += ", but its start is not recorded"
            self._happen(
                End(time, name, once_started=True) if kind is End else kind(time, name), words
            )


def find_room(name: str, rooms: tuple[Room, ...]) -> Room | None:
    """Capitals and spaces do not matter, unless they tell two rooms apart."""

    def folded(text: str) -> str:
        return text.casefold().replace(" ", "")

    exact = next((room for room in rooms if room.id == name), None)
    return exact or next((room for room in rooms if folded(room.id) == folded(name)), None)


def _differs(key: str, old: Values, value: object) -> bool:
    before = old.get(key, _UNSAID.get(key))
    if key == "cancelled":  # a list or a later message repeats it, with another time
        return (before is None) != (value is None)
    return bool(before != value)


def _timing(arrived: int | None, whole: Values, case: Case | None = None) -> dict[str, int | None]:
    """An emergency has no planned start, so the time booked for it is its intended one."""
    planned = whole.get("planned")
    if arrived is None:
        if planned is None and case:
            planned = case.reference
        return {"planned": planned, "arrived": None, "intended": None}
    later = planned is not None and planned > arrived
    return {"planned": None, "arrived": arrived, "intended": planned if later else None}


def _as_typed(event: AnyEvent) -> dict[str, str]:
    """The answers from which a coordinator can correct one of the system's times."""
    if not isinstance(event, StageReached):
        return {}
    form = to_stored(event).kind.replace("_", "-")
    return {"form": form, "case": event.case, "at": f"={hhmm(event.at)}"}
