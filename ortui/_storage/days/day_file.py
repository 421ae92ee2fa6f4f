"""Reading and writing a day's TOML file."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import tomli_w

from ortui._domain.model.case_times import within_its_hours
from ortui._domain.model.clock_changes import site_on
from ortui._domain.model.day import MILESTONES, NO_ROOM, Case, Day, Person, check_size, validate
from ortui._domain.model.site import Site
from ortui._storage import toml_values as v
from ortui._storage.file_io import naming, read_toml, write_file
from ortui._storage.sites.equipment_table import equipment_tables, read_equipment
from ortui._storage.sites.rooms_table import ROOMS
from ortui._storage.sites.site_file import TABLES, differences, read_settings, site_beside

FORMAT = 2
"""It adds blocked and unplaced cases, `no_bed` and three tables. A day with none is format 1."""
_FORMAT_2_TABLES = {"time", "safeguards", "reasons"}
_NEEDS_NO_ESCAPE = re.compile(r"[\w :.,-]*")


def _written_room(room: str) -> str | bool:
    """An unplaced case has `room = false`. An empty or missing room is more likely a slip."""
    return False if room == NO_ROOM else room


CASE = {
    "id": v.NAME,
    "room": v.ValueType(
        lambda room: NO_ROOM if room is False else v.NAME.read(room), _written_room
    ),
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
    "blocks": v.BLOCKS,
    "no_bed": v.TIME,
    "no_bed_reason": v.OPTIONAL_TEXT,
}
_LISTS = (
    ROOMS,
    v.TableList(
        "surgeons", Person, {"id": v.NAME, "from": v.TIME, "unavailable": v.PERIODS}, ("id",)
    ),
    v.TableList("anaesthetists", Person, {"id": v.NAME, "unavailable": v.PERIODS}, ("id",)),
    v.TableList("cases", Case, CASE, ("id", "room", "expected")),
)
_CLOCK_CHANGE = """\
# The clocks change within this day or the next. Times here are elapsed since midnight,
# so after the change they differ from the wall clock, which the board and commands follow.
"""


def read_day(path: Path, site: Path | None = None) -> Day:
    """The day as its file has it, on its site's settings, without its journal."""
    data = read_toml(path, FORMAT)
    base = site_beside(path, site)
    with naming(path):
        return parse_day(data, base, path.parent)


def parse_day(data: Mapping[str, Any], site: Site, folder: Path) -> Day:
    lists = {listing.key: len(listing.tables(data)) for listing in _LISTS}
    v.refuse_unknown(data, ("format", "date", "note", "equipment", *lists, *TABLES))
    head = {key: data[key] for key in ("date", "note") if key in data}
    values = v.read_table(head, {"date": v.ValueType(v.read_date), "note": v.TEXT}, ["date"])
    check_size(lists["rooms"], lists["cases"])
    own = read_settings(data, folder)
    site = site_on(site.changed(time=own.get("time", {})), values["date"]).changed(**own)
    return validate(Day(site=read_equipment(data, site), **values, **read_day_tables(data)))


def read_day_tables(data: Mapping[str, Any]) -> dict[str, Any]:
    return {listing.key: listing.read(data) for listing in _LISTS}


def day_tables(day: Day) -> dict[str, list[dict[str, Any]]]:
    """Rooms, staff and cases as TOML tables."""
    return {listing.key: listing.write(getattr(day, listing.key)) for listing in _LISTS}


def _line(entry: tuple[str, Any]) -> str:
    """One `key = value` line. It avoids tomli-w where it can: an import writes millions."""
    key, value = entry
    if isinstance(value, str) and _NEEDS_NO_ESCAPE.fullmatch(value):
        return f'{key} = "{value}"\n'
    if isinstance(value, list):
        value = tuple(tuple(each) if isinstance(each, list) else each for each in value)
    return _cached_line(key, value)


@lru_cache(maxsize=16384, typed=True)
def _cached_line(key: str, value: object) -> str:
    return tomli_w.dumps({key: value})


def dump_day(day: Day, base: Site | None = None) -> str:
    """The file's text. Settings that differ from `base` go inside, so it scores the same."""
    day, base = within_its_hours(day.without_guests()), base or Site()
    in_zone = site_on(replace(base, time=day.site.time) if day.site.zone else base, day.date)
    base = replace(in_zone, time=base.time)
    settings = differences(day.site, base)
    needs_2 = settings.keys() & _FORMAT_2_TABLES or any(
        case.unplaced or case.blocks or case.no_bed is not None for case in day.cases
    )
    head = {
        "format": FORMAT if needs_2 else 1,
        "date": day.date,
        **({"note": day.note} if day.note else {}),
    }
    parts = [tomli_w.dumps(head)]
    if not day.clock.steady:
        parts.append(_CLOCK_CHANGE)
    equipment = equipment_tables(day.site, base)
    for key, tables in {"equipment": equipment, **day_tables(day)}.items():
        parts += [f"[[{key}]]\n{''.join(map(_line, table.items()))}" for table in tables]
    if settings:
        parts.append(tomli_w.dumps(settings))
    return "\n".join(parts)


def write_day(day: Day, path: Path, *, force: bool = False) -> None:
    write_file(path, dump_day(day, site_beside(path)), force=force)
