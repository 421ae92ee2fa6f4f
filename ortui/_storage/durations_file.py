"""The file that `ortui learn` writes and a site can name."""

from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from ortui._domain.errors import InputError
from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.delay_model import (
    DISTRIBUTIONS,
    PERCENTS,
    TURNOVER_OFFSET,
    Delays,
    Percentiles,
)
from ortui._domain.model.duration_model import Durations
from ortui._domain.model.site import Site
from ortui._storage import toml_values as v
from ortui._storage.file_io import naming, read_toml

FORMAT = 2
"""Format 1 has no [delays], and a file with none is still written in it."""

_FACTOR = v.number(0.001, 1000)
_MINUTES = v.number(-LAST_MINUTE, LAST_MINUTE)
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
_DELAYS_HEADER = f"""\
#
# Under [delays], `minutes` are the percentiles {", ".join(map(str, PERCENTS))}.
# A start counts from when its case was due, and is negative if the case went early.
"""


class Learnt(NamedTuple):
    """What a duration file holds."""

    durations: Durations
    delays: Delays = Delays()


def dump_learnt(learnt: Learnt, count: int, name: str) -> str:
    """`count` is the number of cases that the durations were fitted on."""
    model = learnt.durations
    header = _HEADER.format(count=count, name=" ".join(name.split()))
    tables: dict[str, Any] = {"format": 1, "model": {key: getattr(model, key) for key in _MODEL}}
    tables |= {key: dict(sorted(getattr(model, key).items())) for key in _FACTORS}
    if learnt.delays.learnt:
        header += _DELAYS_HEADER
        tables |= {"format": FORMAT, "delays": _delay_tables(learnt.delays)}
    return header + tomli_w.dumps(tables)


def _delay_tables(delays: Delays) -> dict[str, Any]:
    tables: dict[str, Any] = {name: each._asdict() for name, each in delays.distributions.items()}
    by_hour = sorted(delays.turnover_by_hour.items())
    return tables | {
        "turnover_by_room": dict(sorted(delays.turnover_by_room.items())),
        "turnover_by_hour": {f"{hour:02}": factor for hour, factor in by_hour},
        "first_start_by_room": dict(sorted(delays.first_start_by_room.items())),
    }


def read_learnt(path: Path) -> Learnt:
    data = read_toml(path, FORMAT)
    with naming(path):
        v.refuse_unknown(data, ("model", "delays", *_FACTORS))
        with naming("[model]"):
            values = v.read_table(data.get("model", {}), _MODEL, ["median", "spread"])
        for key in _FACTORS:
            with naming(f"[{key}]"):
                values[key] = _numbers_by_name(_FACTOR, data.get(key, {}))
        with naming("[delays]"):
            delays = v.read_table(data.get("delays", {}), _DELAYS)
            if "turnovers" in delays and delays["turnovers"].minutes[0] < -TURNOVER_OFFSET:
                raise InputError("a turnover cannot be less than no minutes.")
    return Learnt(Durations(**values), Delays(**delays))


def _numbers_by_name(kind: v.ValueType, table: object) -> dict[str, float]:
    if not isinstance(table, dict):
        raise InputError("it must be a table. Start it with its name in square brackets.")
    numbers = {}
    for name, number in table.items():
        with naming(f"'{name[:60]}'"):
            numbers[name] = kind.read(number)
    return numbers


def _factors_by_hour(table: object) -> dict[int, float]:
    factors = _numbers_by_name(_FACTOR, table)
    for hour in factors:
        if not (hour.isdecimal() and len(hour) <= 2 and int(hour) < 24):
            raise InputError(f"'{hour[:60]}' is not an hour. Write one from 00 to 23.")
    return {int(hour): factor for hour, factor in factors.items()}


def _rising_minutes(value: object) -> tuple[float, ...]:
    if not isinstance(value, list) or len(value) != len(PERCENTS):
        raise InputError(f"it must be a list of {len(PERCENTS)} numbers, one for each percentile.")
    minutes = [_MINUTES.read(number) for number in value]
    if minutes != sorted(minutes):
        raise InputError("each number must be at least the one before it.")
    return tuple(minutes)


def _percentiles(table: object) -> Percentiles:
    kinds = {"cases": v.whole(1, 10**9), "minutes": v.ValueType(_rising_minutes)}
    return Percentiles(**v.read_table(table, kinds, required=kinds))


_DELAYS = {
    **dict.fromkeys(DISTRIBUTIONS, v.ValueType(_percentiles)),
    "turnover_by_room": v.ValueType(partial(_numbers_by_name, _FACTOR)),
    "turnover_by_hour": v.ValueType(_factors_by_hour),
    "first_start_by_room": v.ValueType(partial(_numbers_by_name, _MINUTES)),
}


def learnt_for(site: Site) -> Learnt | None:
    """What the site's duration file holds; None if it names none."""
    if not site.forecast.durations:
        return None
    path = Path(site.forecast.durations)
    return _cached(path, path.stat().st_mtime_ns if path.exists() else 0)


@lru_cache(maxsize=4)
def _cached(path: Path, _modified: int) -> Learnt:
    return read_learnt(path)
