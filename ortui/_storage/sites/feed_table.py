"""The [feed] table of a site file."""

from typing import Any

from ortui._domain.errors import InputError
from ortui._domain.model.clock import DAY
from ortui._domain.model.feed_settings import (
    EVENTS,
    FIELDS,
    IGNORED_EVENTS,
    URGENCY,
    FeedSettings,
    Words,
)
from ortui._domain.model.field_selectors import parse_selector
from ortui._storage import toml_values as v
from ortui._storage.file_io import naming

_WORDS = v.ValueType(lambda value: v.NAMES.read(value if isinstance(value, list) else [value]))


def _given(table: Any, known: Words | None = None) -> dict[str, tuple[str, ...]]:
    if not isinstance(table, dict):
        raise InputError("it must be a table of keys and values.")
    return v.read_table(table, dict.fromkeys(dict(known) if known else table, _WORDS))


def _fields(table: Any) -> Words:
    given = _given(table, FIELDS)
    for name, texts in given.items():
        with naming(f"'{name}'"):
            for selector in map(parse_selector, texts):
                if name != "expected" and (selector.less or selector.unit):
                    raise InputError("only 'expected' takes 'less' or 'in'.")
    if given.get("id") == ():
        raise InputError("'id' cannot be empty: name the field that identifies a case.")
    return tuple((dict(FIELDS) | given).items())


def _meanings(table: Any, defaults: Words = ()) -> Words:
    """The site's words over the defaults. A word that the site maps loses its default."""
    given = _given(table, defaults)
    taken: dict[str, str] = {}
    for name, words in given.items():
        for word in words:
            if taken.setdefault(word.casefold(), name) != name:
                raise InputError(f"'{word}' is under both '{taken[word.casefold()]}' and '{name}'.")
    kept = {name: tuple(w for w in words if w.casefold() not in taken) for name, words in defaults}
    return tuple((kept | given).items())


_FEED = {
    "fields": v.ValueType(_fields),
    "events": v.ValueType(lambda table: _meanings(table, (*EVENTS, (IGNORED_EVENTS, ())))),
    "urgency": v.ValueType(lambda table: _meanings(table, (*URGENCY, ("elective", ())))),
    "rooms": v.ValueType(_meanings),
    "cancelled": _WORDS,
    "booked": _WORDS,
    "silence": v.whole(0, DAY),
}


def read_feed(table: object) -> FeedSettings:
    with naming("[feed]"):
        return FeedSettings(**v.read_table(table, _FEED))
