"""Dates, times and durations as people and spreadsheets write them."""

import datetime as dt
import re
from collections.abc import Iterable
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from ortui._domain.model.clock import DAY, LAST_MINUTE
from ortui._importing.cells.normalised_text import plain
from ortui._importing.tables.sheet import EPOCH_1900
from ortui._storage.toml_values import YEARS

_LONGEST = 60
_MONTHS = (
    "jan ene gen sty янв", "feb fev lut фев", "mar maa mrt mrz мар", "apr avr abr kwi апр",
    "may mei mai mag maj мая", "jun juin giu cze июн", "jul juil lug lip июл",
    "aug aou ago sie авг", "sep set wrz сен", "oct okt ott out paz окт", "nov lis ноя",
    "dec dez dic des gru дек",
)  # fmt: skip
_DAY_ZERO = {
    **dict.fromkeys(("1899-12-30", "1899-12-31", "1904-01-01", "1970-01-01", "0001-01-01"), 0),
    **dict.fromkeys(("30/12/1899", "12/30/1899", "30.12.1899", "30-12-1899", "1/0/1900"), 0),
    "1900-01-01": 0,
    "1904-01-02": 1,
}
"""The dates that spreadsheets and databases put before a bare time, and the days they add."""

_TIME = re.compile(
    r"""(?:^|(?<=[\sT,_@])|(?<=[a-z]{3}\d{4}:)|(?<=[a-z]{3}\d\d:))
    (?P<hour>\d{1,2})
    (?: [:hu時时](?P<minute>\d\d)分? (?::(?P<second>\d\d(?:[.,]\d+)?)(?::\d{3})?)?
      | \.(?P<dotted>\d\d) (?:\.\d\d(?<=\s.{8})(?:\.\d+)?)?
      | (?=\s*[ap]\.?\s?m) | [hu時时] )
    \s*(?:(?P<half>[ap])(?:\.?\s?m\.?)?|uur|uhr|hrs?|h)?
    \s*(?P<zone>z|utc|gmt|[ecmp][sd]t|[cew]es?t|bst|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?)?
    (?:\s*\(?\+(?P<days>[12])\s*(?:d|days?)?\)?)?$""",
    re.IGNORECASE | re.VERBOSE,
)
_JOINING_WORD = re.compile(r"(?:^|\s)(?:at|om|um|kl\.?|à|a las|às|alle|ore|-)$", re.IGNORECASE)
_YEAR_LAST = re.compile(r"(.*[^\W\d].* \d{1,2}) (\d\d:\d\d:\d\d)(?: [A-Z]{3,4})? (\d{4})")
_NUMERIC_DATE = re.compile(
    r"(?:[^\W\d]+\.?,? )?(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?(?: \(?[^\W\d]+\.?\)?)?"
)
_EASTERN_DATE = re.compile(r"(\d{4}) ?[年년] ?(\d{1,2}) ?[月월] ?(\d{1,2}) ?[日일]")
_MILITARY = re.compile(r"(?:(.+)[ T])?(\d{4})(?:\d\d)? ?(?:h|hrs?)?", re.IGNORECASE)
NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_ISO_DURATION = re.compile(r"PT(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?", re.IGNORECASE)
_HOURS_AND_MINUTES = re.compile(
    r"(?:(?:18\d\d|190[04])-\d\d-\d\d |0 days )?(\d+)\s*(?::|h|u|hrs?|hours?|uur|std\.?)"
    r"\s*(\d{1,2})(?::(\d\d)[.\d]*)?\s*(?:h|m|mins?|minute[sn])?"
)
_WITH_UNIT = re.compile(
    r"(\d+(?:[.,]\d+)?(?:e[+-]?\d\d?)?)\s*(?:(h|u|hrs?|hours?|uur|std)|m|mins?|minut[a-z]+|'|分)?\.?"
)


class Numbers(Enum):
    """How a column writes a time as a bare number."""

    CLOCK = "hours and minutes"
    SECONDS = "hours, minutes and seconds"
    FRACTION = "fractions of a day"
    HOURS = "decimal hours"
    MINUTES = "minutes from midnight"


class Stamp(NamedTuple):
    date: str | None
    """Still as written, since which number is the day is decided from the whole file."""
    minute: int | None
    zone: str | None = None


def split_stamp(text: str, numbers: Numbers = Numbers.CLOCK, epoch: dt.date = EPOCH_1900) -> Stamp:
    """A time, a date, or both. Seconds are rounded, and then dropped."""
    if len(text) > _LONGEST:
        raise ValueError(text)
    date, _, time = text.partition(" ")
    if ":" in time and date not in _DAY_ZERO and _is_numeric_date(date):
        stamp = _split_text(time)  # a long log has few dates and few times, but many pairs
        if stamp.date is None:
            return Stamp(date, stamp.minute, stamp.zone)
    if NUMBER.fullmatch(text):
        return _from_number(text.replace(",", "."), numbers, epoch)
    return _split_text(text)


@lru_cache(maxsize=8192)
def _is_numeric_date(text: str) -> bool:
    return bool(_NUMERIC_DATE.fullmatch(text))


@lru_cache(maxsize=8192)
def _split_text(text: str) -> Stamp:
    if found := _YEAR_LAST.fullmatch(text):
        text = f"{found[1]} {found[3]} {found[2]}"
    if (seconds := _iso_seconds(text)) is not None:
        return Stamp(None, _within_limit(seconds // 60))
    if not (found := _TIME.search(text)):
        return _without_separator(text)
    hour, minute = int(found["hour"]), int(found["minute"] or found["dotted"] or 0)
    if found["half"]:
        if hour > 12:
            raise ValueError(text)
        hour = hour % 12 + (12 if found["half"].lower() == "p" else 0)
    date = _JOINING_WORD.sub("", text[: found.start()].rstrip(" T,_@:")).rstrip(" ,")
    days = int(found["days"] or 0)
    if date in _DAY_ZERO:
        date, days = "", _DAY_ZERO[date]
    minute = _clock(hour + 24 * days, minute)
    if round(float((found["second"] or "0").replace(",", "."))) == 60:
        minute += 1
    return Stamp(date or None, minute, found["zone"])


def _without_separator(text: str) -> Stamp:
    """A date alone, or a time such as 0830 after one."""
    found = _MILITARY.fullmatch(text)
    if not found:
        return Stamp(text, None)
    date = found[1]
    if date and len(date) == 8 and date.isdigit():
        date = f"{date[:4]}-{date[4:6]}-{date[6:]}"
    if date and not possible_dates(date):
        return Stamp(text, None)
    return Stamp(date, _clock(*divmod(int(found[2]), 100)))


def _iso_seconds(text: str) -> int | None:
    if not (found := _ISO_DURATION.fullmatch(text)):
        return None
    hours, minutes, seconds = (float(part or 0) for part in found.groups())
    return round(3600 * hours + 60 * minutes + seconds)


def _clock(hour: int, minute: int) -> int:
    if minute > 59:
        raise ValueError(f"{hour}:{minute}")
    return _within_limit(hour * 60 + minute)


def _within_limit(minutes: int) -> int:
    if minutes > LAST_MINUTE:
        raise ValueError(minutes)
    return minutes


def _minutes_in(days: str) -> int:
    """With four decimals or fewer, a number of days cannot tell seconds."""
    if len(days.partition(".")[2]) <= 4:
        return round(float(days) * DAY)
    return round(float(days) * DAY * 60) // 60


def _from_number(text: str, numbers: Numbers, epoch: dt.date) -> Stamp:
    whole, _, part = text.partition(".")
    if len(whole) in (8, 12, 14) and not part.strip("0"):
        minute = _clock(int(whole[8:10]), int(whole[10:12])) if whole[8:] else None
        return Stamp(f"{whole[:4]}-{whole[4:6]}-{whole[6:8]}", minute)
    if len(whole) in (10, 13) and whole[0] == "1":  # Unix time, in seconds or milliseconds
        moment = dt.datetime.fromtimestamp(int(whole[:10]))
        return Stamp(str(moment.date()), _clock(moment.hour, moment.minute))
    if numbers is Numbers.SECONDS:
        return Stamp(None, _clock(*divmod(int(whole) // 100, 100)))
    if len(whole) == 5:
        days, minute = divmod(_minutes_in(text), DAY)
        return Stamp(str(epoch + dt.timedelta(days)), minute if part else None)
    if numbers is Numbers.FRACTION and float(text) < 2:
        return Stamp(None, _minutes_in(text))
    if numbers is Numbers.HOURS:
        return Stamp(None, _within_limit(round(float(text) * 60)))
    if numbers is Numbers.MINUTES:
        return Stamp(None, _within_limit(round(float(text))))
    if len(whole) in (3, 4) and not part.strip("0"):
        return Stamp(None, _clock(*divmod(int(whole), 100)))
    if len(whole) <= 2 and len(part) <= 2:  # a spreadsheet drops the zeros of 8.30 and 9.00
        return Stamp(None, _clock(int(whole), int(part.ljust(2, "0"))))
    raise ValueError(text)


def number_style(texts: Iterable[str]) -> Numbers:
    """How a column's bare numbers are meant, if they are times."""
    numbers = [text.replace(",", ".") for text in texts if NUMBER.fullmatch(text)]
    parts = [text.partition(".")[::2] for text in numbers]
    if any(len(whole) == 6 for whole, _ in parts):
        return Numbers.SECONDS
    short = [(whole, part.rstrip("0")) for whole, part in parts if len(whole) <= 4]
    if not short:
        return Numbers.CLOCK

    def often(found: Iterable[bool]) -> bool:
        return 5 * sum(found) >= len(short)

    if all(whole in ("0", "1") for whole, _ in short) or often(
        whole == "0" and len(part) > 2 for whole, part in short
    ):
        return Numbers.FRACTION
    if all(len(whole) <= 2 for whole, _ in short):
        halves = {part for _, part in parts} <= {"", "0", "25", "5", "75"}
        beyond = often(len(part) > 2 or part >= "6" for _, part in short)
        return Numbers.HOURS if beyond or (halves and any(p for _, p in short)) else Numbers.CLOCK
    if often(int(whole) % 100 >= 60 for whole, _ in short):
        return Numbers.MINUTES
    return Numbers.CLOCK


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
    elif found := _EASTERN_DATE.match(text):
        year, month, day = map(int, found.groups())
    else:
        year, month, day = _named_month(text)
    if year < 100:
        year += 2000 if year < 70 else 1900
    if year not in YEARS:
        raise ValueError(text)
    return dt.date(year, month, day)


@lru_cache(maxsize=8192)
def possible_dates(text: str) -> frozenset[dt.date]:
    """What a date can be while it is not known whether its day comes first."""
    found = set()
    for day_first in (True, False):
        try:
            found.add(parse_date(text, day_first))
        except (ValueError, OverflowError):
            continue
    return frozenset(found)


def _named_month(text: str) -> tuple[int, int, int]:
    words = [plain(word) for word in re.findall(r"[^\W\d]{3,}", text)]
    months = [
        month
        for word in words
        for month, names in enumerate(_MONTHS, 1)
        if word.startswith(tuple(names.split()))
    ]
    numbers = re.findall(r"\d+", text)
    if not months or len(numbers) != 2:
        raise ValueError(text)
    day, year = map(int, reversed(numbers) if len(numbers[0]) == 4 else numbers)
    return year, months[-1], day  # the last, since a weekday such as "mardi" comes first


@lru_cache(maxsize=65536)
def parse_duration(text: str, unit: float = 1) -> int:
    """In minutes. `unit` is how many a bare number stands for."""
    if len(text) > _LONGEST:
        raise ValueError(text)
    if (seconds := _iso_seconds(text)) is not None:
        return _within_limit(round(seconds / 60))
    if found := _HOURS_AND_MINUTES.fullmatch(text.lower()):
        minutes = _clock(int(found[1]), int(found[2]))
        return minutes + 1 if int(found[3] or 0) >= 30 else minutes
    if not (found := _WITH_UNIT.fullmatch(text.lower())):
        raise ValueError(text)
    if unit <= 1 and re.fullmatch(r"[1-9][.,]\d{3}", found[1]):  # 1.250: thousands, or decimals?
        raise ValueError(text)
    if found[2]:
        unit = 60
    elif found[0] != found[1]:
        unit = 1
    return _within_limit(round(float(found[1].replace(",", ".")) * unit))


def duration_or_none(text: str, unit: float = 1) -> int | None:
    try:
        return parse_duration(text, unit)
    except (ValueError, OverflowError):
        return None
