"""Which fields of a case a record system can report, and picking some out of a set of fields."""

from collections.abc import Iterable, Mapping
from typing import TypeVar, cast

from ortui._domain.model.partial_fields import TimeField

DETAIL_FIELDS = (
    *("room", "expected", "procedure", "surgeon", "anaesthetist", "ward", "needs"),
    *("xray", "tissue", "complex", "ready", "deadline"),
)
"""The fields that are copied to a case just as they are reported."""
STAGE_FIELDS: tuple[TimeField, ...] = (
    "actual_start",
    "actual_end",
    "sent_for",
    "in_holding",
    "closing",
)
REPORTED_FIELDS = (
    *DETAIL_FIELDS,
    *("planned", "arrived", *STAGE_FIELDS, "cancelled", "cancel_reason"),
)

_Fields = TypeVar("_Fields", bound=Mapping[str, object])


def pick(fields: _Fields, names: Iterable[str]) -> _Fields:
    """Those of the named fields that `fields` has. It is a TypedDict with no required key."""
    return cast(_Fields, {name: fields[name] for name in names if name in fields})


def without_none(fields: _Fields) -> _Fields:
    """The fields that have a value: deleted ones are left out."""
    return pick(fields, (name for name, value in fields.items() if value is not None))


def both_notes(first: str | None, second: str | None) -> str | None:
    """One note that loses neither of a patient's two."""
    if not (first and second):
        return first or second
    if first in second or second in first:
        return max(first, second, key=len)
    return f"{first}; {second}"
