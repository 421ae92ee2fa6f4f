"""Some of the fields of a case or a room, as an edit gives them. A test holds the keys in step."""

from collections.abc import Iterable
from typing import Literal, TypedDict, TypeVar, cast

from ortui._domain.model.block import Block
from ortui._domain.model.day import Case
from ortui._domain.model.room import Periods, Room

TimeField = Literal["actual_start", "actual_end", "sent_for", "in_holding", "closing"]
"""The fields of a case that say when it reached a stage."""


class CaseFields(TypedDict, total=False):
    room: str
    expected: int
    planned: int | None
    arrived: int | None
    procedure: str | None
    surgeon: str | None
    anaesthetist: str | None
    xray: bool
    tissue: bool
    complex: bool
    skip_holding: bool
    ready: int | None
    deadline: int | None
    rooms: tuple[str, ...] | None
    intended: int | None
    estimate: int | None
    pinned: bool
    actual_start: int | None
    actual_end: int | None
    cancelled: int | None
    cancel_reason: str | None
    needs: tuple[str, ...]
    ward: str | None
    note: str | None
    sent_for: int | None
    in_holding: int | None
    closing: int | None
    filled: tuple[str, ...]
    blocks: tuple[Block, ...]
    no_bed: int | None
    no_bed_reason: str | None


class RoomFields(TypedDict, total=False):
    open: int
    close: int
    anaesthetist: str | None
    unavailable: Periods
    takes_emergencies: bool
    group: str | None
    filled: tuple[str, ...]


Fields = TypeVar("Fields", CaseFields, RoomFields)


def case_fields(case: Case, keys: Iterable[str]) -> CaseFields:
    """The named fields of a case, with their values."""
    return cast(CaseFields, {key: getattr(case, key) for key in keys})


def differing(item: Case | Room, fields: Fields) -> Fields:
    """Those of `fields` whose value is not the one that `item` has."""
    return cast(Fields, {key: new for key, new in fields.items() if getattr(item, key) != new})
