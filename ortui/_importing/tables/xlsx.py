"""Streams an xlsx workbook, at a cost set by the cells that hold data.

fastexcel lays a sheet out as a full grid first, so one stray cell far away exhausts the memory.
"""

import datetime as dt
import posixpath
import re
from collections.abc import Iterator
from functools import lru_cache, partial
from string import digits
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from ortui._importing.tables import limits
from ortui._importing.tables.limits import too_many
from ortui._importing.tables.sheet import EPOCH_1900, EPOCH_1904, Row, Sheet
from ortui._importing.tables.zipped_xml import children, chunks, elements, local_name

_SECONDS_A_DAY = 86_400
_LAST_SERIAL = 400_000
_TIME_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
"""The built-in number formats that show a date or a time."""

_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', re.IGNORECASE)
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')


class _Book(NamedTuple):
    archive: ZipFile
    strings: list[str]
    time_styles: frozenset[str]
    epoch: dt.date


def workbook_part(archive: ZipFile) -> str | None:
    """The archive member that lists the sheets, or None if this is not an xlsx file."""
    return next((n for n in archive.namelist() if re.search(r"workbook\d*\.xml$", n)), None)


def xlsx_sheets(archive: ZipFile, part: str) -> list[Sheet]:
    """The sheets listed in the member `part`. Their rows are parsed on demand."""
    folder, name = posixpath.split(part)
    targets, by_kind = {}, {}
    for link in elements(archive, posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
        target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
        targets[link.get("Id")] = target
        by_kind[link.get("Type", "").rpartition("/")[2]] = target
    settings = elements(archive, part, "workbookPr")
    from_1904 = any(each.get("date1904") in ("1", "true") for each in settings)
    book = _Book(
        archive,
        [_rich_text(each) for each in elements(archive, by_kind.get("sharedStrings"), "si")],
        _time_styles(archive, by_kind.get("styles")),
        EPOCH_1904 if from_1904 else EPOCH_1900,
    )
    sheets = []
    for each in elements(archive, part, "sheet"):
        target = targets[next((v for key, v in each.items() if key.endswith("}id")), None)]
        rows, first_rows = partial(_all_rows, book, target), partial(_rows, book, target)
        hidden = each.get("state", "visible") != "visible"
        sheets.append(Sheet(rows, first_rows, each.get("name", ""), hidden, book.epoch))
    return sheets


def _rich_text(element: Element) -> str:
    if len(element) == 1 and not len(element[0]) and "_x" not in (element[0].text or ""):
        return element[0].text or ""
    runs = (run for run in element if local_name(run.tag) in ("t", "r"))  # not the phonetic guides
    text = "".join(
        each.text or "" for run in runs for each in run.iter() if local_name(each.tag) == "t"
    )
    return _ESCAPE.sub(_unescaped, text) if "_x" in text else text


def _unescaped(match: re.Match[str]) -> str:
    return chr(int(match[1], 16)).encode(errors="replace").decode()


def _time_styles(archive: ZipFile, part: str | None) -> frozenset[str]:
    shows_time = dict.fromkeys(map(str, _TIME_FORMATS), True)
    for formats in elements(archive, part, "numFmts"):
        for each in formats:
            code = _LITERALS.sub("", each.get("formatCode", ""))
            shows_time[each.get("numFmtId", "")] = bool(re.search("[dmyhs]", code, re.IGNORECASE))
    return frozenset(
        str(number)
        for styles in elements(archive, part, "cellXfs")
        for number, style in enumerate(styles)
        if shows_time.get(style.get("numFmtId", ""))
    )


@lru_cache(maxsize=1024)
def _place(letters: str) -> int:
    """The zero-based index of a column's letters: A is 0, and AA is 26."""
    place = 0
    for letter in letters[:4].upper():
        place = place * 26 + ord(letter) - ord("A") + 1
    return place - 1


def _moment(serial: float, epoch: dt.date) -> str:
    """A spreadsheet's serial number as text, to the second. Under two days, it has no date."""
    seconds = round(serial * _SECONDS_A_DAY)
    if seconds < 2 * _SECONDS_A_DAY:
        return _time(seconds)
    return f"{_date(epoch, seconds // _SECONDS_A_DAY)} {_time(seconds % _SECONDS_A_DAY)}"


@lru_cache(maxsize=8192)
def _date(epoch: dt.date, days: int) -> str:
    return str(epoch + dt.timedelta(days))


@lru_cache(maxsize=8192)
def _time(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _text(book: _Book, kind: str | None, style: str | None, value: str) -> str:
    if kind == "s":
        return book.strings[int(value)]
    if kind == "b":
        return "FALSE" if value == "0" else "TRUE"
    if kind not in (None, "n"):
        return value
    try:
        number = float(value)
    except ValueError:
        return value
    if (style or "0") in book.time_styles and 0 <= number < _LAST_SERIAL:
        return _moment(number, book.epoch)
    return value if value.isdigit() else f"{number:.15g}"


def _rows(book: _Book, part: str) -> Iterator[Row]:
    line, text_of = 0, lru_cache(maxsize=4096)(partial(_text, book))
    for row in children(book.archive, part, "*/{*}sheetData"):
        line, place, cells, beyond = int(row.get("r", line + 1)), -1, list[str](), 0
        value_tag, text_tag = (row.tag.removesuffix("row") + name for name in ("v", "is"))
        for cell in row:
            letters = cell.get("r", "").rstrip(digits)
            place = _place(letters) if letters else place + 1
            if value := cell.findtext(value_tag):
                text = text_of(cell.get("t"), cell.get("s"), value)
            else:
                text = "".join(map(_rich_text, cell.findall(text_tag)))
            if not text:
                continue
            if place >= limits.MAX_COLUMNS:
                beyond += 1
            elif place == len(cells):
                cells.append(text)
            else:
                cells += [""] * (place + 1 - len(cells))
                cells[place] = text
        if beyond and len(cells) == limits.MAX_COLUMNS:  # otherwise they are strays
            raise too_many(limits.MAX_COLUMNS, "columns")
        if cells:
            yield line, cells


def _merges(book: _Book, part: str) -> dict[tuple[int, int], int]:
    """Map the (line, column) of each cell merged downwards to its last line.

    The same pass counts the rows, and refuses too many.
    """
    merges, count, tail = {}, 0, b""
    for chunk in chunks(book.archive, part):
        count += chunk.count(b"c></row>")
        limits.check_rows(count)
        for letters, first, last in _MERGE.findall(tail + chunk):
            merges[int(first), _place(letters.decode())] = int(last)
        tail = chunk[-50:]
    return {start: last for start, last in merges.items() if last > start[0]}


def _all_rows(book: _Book, part: str) -> Iterator[Row]:
    """The sheet's rows, with a cell merged downwards repeated in each row that it covers."""
    merges = _merges(book, part)
    if not merges:
        yield from _rows(book, part)
        return
    carried: dict[int, tuple[int, str]] = {}
    for line, cells in _rows(book, part):
        carried = {place: held for place, held in carried.items() if line <= held[0]}
        for place, text in enumerate(cells):
            if last := merges.get((line, place)):
                carried[place] = last, text
        for place, (_, text) in carried.items():
            cells += [""] * (place + 1 - len(cells))
            cells[place] = text
        yield line, cells
