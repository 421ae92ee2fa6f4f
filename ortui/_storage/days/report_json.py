"""The record system's report of a case, to and from the "said" key of a journal entry.

The format spells why a case is gone as a sentence. Those sentences are fixed here, so that the
wording on the screen is free to change.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, assert_never, cast

from ortui._domain.model.case_identity import CarriedFrom, CaseIdentity
from ortui._domain.model.case_report import (
    AlsoListedOn,
    CaseChanged,
    CaseGone,
    CaseReport,
    DroppedFromList,
    EnteredInError,
    GoneReason,
    MessageMark,
    MovedToDate,
    MovedToRoom,
    NameClaim,
)
from ortui._domain.model.partial_fields import CaseFields

_IN_ERROR = "was entered in error, the record system says"
_DROPPED = "is no longer on the list"
_MOVED_TO = "has moved to "
_ALSO_ON = "is also listed on "


def report_to_json(report: CaseReport | None) -> dict[str, object]:
    """An entry of the feed's that holds no report is stored with an empty one."""
    match report:
        case None:
            return {}
        case CaseChanged(fields, source_id, is_back):
            stored = {**fields, **({"gone": None} if is_back else {}), "key": source_id}
        case CaseGone(reason, new_cases):
            stored = {"gone": _reason_to_json(reason), "arrivals": new_cases}
        case _:
            assert_never(report)
    return stored | {"mark": report.mark} if report.mark else stored


def report_from_json(stored: Mapping[str, Any]) -> CaseReport | None:
    """Raises ValueError for a reason that this release does not know."""
    if not stored:
        return None
    mark = mark_from_json(stored.get("mark"))
    if sentence := stored.get("gone"):
        return CaseGone(_reason_from_json(sentence), tuple(stored.get("arrivals", ())), mark)
    fields = {name: value for name, value in stored.items() if name not in ("key", "gone", "mark")}
    return CaseChanged(cast(CaseFields, fields), stored.get("key"), "gone" in stored, mark)


def mark_from_json(stored: Sequence[Any] | None) -> MessageMark | None:
    if not stored:
        return None
    mark = MessageMark(*stored)
    return mark._replace(names=tuple(NameClaim(*claim) for claim in mark.names))


def carried_to_json(carried: CarriedFrom) -> list[object]:
    identity = carried.identity
    known_as = identity and [identity.source_id, str(identity.date), *identity[2:]]
    return [str(carried.date), carried.case, known_as]


def carried_from_json(stored: Sequence[Any] | None, typed: Mapping[str, str]) -> CarriedFrom | None:
    """Format 2 has only the date and the case's own id, among what was typed."""
    if stored:
        date, case, known_as = stored
        identity = known_as and CaseIdentity(
            known_as[0], dt.date.fromisoformat(known_as[1]), *known_as[2:]
        )
        return CarriedFrom(dt.date.fromisoformat(date), case, identity)
    with suppress(KeyError, ValueError):
        text, case = typed["carried"].split(" ", 1)
        date = dt.date.fromisoformat(text)
        return CarriedFrom(date, case, CaseIdentity(case, date, False, typed.get("procedure")))
    return None


def _reason_to_json(reason: GoneReason) -> str:
    match reason:
        case EnteredInError():
            return _IN_ERROR
        case DroppedFromList():
            return _DROPPED
        case MovedToDate(date):
            return f"{_MOVED_TO}{date}"
        case MovedToRoom(room):
            return f"{_MOVED_TO}{room}"
        case AlsoListedOn(date):
            return f"{_ALSO_ON}{date}"
        case _:
            assert_never(reason)


def _reason_from_json(sentence: str) -> GoneReason:
    if sentence == _IN_ERROR:
        return EnteredInError()
    if sentence == _DROPPED:
        return DroppedFromList()
    if sentence.startswith(_ALSO_ON):
        return AlsoListedOn(dt.date.fromisoformat(sentence.removeprefix(_ALSO_ON)))
    if not sentence.startswith(_MOVED_TO):
        raise ValueError("unknown reason for a case to be gone")
    destination = sentence.removeprefix(_MOVED_TO)
    with suppress(ValueError):
        # A room named 20260302 would parse as a date too, but dates are stored with hyphens.
        if str(date := dt.date.fromisoformat(destination)) == destination:
            return MovedToDate(date)
    return MovedToRoom(destination)
