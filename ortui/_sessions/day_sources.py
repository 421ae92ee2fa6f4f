"""Where days come from: a day file, a folder of them, or a case log opened directly."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path

from ortui._domain.errors import InputError
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.open_work import OtherDay
from ortui._domain.events.suite import Suite
from ortui._domain.model.day import Day
from ortui._importing.import_options import ImportOptions
from ortui._storage.days import earlier_days
from ortui._storage.days.day_store import DayStore, StoredDay
from ortui._storage.days.earlier_days import EarlierDays
from ortui._storage.days.open_days import OpenDays
from ortui._storage.file_io import notes
from ortui._storage.sites.site_file import SITE_NAME, TABLES, Settings, read_site

LOG_ENDINGS = (".csv", ".tsv", ".txt", ".tab", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_DAY_MARK = re.compile(rb"^\W{0,3}(date\s*=|\[\[\s*(rooms|cases))", re.MULTILINE)
_OTHER_MARK = re.compile(rb"^\[(model|columns|%b)\]" % "|".join(TABLES).encode(), re.MULTILINE)


@dataclass(frozen=True)
class DaySource:
    name: str
    read: Callable[[], StoredDay]
    site_path: Path
    flags: Settings = field(default_factory=dict)
    """Settings from the command line, which beat the files'."""
    earlier: Callable[[dt.date], EarlierDays] = lambda _: list
    """The finished days that lie with it, before a date."""

    def record(self) -> DayRecord:
        return self.read().record.with_site(self.flags)


def is_log(path: Path) -> bool:
    return path.suffix.lower() in LOG_ENDINGS


def _read_stored(store: DayStore, folder: OpenDays) -> StoredDay:
    snapshot = folder.read(store)
    if snapshot.edited:
        notes.warning(store.edited_message)
    return snapshot


def is_day_file(path: Path) -> bool:
    """Anything that is not plainly another kind of file, so that a broken day is reported."""
    if path.name == SITE_NAME or path.name.startswith(".") or not path.is_file():
        return False
    with suppress(OSError), path.open("rb") as file:
        head = file.read(8192)
        return bool(_DAY_MARK.search(head)) or not _OTHER_MARK.search(head)
    return True


def day_files(folder: Path) -> list[Path]:
    if paths := [path for path in sorted(folder.glob("*.[tT][oO][mM][lL]")) if is_day_file(path)]:
        return paths
    raise InputError(f"{folder} holds no day files. Make some with ortui import or ortui init.")


def _from_log(
    path: Path, site: Path | None, options: ImportOptions | None
) -> list[tuple[Day, Path]]:
    from ortui._importing.days.import_log import import_log

    site_path = site or path.parent / SITE_NAME
    settings = read_site(site_path) if site or site_path.exists() else None
    try:
        imported = import_log(path, options, settings)
    except InputError as error:
        if not error.settled_by:
            raise
        raise InputError(f"{error} Where this command lacks that flag, use ortui import.") from None
    log = imported.log
    if log.unused:
        notes.warning(f"{path.name}: Columns not used: {', '.join(log.unused)}.")
    for note in (*log.assumptions(), *log.warnings):
        notes.warning(f"{path.name}: {note}")
    if count := len(log.left_out):
        notes.warning(f"{path.name}: {count} rows left out; ortui import lists them.")
    return [(day, site_path) for day in imported.days]


def _earlier_in_log(newest_first: list[Day], date: dt.date) -> EarlierDays:
    return partial(list, earlier_days.pick_earlier_days(newest_first, date))


def _earlier_beside(store: DayStore, date: dt.date) -> EarlierDays:
    return partial(earlier_days.read_earlier_days, store.path, date, store.site)


def open_days(
    paths: Sequence[Path],
    *,
    site: Path | None = None,
    date: dt.date | None = None,
    flags: Settings | None = None,
    options: ImportOptions | None = None,
) -> list[DaySource]:
    """A source for each day in these files, folders and logs. Day files are read on demand."""
    sources, folders = [], cache(partial(OpenDays, site=site))
    for path in paths:
        if is_log(path) and not path.is_dir():
            days = _from_log(path, site, options)
            in_log = partial(_earlier_in_log, [day for day, _ in reversed(days)])
            nights = {day.date + dt.timedelta(days=1): (OtherDay(day),) for day, _ in days}
            for day, site_path in days:
                read = partial(StoredDay, day, (), suite=Suite(nights.get(day.date, ())))
                sources.append(DaySource(str(day.date), read, site_path, earlier=in_log))
            continue
        for file in day_files(path) if path.is_dir() else [path]:
            store = DayStore(file, site)
            stored, beside = (
                partial(_read_stored, store, folders(file.parent)),
                partial(_earlier_beside, store),
            )
            sources.append(DaySource(str(file), stored, store.site_path, earlier=beside))
    if date:
        named = [source for source in sources if Path(source.name).stem == str(date)]
        sources = named or [source for source in sources if source.read().day.date == date]
        if not sources:
            raise InputError(f"{paths[0]} has no day on {date}. ortui check lists its days.")
    return [replace(source, flags=flags or {}) for source in sources]
