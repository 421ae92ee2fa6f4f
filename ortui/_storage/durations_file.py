"""The file that `ortui learn` writes and a site can name."""

from functools import lru_cache
from pathlib import Path
from typing import Any

import tomli_w

from ortui._domain.errors import InputError
from ortui._domain.model.duration_model import Durations
from ortui._domain.model.site import Site
from ortui._storage import toml_values as v
from ortui._storage.file_io import naming, read_toml

_FACTOR = v.number(0.001, 1000)
_MODEL = {
    "median": v.number(0.001, 100_000),
    "booking_power": v.number(-5, 5),
    "spread": v.number(0, 5),
    "spread_power": v.number(-5, 5),
    "emergency": _FACTOR,
}
_FACTORS = ("procedures", "parts", "surgeons")
_HEADER = """\
# Case durations, fitted on {count:,} cases. Name this file in site.toml under [forecast], as
# durations = "{name}".
#
# A case's median minutes are median * (booked / 100) ^ booking_power, times each factor below
# that applies to it. Its log has the standard deviation spread * (minutes / 100) ^ spread_power.
"""


def dump_durations(model: Durations, count: int, name: str) -> str:
    tables: dict[str, Any] = {"format": 1, "model": {key: getattr(model, key) for key in _MODEL}}
    tables |= {key: dict(sorted(getattr(model, key).items())) for key in _FACTORS}
    return _HEADER.format(count=count, name=" ".join(name.split())) + tomli_w.dumps(tables)


def read_durations(path: Path) -> Durations:
    data = read_toml(path)
    with naming(path):
        v.refuse_unknown(data, ("model", *_FACTORS))
        with naming("[model]"):
            values = v.read_table(data.get("model", {}), _MODEL, ["median", "spread"])
        for key in _FACTORS:
            if not isinstance(table := data.get(key, {}), dict):
                raise InputError(f"'{key}' must be a table. Start it with [{key}].")
            with naming(f"[{key}]"):
                values[key] = {name: _FACTOR.read(factor) for name, factor in table.items()}
    return Durations(**values)


def durations_of(site: Site) -> Durations:
    if not site.forecast.durations:
        return Durations()
    path = Path(site.forecast.durations)
    return _cached(path, path.stat().st_mtime_ns if path.exists() else 0)


@lru_cache(maxsize=4)
def _cached(path: Path, _modified: int) -> Durations:
    return read_durations(path)
