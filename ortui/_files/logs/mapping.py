"""Which column holds which field."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import tomli_w

from ortui._domain.errors import InputError, suggest
from ortui._files import values as v
from ortui._files.logs.cells import parse_date, split_stamp
from ortui._files.logs.names import COLUMNS, FIELDS, NOTHING, plain, spellings
from ortui._files.text import naming, read_toml

_KNOWN = {name for names in COLUMNS.values() for name in names}
TIMES = ("planned", "planned_end", "actual_start", "actual_end", "arrived", "deadline")


class Columns(NamedTuple):
    places: dict[str, int]
    remarks: list[str]


def count_known(cells: list[str], chosen: Mapping[str, str]) -> int:
    known = _KNOWN | {plain(name) for name in chosen.values() if name}
    return len({plain(cell) for cell in cells if not known.isdisjoint(spellings(cell))})


def _holds(field: str, values: list[str]) -> bool:
    """A "Date" that holds only the day of the month, say, is not the date."""

    def fits(text: str) -> bool:
        try:
            stamp = split_stamp(text, fractions=text.startswith(("0.", "0,")))
            if field != "date":
                return stamp.minute is not None
            readings = []
            for day_first in (True, False):
                try:
                    readings.append(parse_date(stamp.date or "", day_first))
                except ValueError:
                    continue
        except ValueError:
            return False
        return bool(readings)

    given = [text for text in values if text.lower() not in NOTHING]
    return not given or any(map(fits, given))


def map_columns(
    header: list[str], sample: Sequence[list[str]], chosen: Mapping[str, str]
) -> Columns:
    places = {field: _place(header, field, name) for field, name in chosen.items() if name}
    names = [spellings(cell) for cell in header]
    # A header's exact spelling goes first, so "Planned minutes" is not taken for "Planned".
    for spelling in (0, 1):
        for field, known in COLUMNS.items():
            timed = field in ("date", *TIMES, "_start", "_end", "_incision", "_closure")
            matches = (
                k for name in known for k, each in enumerate(names) if each[spelling] == name
            )
            for place in () if field in places or field in chosen else matches:
                values = [" ".join(row[place].split()) for row in sample if place < len(row)]
                if place not in places.values() and (not timed or _holds(field, values)):
                    places[field] = place
                    break
    remarks = _stand_ins(places, header, chosen)
    return Columns({field: places[field] for field in FIELDS if field in places}, remarks)


def _place(header: list[str], field: str, name: str) -> int:
    if field not in FIELDS:
        raise InputError(f"--map: there is no field '{field}'. {suggest(field, FIELDS)}")
    for same in (str.strip, plain):
        if found := [k for k, cell in enumerate(header) if same(cell) == same(name)]:
            return found[0]
    raise InputError(f"there is no column '{name}'. {suggest(name, filter(None, header))}")


def _stand_ins(places: dict[str, int], header: list[str], chosen: Mapping[str, str]) -> list[str]:
    """Let vague and surgical columns fill what is still missing, and say which times are used."""

    def fill(field: str, source: str) -> bool:
        if free := field not in places and field not in chosen and source in places:
            places[field] = places.pop(source)
        return free

    in_room = "actual_start" in places
    if (
        not in_room and "planned" not in places and ("_end" not in places or "_incision" in places)
    ) or (in_room and "_end" not in places):
        fill("planned", "_start")
    fill("actual_start", "_start")
    fill("actual_end", "_end")
    surgical = fill("actual_start", "_incision") | fill("actual_end", "_closure")
    if "planned_end" in places or not fill("expected", "_duration"):
        fill("actual", "_duration")
    if "actual_start" not in places:
        return []
    used = " and ".join(
        f"'{header[places[f]]}'" for f in ("actual_start", "actual_end") if f in places
    )
    if surgical:
        return [f"Actual times are incision and closure times ({used}), so cases look too short."]
    return [f"Actual times are {'' if in_room else 'taken as '}in-room times ({used})."]


def read_mapping(path: Path) -> dict[str, str]:
    data = read_toml(path)
    with naming(path):
        v.refuse_unknown(data, ["columns"])
        return v.read_table(data.get("columns", {}), dict.fromkeys(FIELDS, v.TEXT))


def dump_mapping(columns: Mapping[str, str]) -> str:
    """A field given as "" is left out, even if a column has a name for it."""
    return tomli_w.dumps({"format": 1, "columns": dict(columns)})
