"""A workbook's sheets, whatever its format."""

import io
import subprocess
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

from ortui._domain.errors import InputError
from ortui._importing.tables import limits
from ortui._importing.tables.limits import too_many
from ortui._importing.tables.ods import CONTENT, ods_sheets
from ortui._importing.tables.sheet import Row, Sheet
from ortui._importing.tables.xlsx import workbook_part, xlsx_sheets
from ortui._storage.file_io import MB

if TYPE_CHECKING:
    from fastexcel import ExcelReader

_DAMAGED = (BadZipFile, ParseError, zlib.error, EOFError, LookupError, ValueError, RuntimeError)
_UNREADABLE = (
    "this workbook cannot be read. Remove any password, and save it again as .xlsx or .csv."
)
_LEAST_MEMORY = 300 * MB
_MOST_MEMORY = 900 * MB
_MEMORY_PER_BYTE = 40

_TRIAL = """
import resource, sys, fastexcel
data = sys.stdin.buffer.read()
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_DATA, (int(sys.argv[1]),) * 2)
book = fastexcel.read_excel(data)
for name in book.sheet_names:
    book.load_sheet(name, header_row=None, dtypes="string")
"""


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except _DAMAGED:
        raise InputError(_UNREADABLE) from None


def _guarded(sheet: Sheet) -> Sheet:
    """Wrap a sheet so that damage met while reading its rows becomes an InputError."""

    def rows(whole: bool) -> Iterator[Row]:
        with _readable():
            yield from sheet.rows() if whole else sheet.first_rows()

    return sheet._replace(rows=partial(rows, True), first_rows=partial(rows, False))


def workbook_sheets(data: bytes) -> list[Sheet]:
    """The sheets of an xlsx, ods, xls or xlsb file. Raise InputError if it is unreadable."""
    with _readable():
        if data.startswith(b"PK"):
            archive = ZipFile(io.BytesIO(data))
            if sum(each.file_size for each in archive.infolist()) > limits.MAX_UNPACKED:
                raise too_many(limits.MAX_UNPACKED // MB, "MB unpacked")
            part = workbook_part(archive)
            if part or CONTENT in archive.namelist():
                if not (sheets := xlsx_sheets(archive, part) if part else ods_sheets(archive)):
                    raise InputError(_UNREADABLE)
                return [_guarded(sheet) for sheet in sheets]
    return _binary_sheets(data)


def _binary_sheets(data: bytes) -> list[Sheet]:
    """xls and xlsb. fastexcel aborts if a grid does not fit, so a child process tries first."""
    memory = min(max(_MEMORY_PER_BYTE * len(data), _LEAST_MEMORY), _MOST_MEMORY)
    command = [sys.executable, "-P", "-c", _TRIAL, str(memory)]
    trial = subprocess.run(command, input=data, capture_output=True, check=False)
    if trial.returncode < 0 or b"MemoryError" in trial.stderr:
        raise InputError(
            "a sheet spans too many cells, perhaps because of a stray one far from the table. "
            "Save it as .xlsx or .csv."
        )
    if trial.returncode:
        raise InputError(_UNREADABLE)
    import fastexcel

    book = fastexcel.read_excel(data)
    readers = {name: partial(_grid_rows, book, name) for name in book.sheet_names}
    return [Sheet(rows, rows, name) for name, rows in readers.items()]


def _grid_rows(book: "ExcelReader", name: str) -> Iterator[Row]:
    sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
    if sheet.height * sheet.width > limits.MAX_CELLS:
        raise too_many(limits.MAX_CELLS, "cells")
    for line, cells in enumerate(sheet.to_polars().fill_null("").iter_rows(), 1):
        yield line, list(cells)
