"""The table that ortui exports, which imports back to the same day."""

import json
import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from string import digits
from typing import NamedTuple

from ortui._domain.errors import InputError
from ortui._domain.model.clock import WallClock
from ortui._domain.model.day import Case, Day
from ortui._domain.model.site import Site
from ortui._importing.cells.normalised_text import plain
from ortui._storage.days.day_file import dump_day, parse_day

IN_FORCE = ("Start in force", "End in force")
"""A case's recorded times or, failing those, its expected ones. They are not read back.

Together they mark a file as an export.
"""
SITUATION = "Situation"
"""What holds a case up, or the day that it was carried to. It is not read back."""

COLUMNS = {
    "Date": "date",
    "Room": "room",
    "Case": "id",
    "Procedure": "procedure",
    "Surgeon": "surgeon",
    "Urgency": "urgency",
    "Status": "status",
    "Planned start": "planned",
    "Arrived": "arrived",
    "Booked minutes": "expected",
    "Actual start": "actual_start",
    "Actual end": "actual_end",
    "Ward": "ward",
    "Equipment": "equipment",
    "Note": "note",
    "Cancelled at": "cancelled",
    "Cancellation reason": "cancel_reason",
    "Deadline": "deadline",
    "Ready": "ready",
    "Sent for": "sent_for",
    "In holding": "in_holding",
    "Closing": "closing",
    "X-ray": "xray",
    "Tissue": "tissue",
    "Complex": "complex",
    "Skips holding": "skip_holding",
    "Own anaesthetist": "anaesthetist",
    "Allowed rooms": "rooms",
    "Decided start": "intended",
    "Revised minutes": "estimate",
    "Pinned": "pinned",
    "Not in the source": "filled",
    "Room opens": "room_open",
    "Room closes": "room_close",
}
"""By header: its field."""

_SPLIT = list(COLUMNS).index("Actual start")
HEADER = (*list(COLUMNS)[:_SPLIT], *IN_FORCE, *list(COLUMNS)[_SPLIT:], SITUATION)

DETAILS = "Day details"
"""Heads the last columns, whose first row has all that belongs to no case."""

NO_ANAESTHETIST = "(none)"
_FORMAT = 2
"""It adds the cases with a hold-up. A day with none is written as format 1."""
_LONGEST_CELL = 30_000
_FORMULA_MARKS = ("=", "+", "-", "@")


class DayDetails(NamedTuple):
    """What an export holds about a day apart from its cases."""

    day: Day
    """With only the cases that have, or had, a hold-up: no column can hold those."""
    order: list[str]
    """The cases' ids in the day file's order, which settles ties."""

    def with_hold_ups(self, cases: Iterable[Case]) -> list[Case]:
        """The cases read from the rows, with the blocks and waits for a bed that they had."""

        def restored(case: Case) -> Case:
            if not (held := self.day.find(case.id)):
                return case
            case = replace(case, blocks=held.blocks)
            if case.actual_start is None:
                return case
            return replace(case, no_bed=held.no_bed, no_bed_reason=held.no_bed_reason)

        return list(map(restored, cases))


def is_export(header: Sequence[str]) -> bool:
    """Whether a table with this header was written by ortui."""
    return any(map(is_details, header)) or set(map(plain, IN_FORCE)) <= set(map(plain, header))


def is_details(header: str) -> bool:
    """Whether this header is "Day details", or a numbered continuation of it."""
    return plain(header).rstrip(digits) == plain(DETAILS)


def details_cells(day: Day) -> list[str]:
    """The day's rooms, settings and case order as JSON, split to fit spreadsheet cells."""
    held = tuple(c for c in day.cases if c.unplaced or c.blocks or c.no_bed is not None)
    bare = replace(day, cases=held).with_site(
        forecast={"durations": None}
    )  # a path means nothing elsewhere
    tables = tomllib.loads(dump_day(bare))
    document = {
        "format": _FORMAT if held else 1,
        "day": tables,
        "order": [case.id for case in day.cases],
    }
    # Without spaces, trimming the cells loses nothing.
    text = json.dumps(document, default=str, separators=(",", ":")).replace(" ", "\\u0020")
    return [text[k : k + _LONGEST_CELL] for k in range(0, len(text), _LONGEST_CELL)]


def read_details(text: str) -> DayDetails:
    """Parse the joined cells of `details_cells`. Raise InputError if they cannot be read."""
    try:
        document = json.loads(text)
        if document["format"] not in (1, _FORMAT):
            raise InputError("a newer release wrote it.")
        day = parse_day(document["day"], Site(), Path())
        return DayDetails(day, [str(name) for name in document["order"]])
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError("it has been changed.") from None


def time_text(clock: WallClock, minute: int) -> str:
    """The minute as wall-clock text, with a UTC offset in the hour that the clock repeats."""
    if clock.steady or len(clock.readings(clock.to_wall(minute))) < 2:
        return clock.show(minute)
    shown = clock.time_of_day(minute)
    return clock.show(minute).replace(shown, shown + clock.utc_offset(minute), 1)


def list_text(items: Sequence[str]) -> str:
    """A list for one cell: "a; b", or JSON where that would not read back the same."""
    if items and not any(";" in item or item.startswith("[") for item in items):
        return "; ".join(items)
    return json.dumps(list(items), ensure_ascii=False)


def read_list(text: str) -> tuple[str, ...]:
    """Parse a cell written by `list_text`."""
    items = json.loads(text) if text.startswith("[") else text.split(";")
    return tuple(filter(None, (str(item).strip() for item in items)))


def _looks_like_formula(text: str) -> bool:
    return text.lstrip("' \t").startswith(_FORMULA_MARKS)


def inert(text: str) -> str:
    """Put a quote before CSV text that a spreadsheet would otherwise run as a formula."""
    return f"'{text}" if _looks_like_formula(text) else text


def from_inert(text: str) -> str:
    """Take off the quote that `inert` added."""
    return text.removeprefix("'") if _looks_like_formula(text) else text
