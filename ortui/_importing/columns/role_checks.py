"""Whether a column's values could be those of a role, such as a room, a status or a time."""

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
    """Whether the header shows the column to be private, irrelevant or of a known role."""
    if column.private or "other" in column.ideas:
        return True
    return not column.wording.unknown and any(match(column.wording, role) for role in ROLES)


def _mostly(counts: Counter[str | None], telling: Iterable[str]) -> bool:
    """Whether at least half of the cells are understood, and some have a `telling` meaning."""
    return 2 * counts[None] <= counts.total() and any(counts[meaning] for meaning in telling)


def _only(column: Column, counts: Counter[str | None], one: str, other: str) -> bool:
    """Every cell is a known word on its own, and both meanings occur."""
    single = all(len(text.split()) == 1 for text in column.categories)
    return single and not counts[None] and bool(counts[one] and counts[other])


def _names_a_thing(column: Column) -> bool:
    """Whether the header is that of a name, whose values may only sound like a status.

    A ward may be called Emergency, and a procedure "Complete excision".
    """
    if "type" in column.ideas or column.wording.unknown:
        return "other" in column.ideas and column.ideas.isdisjoint(("status", "type"))
    return "other" in column.ideas or any(match(column.wording, role) for role in _THINGS)


def holds_statuses(column: Column, meanings: Meanings) -> bool:
    """Whether the values alone show this to be a column of statuses."""
    counts = column.meanings(meanings.status)
    if _names_a_thing(column):
        return _only(column, counts, "done", "cancelled")
    brief = all(len(text.split()) <= _MOST_WORDS for text in column.categories)
    return brief and _mostly(counts, ("cancelled", "done"))


def holds_urgencies(column: Column, meanings: Meanings) -> bool:
    """Whether the values alone show this to be a column of urgencies."""
    counts = column.meanings(meanings.urgency)
    if _names_a_thing(column):
        return _only(column, counts, "elective", "emergency")
    longest = max((len(text.split()) for text in column.categories), default=0)
    if longest > _MOST_WORDS or holds_statuses(column, meanings):
        return False
    if counts["elective"] and counts["emergency"]:
        return counts[None] <= 3 * (counts["elective"] + counts["emergency"])
    if not counts["emergency"]:
        return _mostly(counts, ["elective"]) and not column.meanings(meanings.status)["booked"]
    return not counts[None] and longest == 1


def _is_status(column: Column, meanings: Meanings) -> bool:
    if "cancel" in column.ideas:
        return column.holds_flags or holds_statuses(column, meanings)
    counts = column.meanings(meanings.status)
    if holds_urgencies(column, meanings):
        return False
    return counts.total() > counts[None] or (bool(counts) and "status" in column.ideas)


def _is_urgency(column: Column, meanings: Meanings) -> bool:
    counts = column.meanings(meanings.urgency)
    if column.ideas & {"urgency", "emergency", "elective"}:
        return bool(counts) and not column.holds_times
    if holds_urgencies(column, meanings):
        return True
    if "surgery" in column.ideas or holds_statuses(column, meanings):
        return False
    return bool(counts["emergency"]) or ("case" in column.ideas and bool(counts))


def _is_id(column: Column, _: Meanings) -> bool:
    """Mostly different, and not people's names."""
    codes = [len(text) <= 4 or re.search(r"\d", text) for text in column.given]
    if any(codes) and not codes[-1]:  # a footer such as "Total" would outvote a short list's ids
        codes.pop()
    coded = share(codes) > 0.8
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
    """Whether the values could name hospitals, rather than parts of the body."""
    anatomical = share(_ANATOMY.search(plain(text)) for text in column.categories) > 0.3
    return bool(column.categories) and _is_name(column, meanings) and not anatomical


def _is_time(column: Column, _: Meanings) -> bool:
    """Whether the values are times of day. Under "Planned" or "OR time" they may be minutes."""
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
