"""A case log's mapped columns as values. No other column is kept."""

import datetime as dt
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import chain, islice
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from ortui._domain.clock import DAY
from ortui._domain.errors import InputError
from ortui._files.logs import cells, names
from ortui._files.logs.hints import Hints as Hints
from ortui._files.logs.mapping import TIMES, count_known, map_columns
from ortui._files.logs.sheets import Row, read_sheet
from ortui._files.text import naming
from ortui._files.values import MAX_TEXT

_DURATIONS = ("expected", "actual")
_FLAGS = ("xray", "tissue", "complex")
_CODES = ("id", "room", "surgeon", "anaesthetist")
_WHOLE = re.compile(r"(\d+)[.,]0+")
UNITS = {"minutes": 1, "hours": 60}


class Moment(NamedTuple):
    date: dt.date | None
    minute: int | None


class Unreadable(NamedTuple):
    text: str


@dataclass
class Log:
    path: Path
    columns: dict[str, str]
    """By field: the column's name."""
    remarks: list[str]
    lines: list[int] = field(default_factory=list)
    values: dict[str, list[Any]] = field(default_factory=dict)
    """By field: a value for each of `lines`. None is empty."""
    rows_in: int = 0
    left_out: list[tuple[int, str]] = field(default_factory=list)
    assumed: dict[str, list[int]] = field(default_factory=dict)
    """The lines that each assumption was made for."""

    def assume(self, what: str, line: int) -> None:
        self.assumed.setdefault(what, []).append(line)

    def assumptions(self) -> list[str]:
        def where(lines: list[int]) -> str:
            listed = ", ".join(map(str, sorted(lines)[:5])) + ", ..." * (len(lines) > 5)
            return f"line {listed}" if len(lines) == 1 else f"{len(lines):,} rows: lines {listed}"

        return [*self.remarks, *(f"{what} ({where(at)})." for what, at in self.assumed.items())]

    def require(self, *any_of: str) -> None:
        if self.columns.keys().isdisjoint(any_of):
            raise InputError(
                f"{self.path}: no column was recognised as '{any_of[0]}'. "
                f"Name it with --map {any_of[0]}=COLUMN."
            )

    def rows(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each readable row's line and values. The others are listed as left out."""
        for line, *values in zip(self.lines, *self.values.values(), strict=True):
            row = dict(zip(self.values, values, strict=True))
            if bad := next((name for name in row if type(row[name]) is Unreadable), None):
                reason = f"'{row[bad].text[:40]}' under '{self.columns[bad]}' cannot be read"
                self.left_out.append((line, reason))
            else:
                yield line, row


def read_log(path: Path, hints: Hints | None = None) -> Log:
    hints = hints or Hints()
    sheet = read_sheet(
        path, partial(count_known, chosen=hints.columns), hints.encoding, hints.sheet
    )
    rows = (row for row in sheet.rows if "".join(row[1]).strip())
    sample = list(islice(rows, 200))
    if not sample:
        raise InputError(f"{path}: there are no rows under a header. Check that it is a case log.")
    with naming(path):
        places, remarks = map_columns(sheet.header, [row for _, row in sample], hints.columns)
    log = Log(path, {name: sheet.header[k].strip() for name, k in places.items()}, remarks)
    if sheet.name:
        remarks.insert(0, f"The sheet read is '{sheet.name}'.")
    texts = _take(log, chain(sample, rows), sheet.header, places)
    with naming(path):
        readers = _readers(log, texts, hints)
    for name in places:
        log.values[name] = list(map(cache(partial(_read, readers[name])), texts.pop(name)))
    return log


def _take(
    log: Log, rows: Iterable[Row], header: list[str], places: dict[str, int]
) -> dict[str, list[str]]:
    texts: dict[str, list[str]] = {name: [] for name in places}
    width, tidy = len(header), cache(_tidy)
    for line, row in rows:
        log.rows_in += 1
        if row == header:
            log.left_out.append((line, "it repeats the header"))
        elif len(row) > width and "".join(row[width:]).strip():
            log.left_out.append((line, "it has more cells than the header, so they may be shifted"))
        else:
            log.lines.append(line)
            row.extend([""] * (width - len(row)))
            for name, place in places.items():
                texts[name].append(tidy(row[place], name == "procedure"))
    return texts


def _tidy(cell: str, prose: bool) -> str:
    text = " ".join(cell.split())
    if text.startswith('="') and text.endswith('"'):  # how exports keep leading zeros in Excel
        text = text[2:-1]
    if not text.isascii():
        text = unicodedata.normalize("NFC" if prose else "NFKC", re.sub("[\u200b\ufeff]", "", text))
    return "" if text.lower() in names.NOTHING else text


def _read(reader: Callable[[str], Any], text: str) -> Any:
    try:
        return reader(text) if text else None
    except (ValueError, OverflowError):
        return Unreadable(text)


def _code(text: str) -> str:
    """A spreadsheet turns room 7 into 7.0 or 7,00."""
    whole = _WHOLE.fullmatch(text)
    return (whole[1] if whole else text)[: MAX_TEXT - 10]


def _flag(text: str) -> bool:
    if (word := names.plain(_code(text))) not in names.YES | names.NO:
        raise ValueError(text)
    return word in names.YES


def _readers(
    log: Log, texts: dict[str, list[str]], hints: Hints
) -> dict[str, Callable[[str], Any]]:
    readers: dict[str, Callable[[str], Any]] = dict.fromkeys(texts, lambda text: text[:MAX_TEXT])
    readers |= dict.fromkeys(_CODES, _code) | dict.fromkeys(_FLAGS, _flag)
    for name in texts.keys() & _DURATIONS:
        unit = _unit(log, log.columns[name], texts[name], hints)
        readers[name] = partial(cells.parse_duration, unit=unit)
    stamps = {name: _stamps(texts[name]) for name in ("date", *TIMES) if name in texts}
    every = [stamp for column in stamps.values() for stamp in column.values() if stamp]
    dates = {
        name: dict.fromkeys(stamp.date for stamp in column.values() if stamp and stamp.date)
        for name, column in stamps.items()
    }
    if any(stamp.zoned for stamp in every):
        log.remarks.append("Time zones in the file are ignored: times are taken as written.")
    order: dict[tuple[str, str], bool] = {}
    if hints.day_first is None:
        by_row = zip(*(map(stamps[name].get, texts[name]) for name in stamps), strict=True)
        together = ({stamp.date for stamp in row if stamp and stamp.date} for row in by_row)
        order = cells.decide_order(dates, ((a, b) for row in together for a in row for b in row))
        for day_first in (found := sorted(set(order.values()))):
            columns = {log.columns[name] for (name, _), each in order.items() if each == day_first}
            where = f" in {', '.join(sorted(columns))}" * (len(found) > 1)
            log.remarks.append(f"Dates are read {'day' if day_first else 'month'} first{where}.")

    @cache
    def date_of(name: str, text: str) -> dt.date:
        written = cells.date_order(text)
        return cells.parse_date(
            text, order.get((name, written[0] if written else ""), bool(hints.day_first))
        )

    def moment(name: str, text: str) -> Moment:
        stamp = stamps[name][text]
        if not stamp or (stamp.date if name == "date" else stamp.minute) is None:
            raise ValueError(text)
        return Moment(date_of(name, stamp.date) if stamp.date else None, stamp.minute)

    return readers | {name: partial(moment, name) for name in stamps}


def _stamps(texts: list[str]) -> dict[str, cells.Stamp | None]:
    distinct = dict.fromkeys(filter(None, texts))
    split = partial(cells.split_stamp, fractions=cells.looks_fractional(distinct))
    found = ((text, _read(split, text)) for text in distinct)
    return {text: None if type(stamp) is Unreadable else stamp for text, stamp in found}


def _unit(log: Log, column: str, texts: list[str], hints: Hints) -> int:
    if hints.unit:
        return UNITS[hints.unit]
    if names.HOURS.search(column.lower()):
        log.remarks.append(f"'{column}' is read as hours.")
        return 60
    bare = {t: n for t, n in Counter(texts).items() if re.fullmatch(r"\d+([.,]\d+)?", t)}
    numbers = [each for t, n in bare.items() for each in [float(t.replace(",", "."))] * n]
    if not any(numbers) or median(filter(None, numbers)) >= 10:
        return 1
    if max(numbers) < 1 and any(len(text) > 5 for text in bare):
        return DAY  # a spreadsheet's own fraction of a day
    if "min" in column.lower():
        return 1
    raise InputError(f"'{column}' holds very small numbers. Add --unit hours or --unit minutes.")
