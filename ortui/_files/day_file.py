"""The day file."""

from collections.abc import Mapping
from dataclasses import fields
from functools import lru_cache
from pathlib import Path
from typing import Any

import tomli_w

from ortui._domain.day import MILESTONES, Case, Day, Person, Room, check_size, validate
from ortui._domain.errors import InputError
from ortui._domain.site import Site
from ortui._files import values as v
from ortui._files.equipment import equipment_tables, read_equipment
from ortui._files.site_file import TABLES, differences, read_settings, site_beside
from ortui._files.text import naming, read_toml, write_file

FORMAT = 1

ROOM = {
    "id": v.NAME,
    "open": v.TIME,
    "close": v.TIME,
    "anaesthetist": v.OPTIONAL_TEXT,
    "unavailable": v.PERIODS,
    "takes_emergencies": v.FLAG,
    "group": v.OPTIONAL_TEXT,
}
CASE = {
    "id": v.NAME,
    "room": v.NAME,
    "planned": v.TIME,
    "arrived": v.TIME,
    "expected": v.DURATION,
    "procedure": v.OPTIONAL_TEXT,
    "surgeon": v.OPTIONAL_TEXT,
    "anaesthetist": v.TEXT,
    **dict.fromkeys(("xray", "tissue", "complex", "skip_holding", "pinned"), v.FLAG),
    "rooms": v.NAMES,
    "estimate": v.DURATION,
    **dict.fromkeys(
        ("ready", "deadline", "intended", "actual_start", "actual_end", "cancelled"), v.TIME
    ),
    **dict.fromkeys(("cancel_reason", "ward", "note"), v.OPTIONAL_TEXT),
    **dict.fromkeys(("needs", "filled"), v.NAMES),
    **dict.fromkeys(MILESTONES, v.TIME),
}
_LISTS: dict[str, tuple[type, Mapping[str, v.Kind], tuple[str, ...]]] = {
    "rooms": (Room, ROOM, ("id", "open", "close")),
    "surgeons": (Person, {"id": v.NAME, "from": v.TIME, "unavailable": v.PERIODS}, ("id",)),
    "anaesthetists": (Person, {"id": v.NAME, "unavailable": v.PERIODS}, ("id",)),
    "cases": (Case, CASE, ("id", "room", "expected")),
}


def read_day(path: Path, site: Path | None = None) -> Day:
    """The day as its file has it, on its site's settings, without its journal."""
    data = read_toml(path, FORMAT)
    base = site_beside(path, site)
    with naming(path):
        return parse_day(data, base, path.parent)


def parse_day(data: Mapping[str, Any], site: Site, folder: Path) -> Day:
    v.refuse_unknown(data, ("format", "date", "note", "equipment", *_LISTS, *TABLES))
    head = {key: data[key] for key in ("date", "note") if key in data}
    values = v.read_table(head, {"date": v.Kind(v.read_date), "note": v.TEXT}, ["date"])
    for key in _LISTS:
        if not isinstance(data.get(key, []), list):
            raise InputError(f"'{key}' must be a list. Start each entry with [[{key}]].")
    check_size(len(data.get("rooms", ())), len(data.get("cases", ())))
    values |= {key: _read_list(key, data.get(key, [])) for key in _LISTS}
    site = read_equipment(data, site.changed(**read_settings(data, folder)))
    return validate(Day(site=site, **values))


def _read_list(key: str, tables: list[Any]) -> tuple[Any, ...]:
    make, kinds, required = _LISTS[key]
    found = []
    for number, table in enumerate(tables, 1):
        name = table.get("id") if isinstance(table, dict) else None
        with naming(f"{key[:-1]} {str(name or f'number {number}')[:60]}"):
            found.append(make(**v.read_table(table, kinds, required)))
    return tuple(found)


def day_tables(day: Day) -> dict[str, list[dict[str, Any]]]:
    """Rooms, staff and cases as TOML tables, leaving out whatever is at its default."""
    tables = {}
    for key, (make, kinds, _) in _LISTS.items():
        defaults = {each.name: each.default for each in fields(make)}
        columns = [(name, v.attribute(name), kind) for name, kind in kinds.items()]
        tables[key] = [
            {
                name: kind.write(value)
                for name, attribute, kind in columns
                if (value := getattr(item, attribute)) != defaults[attribute]
            }
            for item in getattr(day, key)
        ]
    return tables


def _line(entry: tuple[str, Any]) -> str:
    return (_short_line.__wrapped__ if isinstance(entry[1], list) else _short_line)(*entry)


@lru_cache(maxsize=16384, typed=True)
def _short_line(key: str, value: object) -> str:
    """Cached because an import writes the same few lines many thousands of times."""
    return tomli_w.dumps({key: value})


def dump_day(day: Day, base: Site | None = None) -> str:
    """The file's text. Settings that differ from `base` go inside, so it scores the same."""
    head = {"format": FORMAT, "date": day.date, **({"note": day.note} if day.note else {})}
    parts = [tomli_w.dumps(head)]
    equipment = equipment_tables(day.site, base or Site())
    for key, tables in {"equipment": equipment, **day_tables(day)}.items():
        parts += [f"[[{key}]]\n{''.join(map(_line, table.items()))}" for table in tables]
    if settings := differences(day.site, base or Site()):
        parts.append(tomli_w.dumps(settings))
    return "\n".join(parts)


def write_day(day: Day, path: Path, *, force: bool = False) -> None:
    write_file(path, dump_day(day, site_beside(path)), force=force)
