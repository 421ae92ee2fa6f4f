"""Two cases that turn out to be one: the record system's copy takes over from the other."""

from ortui._domain.errors import RefusedError
from ortui._domain.events.kinds.edits import JoinCases
from ortui._domain.model.day import MILESTONES, NO_ROOM, Case
from ortui._domain.model.partial_fields import CaseFields, case_fields, differing
from ortui._domain.upstream.record_system import RecordSystem
from ortui._domain.upstream.reported_fields import both_notes
from ortui._sessions.forms.form_input import FormInput

_KEPT = (
    *("procedure", "surgeon", "anaesthetist", "ward", "note", "needs", "rooms"),
    *("xray", "tissue", "complex", "skip_holding", "ready", "deadline", "estimate", "pinned"),
    *MILESTONES,
    *("blocks", "no_bed", "no_bed_reason"),
)
"""What the copy takes from the other case, where it has none of its own."""


def join(answers: FormInput) -> tuple[JoinCases, str]:
    first, second, system = answers.case, answers.day.case(answers.required("to")), answers.system
    if first is second:
        raise RefusedError(f"Name the record system's copy of {first.id}, not {first.id} itself.")
    if not system.has(second.id):
        first, second = second, first
    if not system.has(second.id):
        raise RefusedError("Neither case is in the record system. Remove one of them instead.")
    if system.has(first.id) and system.cases[first.id].source_id:
        raise RefusedError(f"The record system has both {first.id} and {second.id}.")
    return join_event(system, first, second, answers.now)


def join_event(system: RecordSystem, old: Case, copy: Case, now: int) -> tuple[JoinCases, str]:
    """The event that joins `old` to `copy`, whose times win while `old`'s decisions stand."""
    unset = Case(copy.id, copy.room, copy.expected)
    takes = case_fields(old, (key for key in _KEPT if getattr(copy, key) == getattr(unset, key)))
    takes["note"] = both_notes(copy.note, old.note)
    if old.arrived is not None:
        arrived = old.arrived if copy.arrived is None else min(old.arrived, copy.arrived)
        takes |= {"arrived": arrived, "planned": None}
    if copy.actual_start is None:
        takes |= _decisions(system, old, copy)
    if takes.get("room") == NO_ROOM:
        del takes["room"]
    elif copy.unplaced:
        takes["room"] = old.room
    start = old.actual_start if copy.actual_start is None else copy.actual_start
    if start is not None:
        ends = (copy.actual_end, system.cases[copy.id].fields.get("actual_end"), old.actual_end)
        end = next((time for time in ends if time is not None and time >= start), None)
        takes |= {
            "actual_start": start,
            "actual_end": end,
            "cancelled": None,
            "cancel_reason": None,
        }
    elif old.cancelled is not None and copy.cancelled is None:
        takes |= {"cancelled": old.cancelled, "cancel_reason": old.cancel_reason}
    event = JoinCases(now, copy.id, old.id, differing(copy, takes))
    return event, f"join {old.id} to the record system's {copy.id}"


def _decisions(system: RecordSystem, old: Case, copy: Case) -> CaseFields:
    """The old case's room and start, unless they were only the system's own earlier ones."""
    reported = system.cases.get(old.id)
    if not reported or old.actual_start is not None or old.room != reported.fields.get("room"):
        return {"room": old.room, "intended": old.intended}
    if (old.room, old.reference) == (copy.room, copy.reference):
        return {"intended": old.intended}
    return {}
