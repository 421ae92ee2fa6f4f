"""A file's rows of text, from the header on, wherever in the file the table is."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ortui._domain.errors import InputError
from ortui._files.text import MB, decode, read_bytes

MAX_BYTES = 100 * MB
MAX_UNPACKED = 600 * MB
MAX_ROWS = 500_000
MAX_COLUMNS = 500
_HEADER_WITHIN = 50
_SEPARATORS = ",;\t|"
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

Row = tuple[int, list[str]]
"""A line number and the cells there."""

Recognise = Callable[[list[str]], int]
"""How many of a row's cells are known column names."""


class Sheet(NamedTuple):
    header: list[str]
    rows: Iterator[Row]
    name: str | None = None


def read_sheet(path: Path, recognise: Recognise, encoding: str | None, sheet: str | None) -> Sheet:
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(_WORKBOOK_MARKS):
        return _workbook(path, data, recognise, sheet)
    return _delimited(path, decode(data, path, encoding), recognise)


def _too_many(path: Path, limit: int, kind: str) -> InputError:
    return InputError(f"{path}: more than the limit of {limit:,} {kind}. Split it.")


def _best_header(rows: list[list[str]], recognise: Recognise) -> tuple[int, int, int]:
    """How many columns are known, how many there are, and minus the row's index."""
    found = ((recognise(row), sum(map(bool, row)), -k) for k, row in enumerate(rows))
    return max(
        found, default=(0, 0, 0), key=lambda each: (each[0], each[2] if each[0] else each[1])
    )


def _split(path: Path, text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and _swallowed_rows(cells, separator):
                raise csv.Error("a quote is never closed")
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f'{path}, line {line}: {error}. Look for a stray " there.') from None


def _swallowed_rows(cells: list[str], separator: str) -> bool:
    """A cell that spans lines and holds a row's worth of separators and figures is no remark."""
    return any(
        "\n" in cell
        and (
            (cell.endswith("\n") and cell is cells[-1] and separator in cell)
            or len(re.findall(rf"{re.escape(separator)}\d", cell)) > 2
        )
        for cell in cells
    )


def _delimited(path: Path, text: str, recognise: Recognise) -> Sheet:
    if text.count("\n") > MAX_ROWS + _HEADER_WITHIN:
        raise _too_many(path, MAX_ROWS, "rows")
    head = text[:100_000].split("\n")[:_HEADER_WITHIN]

    def judge(separator: str) -> tuple[int, int, int]:
        rows = [
            next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in head
        ]
        return _best_header(rows, recognise)

    separator = max(_SEPARATORS, key=lambda each: judge(each)[:2])
    skipped = -judge(separator)[2]
    rows = _split(path, "\n" * skipped + text.split("\n", skipped)[-1], separator)
    _, header = next(islice(rows, skipped, None), (0, []))
    if len(header) > MAX_COLUMNS:
        raise _too_many(path, MAX_COLUMNS, "columns")
    return Sheet(header, rows)


def _workbook(path: Path, data: bytes, recognise: Recognise, wanted: str | None) -> Sheet:
    import fastexcel

    try:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if sum(each.file_size for each in archive.infolist()) > MAX_UNPACKED:
                    raise _too_many(path, MAX_UNPACKED // MB, "MB unpacked")
        book = fastexcel.read_excel(data)
        if wanted and wanted not in book.sheet_names:
            raise InputError(
                f"{path} has no sheet '{wanted}', only: {', '.join(book.sheet_names)}."
            )
        frames = {}
        for name in [wanted] if wanted else book.sheet_names:
            sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            if sheet.height > MAX_ROWS + _HEADER_WITHIN:
                raise _too_many(path, MAX_ROWS, "rows")
            frames[name] = sheet.to_polars().fill_null("")
    except (fastexcel.FastExcelError, zipfile.BadZipFile, NotImplementedError):
        fix = "Remove any password, and save it again as .xlsx or .csv."
        raise InputError(f"{path}: this workbook cannot be read. {fix}") from None
    found = {
        name: _best_header([list(row) for row in frame.head(_HEADER_WITHIN).rows()], recognise)
        for name, frame in frames.items()
    }
    name = max(found, key=lambda each: found[each][0])
    if alike := [n for n in found if n != name and found[n][0] == found[name][0] > 1]:
        names = ", ".join([name, *alike])
        raise InputError(f"{path}: the sheets {names} all look like logs. Pick one with --sheet.")
    rows = ((line, list(cells)) for line, cells in enumerate(frames[name].iter_rows(), 1))
    _, header = next(islice(rows, -found[name][2], None), (0, []))
    return Sheet(header, rows, name)
