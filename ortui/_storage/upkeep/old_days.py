"""Finding and deleting the files of the days before a date."""

import datetime as dt
import sqlite3
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from ortui._storage.days.day_folder import date_of_file
from ortui._storage.days.journal import journal_path, storage_error
from ortui._storage.file_io import sync_folder
from ortui._storage.sites.site_file import SITE_NAME

_PATIENCE = 10


class OldDay(NamedTuple):
    date: dt.date
    path: Path
    """Its day file, which may be gone already."""

    @property
    def files(self) -> list[Path]:
        """Those that exist. The day file is last, so that an interrupted purge finds it again."""
        journal = journal_path(self.path)
        linked = [self.path.resolve()] if self.path.is_symlink() else []
        every = (journal.with_name(f"{journal.name}-journal"), journal, *linked, self.path)
        return [path for path in every if path.exists()]


def days_before(folder: Path, before: dt.date) -> list[OldDay]:
    """Every day file dated earlier, even a second for one date, and each journal left alone."""
    paths = {*folder.glob("[!.]*.[tT][oO][mM][lL]")} - {folder / SITE_NAME}
    stems = {path.stem for path in paths}
    paths |= {p.with_suffix(".toml") for p in folder.glob("[!.]*.journal") if p.stem not in stems}
    dated = ((date_of_file(path), path) for path in paths if not path.is_dir())
    return sorted(OldDay(date, path) for date, path in dated if date and date < before)


def left_by_crashes(folder: Path, before: dt.date) -> list[Path]:
    """The half-written files from before a date, which may hold case data."""
    cutoff = dt.datetime.combine(before, dt.time()).timestamp()
    aside = (path for path in folder.glob(".ortui-*") if path.is_file())
    return sorted(path for path in aside if path.stat().st_mtime < cutoff)


def delete(day: OldDay) -> None:
    """Delete a day's files, once any entry that is being written is done."""
    journal = journal_path(day.path)
    with ExitStack() as locks:
        try:
            if journal.exists():
                address = f"{journal.as_uri()}?mode=rw"
                db = sqlite3.connect(address, timeout=_PATIENCE, isolation_level=None, uri=True)
                locks.callback(db.close)
                db.execute("BEGIN IMMEDIATE")
        except sqlite3.Error as error:
            if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY:  # a damaged one goes too
                raise storage_error(journal, error) from None
        for path in day.files:
            path.unlink(missing_ok=True)
    sync_folder(day.path.parent)
