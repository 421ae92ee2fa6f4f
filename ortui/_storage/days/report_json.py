"""The record system's report of a case, to and from the "said" key of a journal entry.

The format spells why a case is gone as a sentence. Those sentences are fixed here, so that the
wording on the screen is free to change.
"""

import datetime as dt
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, assert_never, cast

from ortui._domain.model.case_report import (
    AlsoListedOn,
    CaseChanged,
    CaseGone,
    CaseReport,
    DroppedFromList,
    EnteredInError,
    GoneReason,
    MovedToDate,
    MovedToRoom,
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
            return {**fields, **({"gone": None} if is_back else {}), "key": source_id}
        case CaseGone(reason, new_cases):
            return {"gone": _reason_to_json(reason), "arrivals": new_cases}
        case _:
            assert_never(report)


def report_from_json(stored: Mapping[str, Any]) -> CaseReport | None:
    """Raises ValueError for a reason that this release does not know."""
    if not stored:
        return None
    if sentence := stored.get("gone"):
        return CaseGone(_reason_from_json(sentence), tuple(stored.get("arrivals", ())))
    fields = {name: value for name, value in stored.items() if name not in ("key", "gone")}
    return CaseChanged(cast(CaseFields, fields), stored.get("key"), is_back="gone" in stored)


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
