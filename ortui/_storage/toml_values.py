"""How each kind of TOML value is read and written."""

import datetime as dt
import itertools
import keyword
import math
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from functools import cache
from operator import attrgetter
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from ortui._domain.errors import InputError, suggest
from ortui._domain.model.block import Block
from ortui._domain.model.clock import LAST_MINUTE, hhmm, parse_time
from ortui._storage.file_io import naming

MAX_TEXT = 500
MAX_LIST = 200
YEARS = range(1971, 3000)


class ValueType(NamedTuple):
    read: Callable[[Any], Any]
    write: Callable[[Any], Any] = lambda value: value


def _wrong(value: object, wanted: str) -> InputError:
    return InputError(f"{repr(value)[:60]} is not {wanted}.")


def _time(value: object) -> int:
    if isinstance(value, dt.time) and not (value.second or value.microsecond):
        return value.hour * 60 + value.minute
    if not isinstance(value, str):
        raise _wrong(str(value), 'a time. Write it as "HH:MM", in quotes')
    return parse_time(value)


def read_date(value: object) -> dt.date:
    try:
        date = dt.date.fromisoformat(str(value).strip().removesuffix(" 00:00:00"))
    except ValueError:
        raise _wrong(str(value), "a date. Write it as 2026-03-02") from None
    if date.year not in YEARS:
        raise _wrong(str(value), f"in the years {YEARS[0]} to {YEARS[-1]}")
    return date


def _text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise _wrong(value, "text. Put it in quotes")
    if len(text := str(value).strip()) > MAX_TEXT:
        raise InputError(f"longer than the limit of {MAX_TEXT} characters. Shorten it.")
    return unicodedata.normalize("NFC", text)


def _name(value: object) -> str:
    if not (name := _text(value)):
        raise InputError("it is empty. Give a name.")
    return name


def _zone(value: object) -> str:
    try:
        return ZoneInfo(_name(value)).key
    except (KeyError, ValueError, OSError):
        raise _wrong(value, 'a time zone. Write it like "Europe/Amsterdam"') from None


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise _wrong(value, "true or false (without quotes)")
    return value


def number(low: float, high: float) -> ValueType:
    def read(value: object) -> float:
        if type(value) not in (int, float) or not low <= value <= high:  # type: ignore[operator]
            raise _wrong(value, f"a number from {low:,} to {high:,} (without quotes)")
        assert isinstance(value, int | float)
        return value

    return ValueType(read)


def whole(low: int, high: int) -> ValueType:
    def read(value: object) -> int:
        if isinstance(value, float) and math.isfinite(value) and value.is_integer():
            value = int(value)
        if type(value) is not int or not low <= value <= high:
            raise _wrong(value, f"a whole number from {low:,} to {high:,} (without quotes)")
        return value

    return ValueType(read)


def choice(*allowed: str) -> ValueType:
    def read(value: object) -> str:
        if value not in allowed:
            raise _wrong(value, f"a known choice. {suggest(str(value), allowed)[:-1]}")
        return str(value)

    return ValueType(read)


def _list(value: object, example: str) -> list[Any]:
    if not isinstance(value, list) or len(value) > MAX_LIST:
        raise _wrong(value, f"a list of at most {MAX_LIST} entries, like {example}")
    return value


def _pairs(
    value: object, first: ValueType, second: ValueType, example: str
) -> tuple[tuple[Any, Any], ...]:
    entries = _list(value, example)
    if not all(isinstance(entry, list) and len(entry) == 2 for entry in entries):
        raise _wrong(value, f"a list of pairs, like {example}")
    return tuple((first.read(a), second.read(b)) for a, b in entries)


def _periods(value: object) -> tuple[tuple[int, int], ...]:
    periods = _pairs(value, TIME, TIME, '[["12:00", "13:00"]]')
    for begin, end in periods:
        if end <= begin:
            raise InputError(f"{hhmm(begin)} to {hhmm(end)} must end after it begins.")
    return periods


def _blocks(value: object) -> tuple[Block, ...]:
    example = '[["09:10", "09:40", "no consent yet"], ["10:00", "", "not fasted"]]'
    blocks = []
    for entry in _list(value, example):
        if not isinstance(entry, list) or len(entry) < 3 or entry[3:] not in ([], ["timed"]):
            raise _wrong(value, f"a list of [from, until, reason], like {example}")
        since, until = _time(entry[0]), None if entry[1] == "" else _time(entry[1])
        if until is not None and until < since:
            raise InputError(f"{hhmm(since)} to {hhmm(until)} must not end before it begins.")
        blocks.append(Block(since, _name(entry[2]), until, timed=len(entry) > 3))
    return tuple(blocks)


def _written_block(block: Block) -> list[str]:
    written = [hhmm(block.since), "" if block.until is None else hhmm(block.until), block.reason]
    return [*written, "timed"] if block.timed else written


def _roster(value: object) -> tuple[tuple[int, int], ...]:
    if not isinstance(value, list):
        return ((0, COUNT.read(value)),)
    roster = _pairs(value, TIME, COUNT, '[["00:00", 4], ["09:00", 2]]')
    if not roster or any(a[0] >= b[0] for a, b in itertools.pairwise(roster)):
        raise InputError('give at least one ["HH:MM", count], with the times in rising order.')
    return roster


def _steps(value: object) -> tuple[tuple[float, float], ...]:
    steps = _pairs(value, COST, COST, "[[30, 1], [60, 2]]")
    if any(a[0] >= b[0] or a[1] > b[1] for a, b in itertools.pairwise(steps)):
        raise InputError("thresholds must rise and costs must never decrease. Reorder them.")
    return steps


TIME = ValueType(_time, cache(hhmm))
TEXT = ValueType(_text)
OPTIONAL_TEXT = ValueType(lambda value: _text(value) or None)
NAME = ValueType(_name)
NAMES = ValueType(lambda value: tuple(map(_name, _list(value, '["OR1", "OR4"]'))), list)
ZONE = ValueType(_zone)
FLAG = ValueType(_flag)
COUNT = whole(0, 10_000)
COST = number(0, 1_000_000)
DURATION = whole(1, LAST_MINUTE)
PERIODS = ValueType(_periods, lambda periods: [[hhmm(a), hhmm(b)] for a, b in periods])
BLOCKS = ValueType(_blocks, lambda blocks: list(map(_written_block, blocks)))
ROSTER = ValueType(_roster, lambda roster: [[hhmm(time), count] for time, count in roster])
STEPS = ValueType(_steps, lambda steps: [list(pair) for pair in steps])


def attribute(key: str) -> str:
    return f"{key}_" if keyword.iskeyword(key) else key


def refuse_unknown(keys: Iterable[str], known: Iterable[str]) -> None:
    allowed = list(known)
    for key in keys:
        if key not in allowed:
            raise InputError(f"unknown key '{key[:60]}'. {suggest(key, allowed)}")


def read_table(
    table: object, kinds: Mapping[str, ValueType], required: Iterable[str] = ()
) -> dict[str, Any]:
    """A table's values by attribute name."""
    if not isinstance(table, dict):
        raise _wrong(table, "a table of keys and values")
    refuse_unknown(table, kinds)
    for key in required:
        if key not in table:
            raise InputError(f"'{key}' is missing. Add it.")
    values = {}
    for key, value in table.items():
        with naming(f"'{key}'"):
            values[attribute(key)] = kinds[key].read(value)
    return values


class TableList(NamedTuple):
    """A list of tables, such as [[rooms]], each of which makes one dataclass."""

    key: str
    make: type
    kinds: Mapping[str, ValueType]
    required: tuple[str, ...]

    def tables(self, data: Mapping[str, Any]) -> list[Any]:
        if not isinstance(tables := data.get(self.key, []), list):
            raise InputError(f"'{self.key}' must be a list. Start each entry with [[{self.key}]].")
        return tables

    def read(self, data: Mapping[str, Any]) -> tuple[Any, ...]:
        items = []
        for number, table in enumerate(self.tables(data), 1):
            name = table.get("id") if isinstance(table, dict) else None
            with naming(f"{self.key[:-1]} {str(name or f'number {number}')[:60]}"):
                items.append(self.make(**read_table(table, self.kinds, self.required)))
        return tuple(items)

    def write(self, items: Iterable[object]) -> list[dict[str, Any]]:
        """Whatever is at its default is left out."""
        defaults = {each.name: each.default for each in fields(self.make)}
        columns = [
            (name, attrgetter(attribute(name)), defaults[attribute(name)], kind.write)
            for name, kind in self.kinds.items()
        ]
        listed = list(items)
        tables: list[dict[str, Any]] = [{} for _ in listed]
        for name, held, default, write in columns:
            values = list(map(held, listed))
            if values.count(default) < len(values):  # most keys are used by no item at all
                for table, value in zip(tables, values, strict=True):
                    if value != default:
                        table[name] = write(value)
        return tables
