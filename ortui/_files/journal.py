"""The append-only SQLite journal beside a day file."""

import json
import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from ortui._domain.entries import Entry
from ortui._domain.errors import StorageError
from ortui._domain.events import Event
from ortui._files.text import share_like_folder, sync_folder

FORMAT = 1
_APPLICATION = 0x4F525455  # "ORTU"
_SCHEMA = (
    """CREATE TABLE entries (number INTEGER PRIMARY KEY, recorded TEXT NOT NULL,
       who TEXT NOT NULL, day TEXT NOT NULL, body TEXT NOT NULL, checksum INTEGER NOT NULL)""",
    *(
        f"""CREATE TRIGGER no_{change} BEFORE {change} ON entries
            BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END"""
        for change in ("update", "delete")
    ),
    f"PRAGMA application_id = {_APPLICATION}",
    f"PRAGMA user_version = {FORMAT}",
)
_DAMAGED = (
    "the journal is damaged ({}). It has been left as it is: restore it from a backup, "
    "or move it aside to go on from the day file alone."
)
_NO_ACCESS = "cannot write here. Check the permissions of the journal and its folder."
_FULL = "the disk is full or failing. Nothing was recorded or lost; free some space and try again."
_CAUSES = {
    sqlite3.SQLITE_FULL: _FULL,
    sqlite3.SQLITE_IOERR: _FULL,
    sqlite3.SQLITE_READONLY: _NO_ACCESS,
    sqlite3.SQLITE_PERM: _NO_ACCESS,
    sqlite3.SQLITE_CANTOPEN: "cannot be opened. Check its permissions and its folder's.",
    sqlite3.SQLITE_BUSY: "another program is holding the journal. Try again.",
}


class Contents(NamedTuple):
    entries: list[Entry]
    day: str | None
    """The day file's fingerprint when the last entry was made."""


def journal_path(day_path: Path) -> Path:
    return day_path.resolve().with_suffix(".journal")


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _frozen(each) for key, each in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _checksum(*columns: object) -> int:
    return zlib.crc32(json.dumps(columns).encode())


class Journal:
    """It keeps a rollback journal, not a WAL, which a reader without write access cannot open."""

    def __init__(self, day_path: Path, patience: float = 30) -> None:
        self.path, self.patience = journal_path(day_path), patience

    def _fail(self, cause: str) -> StorageError:
        return StorageError(f"{self.path}: {cause}")

    @contextmanager
    def _transaction(self, kind: str) -> Iterator[sqlite3.Connection]:
        address = f"{self.path.as_uri()}?mode=rw"
        try:
            with closing(
                sqlite3.connect(address, timeout=self.patience, isolation_level=None, uri=True)
            ) as db:
                db.execute("PRAGMA synchronous = EXTRA")
                db.execute(f"BEGIN {kind}")
                yield db
                db.execute("COMMIT")
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            raise self._fail(_CAUSES.get(code, _DAMAGED.format(error))) from None

    def _is_new(self, db: sqlite3.Connection) -> bool:
        application, version, tables = db.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if version > FORMAT:
            raise self._fail(f"format {version} is newer than this release reads. Upgrade ortui.")
        if tables and application != _APPLICATION:
            raise self._fail("this is not an ortui journal. Move it aside.")
        return not tables

    def _contents(self, db: sqlite3.Connection) -> Contents:
        entries: list[Entry] = []
        day = None
        for *columns, checksum in db.execute("SELECT * FROM entries ORDER BY number"):
            number, when, who, day, body = columns
            readable = all(isinstance(each, int | str) for each in columns)
            if number != len(entries) + 1 or not readable or checksum != _checksum(*columns):
                raise self._fail(_DAMAGED.format(f"at entry {len(entries) + 1}"))
            values = _frozen(json.loads(body))
            event = Event(**values.pop("event"))
            entries.append(Entry(event, **values, number=number, who=who, when=when))
        return Contents(entries, day)

    def read(self) -> Contents:
        if not self.path.exists():
            return Contents([], None)
        with self._transaction("DEFERRED") as db:
            if self._is_new(db):
                self._refuse_stub()
                return Contents([], None)
            return self._contents(db)

    def _refuse_stub(self) -> None:
        """SQLite takes a one-byte file for an empty database."""
        if 0 < self.path.stat().st_size < 512:
            raise self._fail(_DAMAGED.format("it is cut short"))

    def _create(self) -> None:
        try:
            with suppress(FileExistsError):
                descriptor = os.open(self.path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600)
                with os.fdopen(descriptor, "wb"):
                    share_like_folder(descriptor, self.path.parent)
                sync_folder(self.path.parent)
        except OSError as error:
            fix = "Nothing was recorded. Check the folder's permissions and free space."
            raise self._fail(f"cannot be created ({error.strerror}). {fix}") from None

    @contextmanager
    def writing(self) -> Iterator[tuple[Contents, list[tuple[Entry, str]]]]:
        """Hold off other writers, and give the contents and a list for new (entry, fingerprint).

        They are on disk when the block ends, and dropped if it raises.
        """
        self._create()
        self._refuse_stub()
        with self._transaction("IMMEDIATE") as db:
            for statement in _SCHEMA if self._is_new(db) else ():
                db.execute(statement)
            added: list[tuple[Entry, str]] = []
            yield self._contents(db), added
            for entry, day in added:
                kept = {key: getattr(entry, key) for key in ("words", "target", "totals", "typed")}
                body = json.dumps({"event": vars(entry.event), **kept})
                columns = (entry.number, entry.when, entry.who, day, body)
                db.execute(
                    "INSERT INTO entries VALUES (?,?,?,?,?,?)", (*columns, _checksum(*columns))
                )
