"""From a file to the table that holds its cases."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from ortui._domain.errors import InputError
from ortui._importing.columns.recognition import count_known, recognise
from ortui._importing.columns.sampling import columns_of
from ortui._importing.import_options import ImportOptions
from ortui._importing.problems import Problem
from ortui._importing.rows.parsed_log import UnclearLogError
from ortui._importing.rows.required_columns import DAYS, Purpose
from ortui._importing.tables.delimited import delimited_sheet
from ortui._importing.tables.limits import MAX_BYTES
from ortui._importing.tables.sheet import Sheet
from ortui._importing.tables.table import Table, read_table
from ortui._storage.file_io import decode, is_unicode, naming, read_bytes

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ROWS_TO_JUDGE_BY = 300
_TOKEN_SHARE = 10
"""A sheet with under a tenth of another's cases is an example or a leftover."""


class _SheetRank(NamedTuple):
    """How much a sheet looks like the case log. Greater is better."""

    complete: bool
    visible: bool
    fields: int
    cases: int
    rows: int


class SeveralSheetsError(UnclearLogError):
    """Several sheets look equally like the log, so the user must pick one."""

    def __init__(self, path: Path, names: list[str]) -> None:
        listed = ", ".join(f"'{name}'" for name in names)
        super().__init__(
            f"{path}: the sheets {listed} all hold cases. Pick one with --sheet NAME.",
            other_flags=("--sheet",),
        )
        self.names = names


def sheets_in(path: Path, options: ImportOptions) -> list[Sheet]:
    """Open a workbook's sheets, or a text file as a single sheet."""
    data = read_bytes(path, MAX_BYTES)
    if not data.startswith(_WORKBOOK_MARKS):
        text = decode(data, path, _encoding(data, options))
        with naming(path):
            return [delimited_sheet(text, partial(count_known, options=options))]
    from ortui._importing.tables.workbooks import workbook_sheets

    with naming(path):
        return workbook_sheets(data)


def _encoding(data: bytes, options: ImportOptions) -> str | None:
    """The encoding to use, or None to detect it. A saved one is ignored for a Unicode file."""
    if "encoding" in options.remembered and is_unicode(data):
        return None
    return options.encoding


def table_in(
    path: Path, sheets: list[Sheet], options: ImportOptions, purpose: Purpose = DAYS
) -> Table:
    """Read the sheet that holds the cases, warning if others hold some too."""
    sheet, others = _choose(path, sheets, options, purpose)
    with naming(path):
        table = read_table(sheet, partial(count_known, options=options))
    table.other_sheets = [each.name for each in sheets if each.name and each is not sheet]
    if others:
        listed = ", ".join(f"'{name}'" for name in others)
        table.warnings.append(
            Problem(
                f"There are cases on {listed} too.",
                "To read those, use --sheet NAME.",
                ("--sheet",),
            )
        )
    return table


def _choose(
    path: Path, sheets: list[Sheet], options: ImportOptions, purpose: Purpose
) -> tuple[Sheet, list[str]]:
    """The sheet to read, and the names of any others that hold cases."""
    named = {sheet.name: sheet for sheet in sheets if sheet.name is not None}
    if options.sheet in named:
        return named[options.sheet], []
    if named and options.sheet and "sheet" not in options.remembered:
        raise InputError(f"{path} has no sheet '{options.sheet}', only: {', '.join(named)}.")
    if len(named) < 2:
        return sheets[0], []
    ranks = {name: _rank_sheet(sheet, options, purpose) for name, sheet in named.items()}
    best = max(ranks.values())
    if not best.complete:
        return named[max(ranks, key=lambda n: (ranks[n].rows > 0, ranks[n]))], []
    logs = {n: each for n, each in ranks.items() if each.complete and each.visible == best.visible}
    most = max(each.cases for each in logs.values())
    full = {name: each.fields for name, each in logs.items() if each.cases * _TOKEN_SHARE >= most}
    richest = [name for name in full if full[name] == max(full.values())]
    if len(richest) > 1:
        raise SeveralSheetsError(path, richest)
    return named[richest[0]], [name for name in logs if name != richest[0]]


def _rank_sheet(sheet: Sheet, options: ImportOptions, purpose: Purpose) -> _SheetRank:
    try:
        table = read_table(sheet, partial(count_known, options=options), _ROWS_TO_JUDGE_BY)
        choice = recognise(columns_of(table), options) if table.lines else None
    except InputError:
        choice = None
    if not choice:
        return _SheetRank(False, not sheet.hidden, 0, 0, 0)
    filled = {name: column for name, column in choice.taken.items() if column.given}
    timed = [
        filled[n].sample for n in ("planned", "actual_start", "arrived", "actual") if n in filled
    ]
    cases = sum(map(any, zip(*timed, strict=True)))
    complete = (cases > 0 or choice.exported) and not purpose.missing(choice)
    return _SheetRank(complete, not sheet.hidden, len(filled), cases, len(table.lines))
