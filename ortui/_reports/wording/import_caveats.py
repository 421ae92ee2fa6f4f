"""Warnings for figures that rest on values which an import had to fill in."""

from collections.abc import Iterable

from ortui._domain.model.day import Case, Day
from ortui._domain.model.room import Room
from ortui._reports.styled_text import count

_FROM_THE_PLAN = ("patient", "ward", "logistics")


def has_reference(case: Case) -> bool:
    """Whether the case's planned start, or its arrival, was in the source."""
    return "planned" not in case.filled and "arrived" not in case.filled


def _closes_by_actuals(day: Day) -> bool:
    """Whether most cases were filled in, so a guessed closing time only echoes their ends."""
    listed = [case for case in day.cases if not case.emergency] or day.cases
    return 2 * sum(bool(case.filled) for case in listed) > len(listed)


def rooms_with_overtime(day: Day) -> list[Room]:
    """The rooms whose closing time is known well enough to measure overtime by."""
    if not _closes_by_actuals(day):
        return list(day.rooms)
    return [room for room in day.rooms if "close" not in room.filled]


def unknown_penalties(day: Day) -> tuple[str, ...]:
    """The stakeholders whose penalty rests wholly on filled-in values, so is not to be shown."""
    held = [case for case in day.cases if case.cancelled is None]
    names = _FROM_THE_PLAN if held and not any(map(has_reference, held)) else ()
    return (*names, "assistants") if day.rooms and not rooms_with_overtime(day) else names


def caveats(days: Iterable[Day]) -> list[str]:
    """A sentence for each kind of gap in these days."""
    days = list(days)
    cases = [case for day in days for case in day.cases if case.cancelled is None]
    sentences = {
        "planned": "had no planned start. On-time starts leave them out, and the patient, ward "
        "and logistics penalties, and so the total, miss their delays.",
        "arrived": "came as emergencies with no arrival time. Emergency waiting leaves them out, "
        "and the patient and ward penalties miss their wait.",
        "expected": "had no booked duration. A stand-in makes their bookings look better than "
        "they were.",
    }
    said = [
        f"{lacking:,} of {count(len(cases), 'case')} {sentence}"
        for key, sentence in sentences.items()
        if (lacking := sum(key in case.filled for case in cases))
    ]
    if any(len(rooms_with_overtime(day)) < len(day.rooms) for day in days):
        said.append(
            "Opening hours were guessed from actual times, so overtime is left out for those "
            "rooms, and their utilisation and the assistants' penalty say little."
        )
    elif any(room.filled for day in days for room in day.rooms):
        said.append(
            "Opening hours were guessed from the lists, so overtime, utilisation and the "
            "assistants' penalty are rough."
        )
    return said


def caveats_json(day: Day) -> dict[str, list[str]]:
    """The keys that a score gains, only where it has gaps."""
    keys = {"caveats": caveats([day]), "unfounded": list(unknown_penalties(day))}
    return keys if keys["caveats"] else {}
