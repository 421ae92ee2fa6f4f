"""The columns that could play a role, by their header and their values."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping

from ortui._domain.model.day import MAX_ROOMS
from ortui._importing.case_fields import FIELDS, ValueKind
from ortui._importing.cells.normalised_text import plain
from ortui._importing.cells.word_meanings import Meanings
from ortui._importing.columns.column_contents import Column, share
from ortui._importing.columns.header_words import ROLES, match

_ANATOMY = re.compile(
    "left|right|bilat|links|rechts|gauche|droit|izq|derech|^[lr]$"
    "|abdom|knee|hip|eye|chest|head$|neck|spine|shoulder|hand$|foot|breast"
)
_MOST_WORDS = 6
_THINGS = ("procedure", "surgeon", "anaesthetist", "ward", "site", "room", "equipment")
_LENGTHS = {"duration", "minutes", "hours", "seconds"}
_EDGES = {"start", "end", "in", "out", "open", "close", "incision", "closure", "deadline"}


def named_otherwise(column: Column) -> bool:
    """Its header is known, and says that it is something else or none of our business."""
    if column.private or "other" in column.ideas:
        return True
    return not column.wording.unknown and any(match(column.wording, role) for role in ROLES)


def _mostly(found: Counter[str | None], telling: Iterable[str]) -> bool:
    """Most cells are understood, and some could not belong to another kind of column."""
    return 2 * found[None] <= found.total() and any(found[meaning] for meaning in telling)


def _only(column: Column, found: Counter[str | None], one: str, other: str) -> bool:
    """Every cell is a known word on its own, and both meanings occur."""
    single = all(len(text.split()) == 1 for text in column.categories)
    return single and not found[None] and bool(found[one] and found[other])


def _names_a_thing(column: Column) -> bool:
    """A ward may be called Emergency, and a procedure "Complete excision"."""
    if "type" in column.ideas or column.wording.unknown:
        return "other" in column.ideas and column.ideas.isdisjoint(("status", "type"))
    return "other" in column.ideas or any(match(column.wording, role) for role in _THINGS)


def holds_statuses(column: Column, meanings: Meanings) -> bool:
    found = column.meanings(meanings.status)
    if _names_a_thing(column):
        return _only(column, found, "done", "cancelled")
    brief = all(len(text.split()) <= _MOST_WORDS for text in column.categories)
    return brief and _mostly(found, ("cancelled", "done"))


def holds_urgencies(column: Column, meanings: Meanings) -> bool:
    found = column.meanings(meanings.urgency)
    if _names_a_thing(column):
        return _only(column, found, "elective", "emergency")
    longest = max((len(text.split()) for text in column.categories), default=0)
    if longest > _MOST_WORDS or holds_statuses(column, meanings):
        return False
    if found["elective"] and found["emergency"]:
        return found[None] <= 3 * (found["elective"] + found["emergency"])
    if not found["emergency"]:
        return _mostly(found, ["elective"]) and not column.meanings(meanings.status)["booked"]
    return not found[None] and longest == 1


def _is_status(column: Column, meanings: Meanings) -> bool:
    if "cancel" in column.ideas:
        return column.holds_flags or holds_statuses(column, meanings)
    found = column.meanings(meanings.status)
    if holds_urgencies(column, meanings):
        return False
    return found.total() > found[None] or (bool(found) and "status" in column.ideas)


def _is_urgency(column: Column, meanings: Meanings) -> bool:
    found = column.meanings(meanings.urgency)
    if column.ideas & {"urgency", "emergency", "elective"}:
        return bool(found) and not column.holds_times
    if holds_urgencies(column, meanings):
        return True
    if "surgery" in column.ideas or holds_statuses(column, meanings):
        return False
    return bool(found["emergency"]) or ("case" in column.ideas and bool(found))


def _is_id(column: Column, _: Meanings) -> bool:
    """Mostly different, and not people's names."""
    coded = share(len(text) <= 4 or re.search(r"\d", text) for text in column.given) > 0.8
    distinct = len(set(column.given)) / len(column.given)
    if "procedure" in column.ideas:
        return coded and distinct == 1 and len(column.given) >= 10
    return coded and (distinct >= 0.4 or "case" in column.ideas) and ":" not in column.given[0]


def _is_room(column: Column, _: Meanings) -> bool:
    timed = ":" in column.given[0] and column.holds_times
    return not timed and len(set(column.given)) <= MAX_ROOMS


def _is_name(column: Column, meanings: Meanings) -> bool:
    if column.bare_numbers:
        return not column.holds_flags or len(column.given) < 20
    timed = column.holds_times or column.holds_dates
    worded = holds_statuses(column, meanings) or holds_urgencies(column, meanings)
    flags = column.holds_flags and any(len(text) > 1 for text in column.given)
    return not (timed or worded or flags)


def _is_site(column: Column, meanings: Meanings) -> bool:
    """Not the site of the operation."""
    anatomical = share(_ANATOMY.search(plain(text)) for text in column.categories) > 0.3
    return bool(column.categories) and _is_name(column, meanings) and not anatomical


def _is_time(column: Column, _: Meanings) -> bool:
    """A header that says only "Planned" or "OR time" may as well be over minutes."""
    if column.ideas & _EDGES and column.ideas.isdisjoint(_LENGTHS):
        return column.holds_times
    if column.ideas.isdisjoint(_EDGES) and column.ideas & {"minutes", "seconds"}:
        return False
    return column.clocklike


def _is_duration(column: Column, _: Meanings) -> bool:
    said = bool(column.ideas & _LENGTHS)
    if not said and (column.holds_flags or column.clocklike):
        return False
    return column.holds_durations and (not column.holds_dates or column.bare_numbers)


_Test = Callable[[Column, Meanings], bool]
_BY_KIND: Mapping[ValueKind, _Test] = {
    ValueKind.CODE: _is_name,
    ValueKind.TEXT: _is_name,
    ValueKind.LIST: lambda column, meanings: _is_name(column, meanings) and not column.bare_numbers,
    ValueKind.FLAG: lambda column, _: column.holds_flags,
    ValueKind.DATE: lambda column, _: column.holds_dates,
    ValueKind.TIME: _is_time,
    ValueKind.DURATION: _is_duration,
}
_BY_ROLE: Mapping[str, _Test] = {
    "id": _is_id,
    "room": _is_room,
    "site": _is_site,
    "status": _is_status,
    "urgency": _is_urgency,
    "cancelled": lambda column, _: column.holds_times or column.holds_dates or column.holds_flags,
    "duration": _is_duration,
    **dict.fromkeys(("start", "end", "incision", "closure"), _is_time),
}


def suits(column: Column, role: str, meanings: Meanings) -> bool:
    """Whether the values could be the role's. An empty column's could be anything."""
    if not column.given:
        return True
    test = _BY_ROLE[role] if role in _BY_ROLE else _BY_KIND[FIELDS[role].kind]
    return test(column, meanings)
