"""Dates, times and durations as people and spreadsheets write them."""

import datetime as dt
import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from ortui._domain.clock import DAY, LAST_MINUTE
from ortui._domain.errors import InputError
from ortui._files.logs.names import plain
from ortui._files.values import YEARS

_EXCEL_EPOCH = dt.date(1899, 12, 30)
_MONTHS = (
    "jan ene", "feb fev", "mar maa mrt mrz", "apr avr abr", "may mei mai", "jun juin", "jul juil",
    "aug aou ago", "sep", "oct okt", "nov", "dec dez dic",
)  # fmt: skip
_TIME = re.compile(
    r"(?:^|(?<=[\sT,]))(\d{1,2})(?:[:hu](\d\d)(?::(\d\d)(?:[.,]\d+)?)?"
    r"|\.(\d\d)(?:\.\d\d(?<=\s.{8}))?|(?=\s*[ap]\.?\s?m)|[hu])"
    r"\s*(?:([ap])\.?\s?m\.?|uur|uhr|h)?\s*(z|utc|[+-]\d\d:?\d\d)?$",
    re.IGNORECASE,
)
_NUMERIC_DATE = re.compile(r"(?:[^\W\d]+\.?,? )?(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_HOURS_AND_MINUTES = re.compile(
    r"(?:18\d\d-\d\d-\d\d )?(\d+)\s*(?::|h|u|hrs?|hours?|uur|std)"
    r"\s*(\d{1,2})(?::(\d\d)[.\d]*)?\s*(?:m|mins?|minute[sn])?"
)
_WITH_UNIT = re.compile(
    r"(\d+(?:[.,]\d+)?(?:e[+-]?\d\d?)?)\s*(?:(h|u|hrs?|hours?|uur|std)|m|mins?|minut[a-z]+|')?\.?"
)


class Stamp(NamedTuple):
    date: str | None
    """Still as written, since which number is the day is decided from the whole file."""
    minute: int | None
    zoned: bool = False


def split_stamp(text: str, *, fractions: bool = False) -> Stamp:
    """A time, a date, or both. With `fractions`, 0.25 is a quarter of a day, not 00:25."""
    if _NUMBER.fullmatch(text):
        return _from_number(text.replace(",", "."), fractions)
    found = _TIME.search(text)
    if not found:
        date, _, last = text.rpartition(" ")
        if _NUMERIC_DATE.fullmatch(date) and last.isdigit() and len(last) == 4:
            return Stamp(date, _from_number(last, False).minute)
        return Stamp(text, None)
    hour, minute, half = int(found[1]), int(found[2] or found[4] or 0), (found[5] or "").lower()
    if half:
        if hour > 12:
            raise ValueError(text)
        hour = hour % 12 + 12 * (half == "p")
    date = text[: found.start()].rstrip(" T,")
    # Excel stores a bare time as a moment of its day zero, and 24:30 as one of day one.
    if date in ("1899-12-30", "1899-12-31", "1900-01-01"):
        date, hour = "", hour + 24 * (date == "1900-01-01")
    return Stamp(date or None, _clock(hour, minute), bool(found[6]))


def _clock(hour: int, minute: int) -> int:
    if minute > 59 or hour * 60 + minute > LAST_MINUTE:
        raise ValueError(f"{hour}:{minute}")
    return hour * 60 + minute


def _from_number(text: str, fractions: bool) -> Stamp:
    whole, _, part = text.partition(".")
    if len(whole) == 8 and not part:
        return Stamp(f"{whole[:4]}-{whole[4:6]}-{whole[6:]}", None)
    if len(whole) == 5:
        days, minute = divmod(int(float(text) * DAY + 0.01), DAY)
        return Stamp(str(_EXCEL_EPOCH + dt.timedelta(days)), minute if part else None)
    if fractions and float(text) < 2:
        return Stamp(None, int(float(text) * DAY + 0.01))
    if len(whole) in (3, 4) and not part.strip("0"):
        return Stamp(None, _clock(*divmod(int(whole), 100)))
    if len(whole) <= 2 and len(part) == 2:
        return Stamp(None, _clock(int(whole), int(part)))
    raise ValueError(text)


def looks_fractional(texts: Iterable[str]) -> bool:
    return any(map(re.compile(r"0[.,](\d|\d{3,})").fullmatch, texts))


def date_order(text: str) -> tuple[str, int, int] | None:
    """For a date that ends in its year: its separator, and its first two numbers."""
    found = _NUMERIC_DATE.fullmatch(text)
    return (found[2], int(found[1]), int(found[3])) if found and len(found[1]) < 3 else None


@lru_cache(maxsize=65536)
def parse_date(text: str, day_first: bool) -> dt.date:
    if found := _NUMERIC_DATE.fullmatch(text):
        first, second, last = int(found[1]), int(found[3]), int(found[4])
        if len(found[1]) > 2:
            year, month, day = first, second, last
        else:
            year, month, day = (last, second, first) if day_first else (last, first, second)
    else:
        year, month, day = _named_month(text)
    date = dt.date(year + (2000 if year < 70 else 1900) * (year < 100), month, day)
    if date.year not in YEARS:
        raise ValueError(text)
    return date


def _named_month(text: str) -> tuple[int, int, int]:
    words = [plain(word) for word in re.findall(r"[^\W\d]{3,}", text)]
    months = [
        m
        for word in words
        for m, names in enumerate(_MONTHS, 1)
        if word.startswith((*names.split(),))
    ]
    numbers = re.findall(r"\d+", text)
    if not months or len(numbers) != 2:
        raise ValueError(text)
    day, year = map(int, reversed(numbers) if len(numbers[0]) == 4 else numbers)
    return year, months[-1], day  # the last, since a weekday such as "mardi" comes first


@lru_cache(maxsize=65536)
def parse_duration(text: str, unit: int = 1) -> int:
    """In minutes. `unit` is how many a bare number stands for."""
    if found := _HOURS_AND_MINUTES.fullmatch(text.lower()):
        return _clock(int(found[1]), int(found[2])) + (int(found[3] or 0) >= 30)
    found = _WITH_UNIT.fullmatch(text.lower())
    if not found or len(found[1]) > 24:
        raise ValueError(text)
    if unit == 1 and re.fullmatch(r"[1-9][.,]\d{3}", found[1]):  # 1.250: thousands, or decimals?
        raise ValueError(text)
    scale = 60 if found[2] else unit if found[0] == found[1] else 1
    return _within_limit(round(float(found[1].replace(",", ".")) * scale))


def _within_limit(minutes: int) -> int:
    if minutes > LAST_MINUTE:
        raise ValueError(minutes)
    return minutes


def decide_order(
    columns: Mapping[str, Iterable[str]], together: Iterable[tuple[str, str]]
) -> dict[tuple[str, str], bool]:
    """By column and separator: whether the day comes first.

    Each is decided by its own dates if they tell, and otherwise by the rest of the file's.
    `together` pairs dates from one row: one written year first settles the other.
    """
    spellings: dict[tuple[str, str], dict[str, tuple[int, int]]] = {}
    for column, texts in columns.items():
        for text in texts:
            if order := date_order(text):
                spellings.setdefault((column, order[0]), {})[text] = order[1:]
    votes = {
        key: {a > 12: text for text, (a, b) in dates.items() if min(a, b) <= 12 < max(a, b) <= 31}
        for key, dates in spellings.items()
    }
    overall = {day_first for seen in votes.values() for day_first in seen}
    for text, other in together if spellings and not overall else ():
        if date_order(text) and not date_order(other):
            agreeing = [each for each in (True, False) if _agrees(text, each, other)]
            overall.update(agreeing if len(agreeing) == 1 else ())
    fix = "Add --day-first or --month-first."
    for key, seen in votes.items():
        if len(seen) > 1:
            raise InputError(f"'{seen[True]}' has its day first, '{seen[False]}' its month. {fix}")
        doubtful = [text for text, (a, b) in spellings[key].items() if a != b and max(a, b) <= 12]
        if doubtful and not seen and len(overall) != 1:
            raise InputError(f"'{doubtful[0]}' may have its day or its month first. {fix}")
    return {key: next(iter(seen or overall), True) for key, seen in votes.items()}


def _agrees(text: str, day_first: bool, other: str) -> bool:
    try:
        return parse_date(text, day_first) == parse_date(other, day_first)
    except ValueError:
        return False
