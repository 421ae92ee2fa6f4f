"""The flags and output helpers that several commands share."""

import json
import shutil
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, TypeVar

from typer import Argument, Option

from ortui._domain.errors import InputError
from ortui._domain.events.day_record import DayRecord
from ortui._domain.schedule.view import At
from ortui._importing.import_options import UNITS, ImportOptions, checked_words, load_mapping
from ortui._reports.styled_text import Line, plain
from ortui._sessions.day_sources import DaySource, open_days
from ortui._storage.file_io import naming
from ortui._storage.sites.site_file import Settings, read_settings
from ortui._storage.toml_values import read_date

_Item = TypeVar("_Item")

DayPath = Annotated[Path, Argument(metavar="DAY", help="A day file, or a case log with --date.")]
DayPaths = Annotated[
    list[Path], Argument(metavar="DAY...", help="Day files, folders or case logs.")
]
ViewFlag = Annotated[
    str, Option("--at", metavar="VIEW", help="plan, realised, hindsight or HH:MM.")
]
SiteFlag = Annotated[
    Path | None, Option("--site", help="Use this instead of the site.toml beside the day.")
]
StepFlag = Annotated[
    int | None, Option("--step", help="Propose starts on multiples of this many minutes.")
]
PriorityFlag = Annotated[
    list[str] | None,
    Option("--priority", metavar="NAME=N", help="Set a priority, such as patient=2."),
]
DateFlag = Annotated[
    str | None, Option("--date", metavar="YYYY-MM-DD", help="The day to take from a log or folder.")
]
JsonFlag = Annotated[bool, Option("--json", help="Print JSON.")]
ForceFlag = Annotated[bool, Option("--force", help="Overwrite existing files.")]
JobsFlag = Annotated[
    int | None, Option("--jobs", min=1, max=256, help="Processes; one a core by default.")
]
MapFlag = Annotated[
    list[str] | None,
    Option(
        "--map",
        metavar="FIELD=COLUMN",
        help="Say which column of a log holds a field, or name a saved mapping.",
    ),
]
OrderFlag = Annotated[
    bool | None, Option("--day-first/--month-first", help="How a log writes 01/02/2026.")
]
EncodingFlag = Annotated[str | None, Option("--encoding", help="A log's encoding, such as cp1250.")]
SheetFlag = Annotated[str | None, Option("--sheet", help="The workbook sheet that holds the log.")]
UnitFlag = Annotated[
    str | None, Option("--unit", metavar="|".join(UNITS), help="The unit of a log's durations.")
]
WordFlag = Annotated[
    list[str] | None,
    Option(
        "--word",
        metavar="FIELD:WORD=MEANING",
        help="Say what a local word means, as in urgency:P1=emergency, status:X=cancelled, "
        "room:Main1=OR1 or equipment:II=C-arm.",
    ),
]
OnlySiteFlag = Annotated[
    str | None, Option("--only-site", metavar="NAME", help="Read only this hospital's cases.")
]


def settings(step: int | None, priorities: list[str] | None) -> Settings:
    tables: Settings = {} if step is None else {"timing": {"step": step}}
    for text in priorities or ():
        name, _, value = text.partition("=")
        try:
            tables.setdefault("priorities", {})[name.strip()] = float(value)
        except ValueError:
            raise InputError(
                f"--priority {text}: write it as NAME=NUMBER, such as patient=2."
            ) from None
    with naming("on the command line"):
        return read_settings(tables, Path())


def hints(
    maps: list[str] | None,
    day_first: bool | None,
    encoding: str | None = None,
    sheet: str | None = None,
    unit: str | None = None,
    words: list[str] | None = None,
    only_site: str | None = None,
    date: str | None = None,
) -> ImportOptions:
    """Flags beat a saved mapping, and a later `--map` beats an earlier one."""
    told = ImportOptions()
    for text in maps or ():
        field, equals, column = text.partition("=")
        told = told.then(
            ImportOptions({field.strip(): column}) if equals else load_mapping(Path(text))
        )
    for text in words or ():
        field, _, rest = text.partition(":")
        word, _, meaning = rest.rpartition("=")
        with naming(f"--word {text}"):
            if not word.strip():
                raise InputError("write it as FIELD:WORD=MEANING, such as urgency:P1=emergency.")
            told = told.then(
                ImportOptions(words={field: checked_words(field, {word: meaning.strip()})})
            )
    if unit not in (None, *UNITS):
        raise InputError(f"--unit {unit}: use minutes, hours or seconds.")
    with naming("--date"):
        when = None if date is None else read_date(date)
    return told.then(
        ImportOptions({}, day_first, encoding, sheet, unit, only_site=only_site, date=when)
    )


def days_of(
    paths: list[Path],
    site: Path | None,
    date: str | None = None,
    flags: Settings | None = None,
    maps: list[str] | None = None,
    day_first: bool | None = None,
) -> list[DaySource]:
    told = hints(maps, day_first, date=date)
    return open_days(paths, site=site, date=told.date, flags=flags, hints=told)


def only(sources: list[DaySource], path: Path) -> DaySource:
    if len(sources) > 1:
        raise InputError(f"{path} holds {len(sources)} days. Pick one with --date YYYY-MM-DD.")
    return sources[0]


def records_with(at: At, sources: list[DaySource]) -> list[DayRecord]:
    """Read every day before long work begins, refusing one that lacks this view."""
    records = [source.record() for source in sources]
    for source, record in zip(sources, records, strict=True):
        with naming(source.name):
            record.view(at)
    return records


def width() -> int:
    return min(max(shutil.get_terminal_size((100, 24)).columns, 60), 160)


def show(lines: Iterable[Line]) -> None:
    print(plain(lines))


def show_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False))


def track(items: Iterator[_Item], total: int) -> Iterable[_Item]:
    """A progress bar on standard error, if that is a terminal."""
    if not total or not sys.stderr.isatty():
        return items
    from rich import console, progress

    return progress.track(items, "", total, console=console.Console(stderr=True), transient=True)
