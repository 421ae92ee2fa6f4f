"""From a table to a log: columns are recognised, and their cells become values."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise
from pathlib import Path
from statistics import median
from typing import Any

from ortui._domain.errors import InputError
from ortui._domain.model.clock import DAY
from ortui._importing import exported_table
from ortui._importing.case_fields import FIELDS, ValueKind
from ortui._importing.cells import dates_and_times, word_meanings
from ortui._importing.columns.column_choice import ColumnChoice
from ortui._importing.columns.column_contents import Column
from ortui._importing.columns.recognition import recognise
from ortui._importing.columns.sampling import columns_of
from ortui._importing.import_options import UNITS, ImportOptions
from ortui._importing.problems import Problem, ProblemError
from ortui._importing.rows.find_table import sheets_in, table_in
from ortui._importing.rows.local_words import word_doubts, word_reader
from ortui._importing.rows.parsed_log import ParsedLog, UnclearLogError
from ortui._importing.rows.required_columns import DAYS, Purpose, what_was_seen
from ortui._importing.rows.time_columns import read_moments
from ortui._importing.rows.time_zones import to_site_zone
from ortui._importing.tables.table import Table
from ortui._storage.toml_values import MAX_TEXT

_Reader = Callable[[str], Any]
_LONGEST_CODE = MAX_TEXT // 2 - 10
"""Leaves room for a site's name in front and a suffix behind."""
_SEPARATORS = re.compile(r"[;|\n]|,(?!\d)| \+ ")
_QUOTABLE = re.compile(r"(?!.*([^\W\d]{4}|\d{6})).*\d.*")
"""A cell that is out of place could be anything, so no name or long number is ever quoted."""
_FEWEST_TO_CARRY = 4


def read_log(
    path: Path, options: ImportOptions | None = None, purpose: Purpose = DAYS
) -> ParsedLog:
    """Open a file, choose its sheet and columns, and parse the cells that `purpose` needs."""
    options = options or ImportOptions()
    table = table_in(path, sheets_in(path, options), options, purpose)
    return read_columns(
        path, table, choose_columns(path, table, columns_of(table), options), purpose
    )


def choose_columns(
    path: Path, table: Table, columns: list[Column], options: ImportOptions
) -> ColumnChoice:
    """Choose a column for each field. Raise InputError, listing the columns, on failure."""
    if not table.lines:
        said = [f"On line {line}, {reason}." for line, reason in table.left_out[:1]]
        if columns:
            said.append(what_was_seen(table, columns))
        said.append("Check that it is a case log.")
        raise InputError(f"{path}: there are no rows under a header. {' '.join(said)}")
    try:
        return recognise(columns, options)
    except InputError as error:
        raise _refusal(path, table, columns, [Problem.of(error)]) from None


def _refusal(
    path: Path, table: Table, columns: list[Column], problems: list[Problem]
) -> UnclearLogError:
    sentences = [*map(str, problems), what_was_seen(table, columns)]
    if table.other_sheets:
        others = ", ".join(f"'{name}'" for name in table.other_sheets[:20])
        sentences.append(f"To read another sheet ({others}), use --sheet NAME.")
    return UnclearLogError(
        f"{path}: {' '.join(sentences)}", problems, ("--sheet",) if table.other_sheets else ()
    )


def read_columns(
    path: Path, table: Table, choice: ColumnChoice, purpose: Purpose = DAYS
) -> ParsedLog:
    """Parse the chosen columns. Raise UnclearLogError with every problem that prevents it."""
    log = _empty_log(path, table, choice)
    taken = {name: column for name, column in choice.taken.items() if name in purpose.fields}
    problems, readings = purpose.missing(choice), dict[str, Mapping[str, Any]]()
    timed = {n: c for n, c in taken.items() if FIELDS[n].kind in (ValueKind.DATE, ValueKind.TIME)}
    try:
        readings |= read_moments(log, timed, purpose.dated, choice.options.day_first)
    except InputError as error:
        problems.append(Problem.of(error))
    for name in (name for name in taken if name not in timed):
        try:
            readings[name] = _read_texts(log, table, choice, name)
        except InputError as error:
            if _is_needed(choice, name, purpose):
                problems.append(Problem.of(error))
            elif name == "expected" and "planned_end" not in taken:
                log.doubts.append(Problem.of(error, "No booking is read: "))
    if problems:
        raise _refusal(path, table, choice.columns, problems)
    for name, column in taken.items():
        if name in readings:
            log.values[name] = _values(log, name, column, readings[name])
    _carry_down(log)
    to_site_zone(log, [name for name in timed if name in log.values])
    log.columns = {name: column.name for name, column in taken.items() if name in readings}
    used = (*(taken[name] for name in log.columns), *_details_columns(choice))
    read = {source for column in used for source in column.sources}
    log.unused = [name for name in table.names if name not in read]
    log.unknown_words = word_doubts(log, choice)
    log.mapping = replace(log.mapping, columns=_columns_to_save(log, choice))
    return log


def _is_needed(choice: ColumnChoice, name: str, purpose: Purpose) -> bool:
    """Whether a duration in an unclear unit is reason to refuse the file."""
    others = {key: column for key, column in choice.taken.items() if key != name}
    if len(purpose.missing(replace(choice, taken=others))) > len(purpose.missing(choice)):
        return True
    if name == "actual":
        return "actual_start" in others and "actual_end" not in others
    if name != "expected" or "planned_end" in others:
        return False
    meant = "plan" in choice.taken[name].ideas or name in choice.options.columns
    return meant or "actual_end" not in others


def _carry_down(log: ParsedLog) -> None:
    """Fill empty dates and rooms from above, in a list that gives each only once."""
    for name in ("date", "room"):
        values = log.values.get(name, [])
        given = [value for value in values if value]
        sparse = len(values) >= _FEWEST_TO_CARRY and 2 * len(given) <= len(values)
        if sparse and values[0] and all(a != b for a, b in pairwise(given)):
            log.values[name] = list(accumulate(values, lambda above, own: own or above))
            log.doubts.append(
                Problem(
                    f"An empty cell under '{log.columns[name]}' is taken to repeat the one above.",
                    f"If that is wrong, use --map {name}=COLUMN.",
                    (name,),
                )
            )


def _empty_log(path: Path, table: Table, choice: ColumnChoice) -> ParsedLog:
    options = choice.options
    named_now = (
        bool(options.columns.get("actual_start")) and "actual_start" not in options.remembered
    )
    log = ParsedLog(
        path,
        columns={name: column.name for name, column in choice.taken.items()},
        unused=[],
        mapping=options,
        rows_in=len(table.lines) + len(table.left_out),
        lines=table.lines,
        by_row=choice.by_row,
        trust_actuals=choice.exported or named_now or bool(options.shifted_dates),
        left_out=list(table.left_out),
        remarks=list(choice.remarks),
        doubts=[*table.warnings, *choice.warnings],
    )
    if table.sheet is not None:
        log.remarks.insert(0, f"The sheet read is '{table.sheet}'.")
    if parts := _details_columns(choice):
        log.exact = True
        for line, *texts in zip(table.lines, *(part.cells for part in parts), strict=True):
            if text := "".join(_verbatim(table, each) for each in texts):
                try:
                    log.details[line] = exported_table.read_details(text)
                except InputError as error:
                    why = str(error).rstrip(".")
                    log.warn(f"The day's rooms, staff and settings are not read: {why}", line)
    return log


def _details_columns(choice: ColumnChoice) -> list[Column]:
    return [
        each for each in choice.columns if choice.exported and exported_table.is_details(each.name)
    ]


def _columns_to_save(log: ParsedLog, choice: ColumnChoice) -> dict[str, str]:
    """The columns for the mapping file, less times that are planned in some rows only."""
    afresh = {"actual_start", "actual_end"} if log.by_row else set()
    in_use = {name: column for name, column in log.columns.items() if name not in afresh}
    return {**choice.options.columns, **in_use}


def _verbatim(table: Table, cell: str) -> str:
    return exported_table.from_inert(cell.strip()) if table.sheet is None else cell.strip()


def _values(log: ParsedLog, name: str, column: Column, read: Mapping[str, Any]) -> list[Any]:
    """Each row's value, from the parsed cells in `read`. Record the unreadable ones in the log."""
    unreadable = {}
    for cell in set(column.cells).difference(read):
        if word_meanings.is_error(text := word_meanings.tidy(cell)):
            unreadable[cell] = f"the error {text}"
        elif text:
            quotable = not column.private and len(text) <= 40 and _QUOTABLE.fullmatch(text)
            unreadable[cell] = f"'{text}'" if quotable else "the text"
    for line, cell in zip(log.lines, column.cells, strict=True) if unreadable else ():
        if cell in unreadable:
            log.unreadable.setdefault(line, {})[name] = unreadable[cell]
    return list(map(read.get, column.cells))


def _read_texts(log: ParsedLog, table: Table, choice: ColumnChoice, name: str) -> dict[str, Any]:
    reader, read = _text_reader(log, table, choice, name), {}
    verbatim = log.exact and FIELDS[name].kind in (ValueKind.CODE, ValueKind.TEXT, ValueKind.LIST)
    for cell in set(choice.taken[name].cells):
        if cell.strip() if verbatim else word_meanings.value(cell):
            try:
                read[cell] = reader(cell)
            except (ValueError, OverflowError, RecursionError):
                continue
    return read


def _text_reader(log: ParsedLog, table: Table, choice: ColumnChoice, name: str) -> _Reader:
    kind, column = FIELDS[name].kind, choice.taken[name]
    if name in ("status", "urgency"):
        return word_reader(name, column, choice.meanings)
    if kind is ValueKind.FLAG:
        return _flag
    if kind is ValueKind.DURATION:
        return partial(_duration, unit=_unit(log, column, choice.options), exact=log.exact)

    def own(text: str) -> str:
        return choice.meanings.own(name, text) or text

    if log.exact and kind is ValueKind.LIST:
        return lambda cell: tuple(map(own, exported_table.read_list(_verbatim(table, cell))))
    if log.exact:
        return lambda cell: own(_verbatim(table, cell)[:MAX_TEXT])
    if kind is ValueKind.LIST:
        return lambda cell: tuple(dict.fromkeys(map(own, _items(cell))))
    if kind is ValueKind.TEXT:
        return lambda cell: word_meanings.tidy(cell, prose=True)[:MAX_TEXT]
    if name in ("surgeon", "anaesthetist"):
        return lambda cell: None if word_meanings.is_nobody(cell) else _code(cell)
    return lambda cell: own(_code(cell))


def _code(cell: str) -> str:
    return word_meanings.code(word_meanings.tidy(cell))[:_LONGEST_CODE]


def _items(cell: str) -> list[str]:
    items = (
        word_meanings.tidy(part.strip(" \"'[]{}"), prose=True) for part in _SEPARATORS.split(cell)
    )
    return [
        item[:MAX_TEXT] for item in items if item and word_meanings.yes_or_no(item) is not False
    ]


def _flag(cell: str) -> bool:
    if (answer := word_meanings.yes_or_no(word_meanings.tidy(cell))) is None:
        raise ValueError(cell)
    return answer


def _duration(cell: str, unit: float, exact: bool) -> int:
    minutes = dates_and_times.parse_duration(word_meanings.tidy(cell), unit)
    if minutes > DAY and not exact:  # such as 45:00 for three quarters of an hour
        raise ValueError(cell)
    return minutes


def _unit(log: ParsedLog, column: Column, options: ImportOptions) -> float:
    """How many minutes a bare number stands for."""
    said = [unit for unit in UNITS if unit in column.ideas]
    if options.unit and not log.exact:
        return UNITS[options.unit]
    if said in (["hours"], ["seconds"]):
        log.remarks.append(f"'{column.name}' is read as {said[0]}.")
        return UNITS[said[0]]
    bare = [text for text in column.given if dates_and_times.NUMBER.fullmatch(text)]
    numbers = [number for text in bare if (number := float(text.replace(",", ".")))]
    if not numbers or 10 <= median(numbers) <= DAY:
        return 1
    if max(numbers) < 1 and any(len(text) > 5 for text in bare):
        return DAY  # a spreadsheet's own fraction of a day
    if said == ["minutes"]:
        return 1
    size, unit = ("small", "hours") if median(numbers) < 10 else ("large", "seconds")
    raise ProblemError(
        Problem(
            f"'{column.name}' holds very {size} numbers.",
            f"Add --unit {unit} or --unit minutes.",
            ("--unit",),
        )
    )
