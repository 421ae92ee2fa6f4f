"""Site settings in TOML, in `site.toml` or inside a day."""

import json
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli_w

from ortui._domain.errors import InputError
from ortui._domain.model.clock import DAY
from ortui._domain.model.site import ALL_STAKEHOLDERS, Site
from ortui._storage import toml_values as v
from ortui._storage.file_io import MAX_TOML, decode, naming, read_bytes, read_toml, write_file
from ortui._storage.sites.equipment_table import read_equipment
from ortui._storage.sites.feed_table import read_feed
from ortui._storage.sites.rooms_table import read_rooms

SITE_NAME = "site.toml"
Settings = dict[str, dict[str, Any]]

_MINUTES = v.whole(0, DAY)
_STEPPED = (
    "patient_earlier patient_later ward holding assistants recovery radiology pathology sterile"
)
TABLES: dict[str, dict[str, v.ValueType]] = {
    "timing": {
        "step": v.whole(1, 240),
        **dict.fromkeys(
            ("induction", "reversal", "turnover", "notice", "max_break", "search_window"), _MINUTES
        ),
    },
    "holding": {
        "beds": v.COUNT,
        "stay": _MINUTES,
        "preparation": v.whole(1, DAY),
        "nurses": v.ROSTER,
        "penalty_from": v.TIME,
    },
    "recovery": {
        "beds": v.COUNT,
        "min_stay": _MINUTES,
        "patients_per_nurse": v.COUNT,
        "nurses": v.ROSTER,
    },
    "radiology": {"technicians": v.ROSTER, "break": _MINUTES, "from": v.TIME},
    "pathology": {"closes": v.TIME, "examination": _MINUTES},
    "assistants": {"overtime": v.choice("last_end", "operating")},
    "penalties": {
        **dict.fromkeys(_STEPPED.split(), v.STEPS),
        **dict.fromkeys(("emergency_wait", "logistics", "cancellation"), v.COST),
    },
    "priorities": dict.fromkeys(ALL_STAKEHOLDERS, v.number(0, 1000)),
    "urgency": dict.fromkeys(("immediate", "urgent", "soon"), _MINUTES),
    "forecast": {"durations": v.NAME},
    "safeguards": {
        **dict.fromkeys(("tight_deadline", "no_deadline_allowance", "elective_loss"), _MINUTES),
        "share_of_spare": v.number(0, 1),
    },
    "time": {"zone": v.ZONE},
    "reasons": dict.fromkeys(("blocked", "no_bed"), v.NAMES),
    "send_for": {"lead": _MINUTES, "prompt": v.choice("auto", "always", "never")},
    "publish": {
        **dict.fromkeys(("procedures", "reasons", "notes"), v.FLAG),
        "wards": v.NAMES,
        "contact": v.NAME,
        "stale_after": v.whole(1, 60),
    },
    "advice": {"level": v.choice("quiet", "normal", "keen")},
}


def read_settings(data: Mapping[str, Any], folder: Path) -> Settings:
    """The site tables among `data`. A file that they name is looked for from `folder`."""
    settings = {}
    for name in TABLES:
        if name in data:
            with naming(f"[{name}]"):
                settings[name] = v.read_table(data[name], TABLES[name])
    if "durations" in settings.get("forecast", {}):
        settings["forecast"]["durations"] = os.path.abspath(
            folder / settings["forecast"]["durations"]
        )
    return settings


def read_site(path: Path) -> Site:
    data = read_toml(path)
    with naming(path):
        v.refuse_unknown(data, (*TABLES, "equipment", "rooms", "feed"))
        site = read_equipment(data, Site().changed(**read_settings(data, path.parent)))
        return replace(site, rooms=read_rooms(data), feed=read_feed(data.get("feed", {})))


def folder_site(folder: Path, named: Path | None = None) -> Site:
    """The `named` site file's settings, or else the folder's own, or else the defaults."""
    own = folder / SITE_NAME
    return read_site(named or own) if named or own.exists() else Site()


def site_beside(day_path: Path, named: Path | None = None) -> Site:
    return folder_site(day_path.parent, named)


def differences(site: Site, base: Site) -> Settings:
    """The TOML tables that turn `base` into `site`."""
    tables: Settings = {}
    for name, kinds in TABLES.items():
        for key, kind in kinds.items():
            value, old = (getattr(getattr(s, name), v.attribute(key)) for s in (site, base))
            if value != old and value is not None:
                tables.setdefault(name, {})[key] = kind.write(value)
    return tables


def save_priorities(path: Path, priorities: Mapping[str, float]) -> None:
    """Set the priorities in a site file, keeping its other settings and its comments."""
    text = "format = 1\n"
    if path.exists():
        read_site(path)
        text = decode(read_bytes(path, MAX_TOML), path)
    wanted = tomllib.loads(text)
    wanted["priorities"] = {**wanted.get("priorities", {}), **priorities}
    edited = _with_priorities(text, priorities)
    try:
        faithful = tomllib.loads(edited) == wanted
    except ValueError:  # they were written inline or as dotted keys
        faithful = False
    if not faithful and "#" in text:
        raise InputError(f"{path}: put the priorities under a [priorities] line, then save again.")
    write_file(path, edited if faithful else tomli_w.dumps(wanted), force=True)


def _with_priorities(text: str, priorities: Mapping[str, float]) -> str:
    header = re.search(r"^[ \t]*\[\s*priorities\s*\].*\n?", text, re.MULTILINE)
    if not header:
        return _with_priorities(f"{text.rstrip()}\n\n[priorities]\n", priorities)
    body, *rest = re.split(r"^(?=[ \t]*\[)", text[header.end() :], maxsplit=1, flags=re.MULTILINE)
    for name, value in reversed(list(priorities.items())):
        line = rf"^([ \t]*{name}[ \t]*=[ \t]*)[^\s#]+"
        body, replaced = re.subn(line, rf"\g<1>{json.dumps(value)}", body, flags=re.MULTILINE)
        if not replaced:
            body = f"{name} = {json.dumps(value)}\n{body}"
    return text[: header.end()].rstrip("\n") + "\n" + body + "".join(rest)
