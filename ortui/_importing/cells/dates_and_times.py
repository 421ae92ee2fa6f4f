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


class NumberStyle(Enum):
    """How a column writes a time as a bare number."""

    CLOCK = "hours and minutes"
    SECONDS = "hours, minutes and seconds"
    FRACTION = "fractions of a day"
    HOURS = "decimal hours"
    MINUTES = "minutes from midnight"


class Stamp(NamedTuple):
    """A cell split into its date text, minute of the day and time zone. Each may be missing."""

    date: str | None
    """Still as written, since which number is the day is decided from the whole file."""
    minute: int | None
    zone: str | None = None


def split_stamp(
    text: str, numbers: NumberStyle = NumberStyle.CLOCK, epoch: dt.date = EPOCH_1900
) -> Stamp:
    """Split a cell into a date, a time or both, to the minute. Raise ValueError if it is bad."""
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
    if match := _YEAR_LAST.fullmatch(text):
        text = f"{match[1]} {match[3]} {match[2]}"
    if (seconds := _iso_seconds(text)) is not None:
        return Stamp(None, _within_limit(seconds // 60))
    if not (match := _TIME.search(text)):
        return _without_separator(text)
    hour, minute = int(match["hour"]), int(match["minute"] or match["dotted"] or 0)
    if match["half"]:
        if hour > 12:
            raise ValueError(text)
        hour = hour % 12 + (12 if match["half"].lower() == "p" else 0)
    date = _JOINING_WORD.sub("", text[: match.start()].rstrip(" T,_@:")).rstrip(" ,")
    days = int(match["days"] or 0)
    if date in _DAY_ZERO:
        date, days = "", _DAY_ZERO[date]
    minute = _clock(hour + 24 * days, minute)
    if round(float((match["second"] or "0").replace(",", "."))) == 60:
        minute += 1
    return Stamp(date or None, minute, match["zone"])


def _without_separator(text: str) -> Stamp:
    """A date alone, or a time such as 0830 after one."""
    match = _MILITARY.fullmatch(text)
    if not match:
        return Stamp(text, None)
    date = match[1]
    if date and len(date) == 8 and date.isdigit():
        date = f"{date[:4]}-{date[4:6]}-{date[6:]}"
    if date and not possible_dates(date):
        return Stamp(text, None)
    return Stamp(date, _clock(*divmod(int(match[2]), 100)))


def _iso_seconds(text: str) -> int | None:
    if not (match := _ISO_DURATION.fullmatch(text)):
        return None
    hours, minutes, seconds = (float(part or 0) for part in match.groups())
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
    """Convert a number of days to minutes. With up to four decimals, round to the nearest."""
    if len(days.partition(".")[2]) <= 4:
        return round(float(days) * DAY)
    return round(float(days) * DAY * 60) // 60


def _from_number(text: str, numbers: NumberStyle, epoch: dt.date) -> Stamp:
    whole, _, part = text.partition(".")
    if len(whole) in (8, 12, 14) and not part.strip("0"):
        minute = _clock(int(whole[8:10]), int(whole[10:12])) if whole[8:] else None
        return Stamp(f"{whole[:4]}-{whole[4:6]}-{whole[6:8]}", minute)
    if len(whole) in (10, 13) and whole[0] == "1":  # Unix time, in seconds or milliseconds
        moment = dt.datetime.fromtimestamp(int(whole[:10]), dt.UTC)
        return Stamp(str(moment.date()), _clock(moment.hour, moment.minute), "UTC")
    if numbers is NumberStyle.SECONDS:
        return Stamp(None, _clock(*divmod(int(whole) // 100, 100)))
    if len(whole) == 5:
        days, minute = divmod(_minutes_in(text), DAY)
        return Stamp(str(epoch + dt.timedelta(days)), minute if part else None)
    if numbers is NumberStyle.FRACTION and float(text) < 2:
        return Stamp(None, _minutes_in(text))
    if numbers is NumberStyle.HOURS:
        return Stamp(None, _within_limit(round(float(text) * 60)))
    if numbers is NumberStyle.MINUTES:
        return Stamp(None, _within_limit(round(float(text))))
    if len(whole) in (3, 4) and not part.strip("0"):
        return Stamp(None, _clock(*divmod(int(whole), 100)))
    if len(whole) <= 2 and len(part) <= 2:  # a spreadsheet drops the zeros of 8.30 and 9.00
        return Stamp(None, _clock(int(whole), int(part.ljust(2, "0"))))
    raise ValueError(text)


def number_style(texts: Iterable[str]) -> NumberStyle:
    """Work out from a column's values how its bare numbers would stand for times."""
    numbers = [text.replace(",", ".") for text in texts if NUMBER.fullmatch(text)]
    parts = [text.partition(".")[::2] for text in numbers]
    if any(len(whole) == 6 for whole, _ in parts):
        return NumberStyle.SECONDS
    short = [(whole, part.rstrip("0")) for whole, part in parts if len(whole) <= 4]
    if not short:
        return NumberStyle.CLOCK

    def often(verdicts: Iterable[bool]) -> bool:
        return 5 * sum(verdicts) >= len(short)

    if all(whole in ("0", "1") for whole, _ in short) or often(
        whole == "0" and len(part) > 2 for whole, part in short
    ):
        return NumberStyle.FRACTION
    if all(len(whole) <= 2 for whole, _ in short):
        halves = {part for _, part in parts} <= {"", "0", "25", "5", "75"}
        beyond = often(len(part) > 2 or part >= "6" for _, part in short)
        return (
            NumberStyle.HOURS
            if beyond or (halves and any(p for _, p in short))
            else NumberStyle.CLOCK
        )
    if often(int(whole) % 100 >= 60 for whole, _ in short):
        return NumberStyle.MINUTES
    return NumberStyle.CLOCK


def date_order(text: str) -> tuple[str, int, int] | None:
    """For a date that ends in its year: its separator, and its first two numbers."""
    match = _NUMERIC_DATE.fullmatch(text)
    return (match[2], int(match[1]), int(match[3])) if match and len(match[1]) < 3 else None


@lru_cache(maxsize=65536)
def parse_date(text: str, day_first: bool) -> dt.date:
    """Parse a date in any known form, or raise ValueError. `day_first` settles 01/02/2026."""
    if match := _NUMERIC_DATE.fullmatch(text):
        first, second, last = int(match[1]), int(match[3]), int(match[4])
        if len(match[1]) > 2:
            year, month, day = first, second, last
        else:
            year, month, day = (last, second, first) if day_first else (last, first, second)
    elif match := _EASTERN_DATE.match(text):
        year, month, day = map(int, match.groups())
    else:
        year, month, day = _named_month(text)
    if year < 100:
        year += 2000 if year < 70 else 1900
    if year not in YEARS:
        raise ValueError(text)
    return dt.date(year, month, day)


@lru_cache(maxsize=8192)
def possible_dates(text: str) -> frozenset[dt.date]:
    """The dates that the text can mean, day first or month first. Empty if it is no date."""
    dates = set()
    for day_first in (True, False):
        try:
            dates.add(parse_date(text, day_first))
        except (ValueError, OverflowError):
            continue
    return frozenset(dates)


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
    """Parse a duration to minutes, or raise ValueError. A bare 1 is `unit` minutes."""
    if len(text) > _LONGEST:
        raise ValueError(text)
    if (seconds := _iso_seconds(text)) is not None:
        return _within_limit(round(seconds / 60))
    if match := _HOURS_AND_MINUTES.fullmatch(text.lower()):
        minutes = _clock(int(match[1]), int(match[2]))
        return minutes + 1 if int(match[3] or 0) >= 30 else minutes
    if not (match := _WITH_UNIT.fullmatch(text.lower())):
        raise ValueError(text)
    if unit <= 1 and re.fullmatch(r"[1-9][.,]\d{3}", match[1]):  # 1.250: thousands, or decimals?
        raise ValueError(text)
    if match[2]:
        unit = 60
    elif match[0] != match[1]:
        unit = 1
    return _within_limit(round(float(match[1].replace(",", ".")) * unit))


def duration_or_none(text: str, unit: float = 1) -> int | None:
    try:
        return parse_duration(text, unit)
    except (ValueError, OverflowError):
        return None
