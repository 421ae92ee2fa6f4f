"""The one place where events become JSON and come back. These names and keys are stored formats.

Both functions end in `assert_never`, so mypy reports a kind that either one leaves out.
"""

import datetime as dt
from collections.abc import Mapping
from enum import StrEnum
from typing import Any, NamedTuple, assert_never, cast

from ortui._domain.events.any_event import AnyEvent
from ortui._domain.events.kinds import (
    case_news,
    case_progress,
    edits,
    hold_ups,
    journal_notes,
    resource_news,
)
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.model.appointment import Appointment, Party, PartyRole
from ortui._domain.model.block import Block
from ortui._domain.model.partial_fields import CaseFields, RoomFields

_FEED_WARNINGS = "feed warnings"


class StoredKind(StrEnum):
    START = "start"
    END = "end"
    SENT_FOR = "sent_for"
    IN_HOLDING = "in_holding"
    CLOSING = "closing"
    CANCEL = "cancel"
    REINSTATE = "reinstate"
    EMERGENCY = "emergency"
    ESTIMATE = "estimate"
    READY = "ready"
    SURGEON = "surgeon"
    CLOSE = "close"
    UNAVAILABLE = "unavailable"
    ANAESTHETIST = "anaesthetist"
    LATE = "late"
    STAFF = "staff"
    EQUIPMENT = "equipment"
    DECISION = "decision"
    ADD_CASE = "add_case"
    EDIT_CASE = "edit_case"
    REMOVE_CASE = "remove_case"
    JOIN = "join"
    ADD_ROOM = "add_room"
    EDIT_ROOM = "edit_room"
    REMOVE_ROOM = "remove_room"
    UNDO = "undo"
    ACCEPT = "accept"
    TICK = "tick"
    DISMISS = "dismiss"
    HEARD = "heard"
    ANSWER = "answer"
    CARRY = "carry"
    BLOCKED = "blocked"
    UNBLOCKED = "unblocked"
    NO_BED = "no_bed"
    HANDOVER_NOTE = "handover_note"
    EXTRA_EQUIPMENT = "extra_equipment"
    BACK_TO_WARD = "back_to_ward"
    SET_ASIDE = "set_aside"


class StoredEvent(NamedTuple):
    """An event as a journal holds it. The commands' JSON prints its `kind` and `subject` too."""

    kind: StoredKind
    at: int
    subject: str
    values: Mapping[str, Any]
    undoes: int | None = None
    """Kept beside the event, as its entry's `target`."""


def to_stored(event: AnyEvent) -> StoredEvent:
    def stored(kind: StoredKind, subject: str = "", /, **values: object) -> StoredEvent:
        return StoredEvent(kind, event.at, subject, values)

    def given(**values: object) -> dict[str, object]:
        return {key: value for key, value in values.items() if value}

    match event:
        case case_progress.Start():
            return stored(StoredKind.START, event.case)
        case case_progress.End():
            return stored(StoredKind.END, event.case, **given(once_started=event.once_started))
        case case_progress.SentFor():
            return stored(StoredKind.SENT_FOR, event.case, **given(again=event.again))
        case case_progress.BackToWard():
            return stored(StoredKind.BACK_TO_WARD, event.case)
        case case_progress.InHolding():
            return stored(StoredKind.IN_HOLDING, event.case)
        case case_progress.Closing():
            return stored(StoredKind.CLOSING, event.case)
        case case_progress.Cancel():
            return stored(StoredKind.CANCEL, event.case, **given(cancel_reason=event.reason))
        case case_progress.Reinstate():
            return stored(StoredKind.REINSTATE, event.case)
        case case_news.EmergencyArrives():
            return stored(StoredKind.EMERGENCY, event.case, **event.fields)
        case case_news.NewEstimate():
            return stored(StoredKind.ESTIMATE, event.case, estimate=event.minutes)
        case case_news.NeedsMoreMinutes():
            return stored(StoredKind.ESTIMATE, event.case, more=event.minutes)
        case hold_ups.NotReadyUntil():
            reason = given(reason=event.reason)
            return stored(StoredKind.READY, event.case, ready=event.until, **reason)
        case hold_ups.Blocked():
            return stored(StoredKind.BLOCKED, event.case, reason=event.reason)
        case hold_ups.Ready():
            return stored(StoredKind.UNBLOCKED, event.case)
        case hold_ups.NoBed():
            return stored(StoredKind.NO_BED, event.case, **given(reason=event.reason))
        case case_news.SurgeonChanges():
            rest = event.rest_of_list
            return stored(StoredKind.SURGEON, event.case, surgeon=event.surgeon, rest=rest)
        case resource_news.NewClosingTime():
            return stored(StoredKind.CLOSE, event.room, close=event.close)
        case resource_news.RoomOutOfUse():
            period = {"from": event.begin, "until": event.until}
            return stored(StoredKind.UNAVAILABLE, event.room, role="room", **period)
        case resource_news.AnaesthetistChanges():
            return stored(StoredKind.ANAESTHETIST, event.room, anaesthetist=event.anaesthetist)
        case resource_news.PersonLate():
            return stored(StoredKind.LATE, event.person, role=event.role, until=event.until)
        case resource_news.StaffingChanges():
            change = {"from": event.begin, "count": event.count}
            return stored(StoredKind.STAFF, event.department, **change)
        case resource_news.EquipmentOutOfUse():
            period = {"from": event.begin, "until": event.until}
            return stored(StoredKind.EQUIPMENT, event.item, **period, count=event.count)
        case resource_news.ExtraEquipment():
            period = {"from": event.begin, "until": event.until}
            return stored(StoredKind.EXTRA_EQUIPMENT, event.item, **period, count=event.count)
        case Reschedule():
            parts = given(starts=event.starts, rooms=event.rooms, pins=event.pins)
            return stored(StoredKind.DECISION, **parts)
        case edits.AddCase():
            return stored(StoredKind.ADD_CASE, event.case, **event.fields)
        case edits.EditCase():
            return stored(StoredKind.EDIT_CASE, event.case, **event.fields)
        case edits.RemoveCase():
            return stored(StoredKind.REMOVE_CASE, event.case)
        case edits.JoinCases():
            return stored(StoredKind.JOIN, event.kept, other=event.removed, takes=event.fields)
        case edits.AddRoom():
            return stored(StoredKind.ADD_ROOM, event.room, **event.fields)
        case edits.EditRoom():
            return stored(StoredKind.EDIT_ROOM, event.room, **event.fields)
        case edits.RemoveRoom():
            return stored(StoredKind.REMOVE_ROOM, event.room)
        case journal_notes.Undo():
            return stored(StoredKind.UNDO)._replace(undoes=event.entry)
        case journal_notes.AcceptFileEdit():
            return stored(StoredKind.ACCEPT, changes=event.changes)
        case journal_notes.CallMade():
            moved_to = event.said.moved_to
            said = event.said._asdict() | {"moved_to": moved_to and str(moved_to)}
            parties = tuple((party.role.value, party.name) for party in event.parties)
            return stored(StoredKind.TICK, event.case, done=event.done, said=said, to=parties)
        case journal_notes.TickCall():
            return stored(StoredKind.TICK, event.call, done=event.done)
        case journal_notes.DismissAdvice():
            return stored(StoredKind.DISMISS, event.case, payload=event.gain)
        case journal_notes.FeedReport():
            return stored(StoredKind.HEARD, event.case)
        case journal_notes.KeepAsItIs():
            return stored(StoredKind.ANSWER, event.question)
        case journal_notes.AcknowledgeFeedWarnings():
            return stored(StoredKind.ANSWER, _FEED_WARNINGS, until=event.until)
        case journal_notes.CarryOver():
            more = given(new_id=event.new_id, abandoned=event.abandoned)
            date = str(event.date)
            return stored(StoredKind.CARRY, event.case, date=date, entry=event.entry, **more)
        case journal_notes.SetAside():
            return stored(StoredKind.SET_ASIDE, event.case)
        case journal_notes.HandoverNote():
            return stored(StoredKind.HANDOVER_NOTE, text=event.text)
        case _:
            assert_never(event)


def _case_fields(values: Mapping[str, Any]) -> CaseFields:
    fields = cast(CaseFields, dict(values))
    if "blocks" in fields:
        fields["blocks"] = tuple(Block(*block) for block in values["blocks"])
    return fields


def _call_made(at: int, case: str, values: Mapping[str, Any]) -> journal_notes.CallMade:
    moved_to = values["said"]["moved_to"]
    said = Appointment(
        **values["said"] | {"moved_to": moved_to and dt.date.fromisoformat(moved_to)}
    )
    parties = tuple(Party(PartyRole(role), name) for role, name in values["to"])
    return journal_notes.CallMade(at, case, said, parties, values["done"])


def from_stored(stored: StoredEvent) -> AnyEvent:
    kind, at, subject, values, undoes = stored
    match kind:
        case StoredKind.START:
            return case_progress.Start(at, subject)
        case StoredKind.END:
            return case_progress.End(at, subject, values.get("once_started", False))
        case StoredKind.SENT_FOR:
            return case_progress.SentFor(at, subject, values.get("again", False))
        case StoredKind.BACK_TO_WARD:
            return case_progress.BackToWard(at, subject)
        case StoredKind.IN_HOLDING:
            return case_progress.InHolding(at, subject)
        case StoredKind.CLOSING:
            return case_progress.Closing(at, subject)
        case StoredKind.CANCEL:
            return case_progress.Cancel(at, subject, values.get("cancel_reason"))
        case StoredKind.REINSTATE:
            return case_progress.Reinstate(at, subject)
        case StoredKind.EMERGENCY:
            return case_news.EmergencyArrives(at, subject, _case_fields(values))
        case StoredKind.ESTIMATE:
            if "more" in values:
                return case_news.NeedsMoreMinutes(at, subject, values["more"])
            return case_news.NewEstimate(at, subject, values["estimate"])
        case StoredKind.READY:
            return hold_ups.NotReadyUntil(at, subject, values["ready"], values.get("reason"))
        case StoredKind.BLOCKED:
            return hold_ups.Blocked(at, subject, values["reason"])
        case StoredKind.UNBLOCKED:
            return hold_ups.Ready(at, subject)
        case StoredKind.NO_BED:
            return hold_ups.NoBed(at, subject, values.get("reason"))
        case StoredKind.SURGEON:
            return case_news.SurgeonChanges(at, subject, values["surgeon"], values["rest"])
        case StoredKind.CLOSE:
            return resource_news.NewClosingTime(at, subject, values["close"])
        case StoredKind.UNAVAILABLE:
            return resource_news.RoomOutOfUse(at, subject, values["from"], values["until"])
        case StoredKind.ANAESTHETIST:
            return resource_news.AnaesthetistChanges(at, subject, values["anaesthetist"])
        case StoredKind.LATE:
            return resource_news.PersonLate(at, values["role"], subject, values["until"])
        case StoredKind.STAFF:
            return resource_news.StaffingChanges(at, subject, values["from"], values["count"])
        case StoredKind.EQUIPMENT:
            period = values["from"], values["until"]
            return resource_news.EquipmentOutOfUse(at, subject, *period, values["count"])
        case StoredKind.EXTRA_EQUIPMENT:
            period = values["from"], values["until"]
            return resource_news.ExtraEquipment(at, subject, *period, values["count"])
        case StoredKind.DECISION:
            return Reschedule(at, **values)
        case StoredKind.ADD_CASE:
            return edits.AddCase(at, subject, _case_fields(values))
        case StoredKind.EDIT_CASE:
            return edits.EditCase(at, subject, _case_fields(values))
        case StoredKind.REMOVE_CASE:
            return edits.RemoveCase(at, subject)
        case StoredKind.JOIN:
            return edits.JoinCases(at, subject, values["other"], _case_fields(values["takes"]))
        case StoredKind.ADD_ROOM:
            return edits.AddRoom(at, subject, cast(RoomFields, values))
        case StoredKind.EDIT_ROOM:
            return edits.EditRoom(at, subject, cast(RoomFields, values))
        case StoredKind.REMOVE_ROOM:
            return edits.RemoveRoom(at, subject)
        case StoredKind.UNDO:
            assert undoes
            return journal_notes.Undo(at, undoes)
        case StoredKind.ACCEPT:
            return journal_notes.AcceptFileEdit(at, values.get("changes", ()))
        case StoredKind.TICK:
            if "said" in values:
                return _call_made(at, subject, values)
            return journal_notes.TickCall(at, subject, values["done"])
        case StoredKind.DISMISS:
            return journal_notes.DismissAdvice(at, subject, values["payload"])
        case StoredKind.HEARD:
            return journal_notes.FeedReport(at, subject)
        case StoredKind.ANSWER:
            if "until" in values:
                return journal_notes.AcknowledgeFeedWarnings(at, values["until"])
            return journal_notes.KeepAsItIs(at, subject)
        case StoredKind.CARRY:
            date = dt.date.fromisoformat(values["date"])
            more = values.get("new_id", ""), values.get("abandoned", False)
            return journal_notes.CarryOver(at, subject, date, values["entry"], *more)
        case StoredKind.SET_ASIDE:
            return journal_notes.SetAside(at, subject)
        case StoredKind.HANDOVER_NOTE:
            return journal_notes.HandoverNote(at, values["text"])
        case _:
            assert_never(kind)
