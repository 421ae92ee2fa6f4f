"""The append-only SQLite journal beside a day file."""

import datetime as dt
import json
import os
import shutil
import sqlite3
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from ortui._domain.errors import StorageError
from ortui._domain.events.journal_entries import Entry, EntryElsewhere
from ortui._storage.days.event_json import StoredEvent, StoredKind, from_stored, to_stored
from ortui._storage.days.report_json import (
    carried_from_json,
    carried_to_json,
    report_from_json,
    report_to_json,
)
from ortui._storage.file_io import share_like_folder, sync_folder

FORMAT = 4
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
)
_TO_FORMAT_2 = ("CREATE TABLE days (fingerprint TEXT PRIMARY KEY, body TEXT NOT NULL)",)
_TO_FORMAT_3 = ()
_TO_FORMAT_4 = (f"PRAGMA user_version = {FORMAT}",)
"""These only add kinds of entry, which an older release must refuse rather than misread."""
_VERSION_IN_HEADER = slice(60, 64)
_GONE = (
    "the journal has been moved or replaced. Put it back, "
    "or open the day again to go on without what it held."
)
_UNRECOVERED = (
    "a writer crashed, and its last write has yet to be rolled back. "
    "Anyone who may write to this folder does that by opening the day."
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


class JournalContents(NamedTuple):
    entries: list[Entry]
    day: str | None
    """The day file's fingerprint when the last entry was made."""
    copy: str | None = None
    """That day file's rooms, staff and cases, as JSON. Format 1 kept none."""


def journal_path(day_path: Path) -> Path:
    return day_path.resolve().with_suffix(".journal")


def format_of(journal: str) -> int:
    """From the file's header, which is far quicker than opening it as a database."""
    with suppress(OSError), open(journal, "rb") as file:
        return int.from_bytes(file.read(100)[_VERSION_IN_HEADER], "big")
    return 0


def file_stamp(path: Path) -> object:
    """A value that changes whenever the file does; None if there is no file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _frozen(each) for key, each in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _checksum(*columns: object) -> int:
    return zlib.crc32(json.dumps(columns).encode())


def storage_error(path: Path, error: sqlite3.Error, damaged: str = _DAMAGED) -> StorageError:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    return StorageError(f"{path}: {_CAUSES.get(code, damaged.format(error))}")


def create_shared(path: Path) -> None:
    """Create an empty file with its folder's group access, unless the file exists."""
    try:
        with suppress(FileExistsError):
            descriptor = os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600)
            with os.fdopen(descriptor, "wb"):
                share_like_folder(descriptor, path.parent)
            sync_folder(path.parent)
    except OSError as error:
        fix = "Nothing was recorded. Check the folder's permissions and free space."
        raise StorageError(f"{path}: cannot be created ({error.strerror}). {fix}") from None


def _row(entry: Entry, day: str) -> tuple[object, ...]:
    event = to_stored(entry.event)._asdict()
    target = event.pop("undoes") or entry.corrects
    kept = {"words": entry.words, "target": target, "totals": entry.totals, "typed": entry.typed}
    if entry.from_feed:
        kept["said"] = report_to_json(entry.report)
    if entry.carried_from:
        kept["carried"] = carried_to_json(entry.carried_from)
    if entry.instant:
        kept["instant"] = entry.instant
    if entry.parts:
        kept["parts"] = [(str(part.date), part.number) for part in entry.parts]
    if entry.is_part:
        kept["is_part"] = True
    body = json.dumps({"event": event, **kept})
    columns = (entry.number, entry.when, entry.who, day, body)
    return (*columns, _checksum(*columns))


class Journal:
    """One day's SQLite file. It avoids WAL mode, which a reader without write access cannot open.

    If an entry that was read earlier has gone, the file was replaced, and reading it is refused.
    """

    def __init__(self, day_path: Path, patience: float = 30) -> None:
        self.path, self.patience = journal_path(day_path), patience
        self._last: tuple[object, object] | None = None
        """The number and checksum of the last entry seen."""
        self._parsed: dict[tuple[Any, ...], Entry] = {}
        """By row, so that an open board parses only what is new."""
        self._written: tuple[object, JournalContents] | None = None
        """The file's stamp and contents after our last write, which the next need not read."""

    def _fail(self, cause: str) -> StorageError:
        return StorageError(f"{self.path}: {cause}")

    @contextmanager
    def _transaction(self, kind: str, path: Path, mode: str = "rw") -> Iterator[sqlite3.Connection]:
        address = f"{path.as_uri()}?mode={mode}"
        try:
            with closing(
                sqlite3.connect(address, timeout=self.patience, isolation_level=None, uri=True)
            ) as db:
                db.execute("PRAGMA synchronous = EXTRA")
                db.execute(f"BEGIN {kind}")
                yield db
                db.execute("COMMIT")
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_READONLY_ROLLBACK:
                raise self._fail(_UNRECOVERED) from None
            raise storage_error(self.path, error) from None

    def _version(self, db: sqlite3.Connection) -> int:
        """The journal's format; 0 if nothing has been written yet."""
        queries = (
            "PRAGMA application_id",
            "PRAGMA user_version",
            "SELECT count(*) FROM sqlite_master",
        )
        application, version, tables = (db.execute(query).fetchone()[0] for query in queries)
        if version > FORMAT:
            raise self._fail(f"format {version} is newer than this release reads. Upgrade ortui.")
        if tables and application != _APPLICATION:
            raise self._fail("this is not an ortui journal. Move it aside.")
        return max(int(version), 1) if tables else 0

    def _nothing(self) -> JournalContents:
        if self._last:
            raise self._fail(_GONE)
        return JournalContents([], None)

    def _contents(self, db: sqlite3.Connection, version: int) -> JournalContents:
        if not version:
            return self._nothing()
        marks = "SELECT number, checksum FROM entries"
        last = db.execute(f"{marks} ORDER BY number DESC LIMIT 1").fetchone()
        if self._written and last == self._last and self._written[0] == file_stamp(self.path):
            return self._written[1]
        entries, day = self._entries(db)
        if (
            self._last
            and not db.execute(f"{marks} WHERE (number, checksum) = (?, ?)", self._last).fetchone()
        ):
            raise self._fail(_GONE)
        self._last, self._written, copy = last, None, None
        if version > 1:
            copy = db.execute("SELECT body FROM days WHERE fingerprint = ?", (day,)).fetchone()
        return JournalContents(entries, day, copy[0] if copy else None)

    def _entries(self, db: sqlite3.Connection) -> tuple[list[Entry], str | None]:
        rows = db.execute("SELECT * FROM entries ORDER BY number").fetchall()
        entries = [
            self._parsed.get(row) or self._entry(row, number) for number, row in enumerate(rows, 1)
        ]
        if entries and entries[-1].number != len(entries):
            raise self._fail(_DAMAGED.format("an entry is missing"))
        self._parsed = dict(zip(rows, entries, strict=True))
        return entries, rows[-1][3] if rows else None

    def _check(self, row: tuple[Any, ...], place: int) -> None:
        *columns, checksum = row
        readable = all(isinstance(each, int | str) for each in columns)
        if row[0] != place or not readable or checksum != _checksum(*columns):
            raise self._fail(_DAMAGED.format(f"at entry {place}"))

    def _entry(self, row: tuple[Any, ...], place: int) -> Entry:
        self._check(row, place)
        number, when, who, _, body, _ = row
        values = _frozen(json.loads(body))
        stored, target = values.pop("event"), values.pop("target")
        newer = f"entry {number} is newer than this release reads. Upgrade ortui."
        try:
            kind = StoredKind(stored.pop("kind"))
        except ValueError:
            raise self._fail(newer) from None
        undoes, corrects = (target, None) if kind is StoredKind.UNDO else (None, target)
        if (report := values.pop("said", None)) is not None:
            try:
                values |= {"from_feed": True, "report": report_from_json(report)}
            except ValueError:
                raise self._fail(newer) from None
        values["carried_from"] = carried_from_json(
            values.pop("carried", None), values.get("typed", {})
        )
        parts = values.get("parts", ())
        values["parts"] = tuple(EntryElsewhere(dt.date.fromisoformat(d), n) for d, n in parts)
        event = from_stored(StoredEvent(kind, **stored, undoes=undoes))
        return Entry(event, **values, corrects=corrects, number=number, who=who, when=when)

    def read(self) -> JournalContents:
        if not self.path.exists():
            return self._nothing()
        try:
            return self._read(self.path)
        except StorageError:
            rollback = self.path.with_name(f"{self.path.name}-journal")
            if not rollback.exists() or self._may_write():
                raise
        # Only a writer can roll back what a crash left half done, so a reader does it to a copy.
        with tempfile.TemporaryDirectory() as scratch:
            try:
                before = file_stamp(self.path)
                for path in (rollback, self.path):
                    shutil.copyfile(path, Path(scratch, path.name))
            except OSError:
                raise self._fail(_UNRECOVERED) from None
            moved_on = file_stamp(self.path) != before
            return self._read(self.path if moved_on else Path(scratch, self.path.name))

    def verify(self) -> str | None:
        """Check each entry's checksum, without parsing it or rolling back a crash.

        Returns the day file's fingerprint at the last entry, if there is one.
        """
        if not self.path.exists():
            return None
        self._refuse_stub(self.path)
        with self._transaction("DEFERRED", self.path, mode="ro") as db:
            query = "SELECT * FROM entries ORDER BY number"
            rows = db.execute(query).fetchall() if self._version(db) else []
        for place, row in enumerate(rows, 1):
            self._check(row, place)
        return rows[-1][3] if rows else None

    def has_news_from_messages(self) -> bool:
        """Whether any entry holds a message's mark. This is far quicker than reading them."""
        with self._transaction("DEFERRED", self.path) as db:
            query = """SELECT 1 FROM entries WHERE instr(body, '"mark":') LIMIT 1"""
            return bool(self._version(db) and db.execute(query).fetchone())

    def _may_write(self) -> bool:
        paths = (self.path, self.path.parent)
        return all(os.access(path, os.W_OK, effective_ids=True) for path in paths)

    def _read(self, path: Path) -> JournalContents:
        with self._transaction("DEFERRED", path) as db:
            if not (version := self._version(db)):
                self._refuse_stub(path)
            return self._contents(db, version)

    def _refuse_stub(self, path: Path) -> None:
        """SQLite takes a one-byte file for an empty database."""
        if 0 < path.stat().st_size < 512:
            raise self._fail(_DAMAGED.format("it is cut short"))

    @contextmanager
    def writing(
        self, copy: str | None = None
    ) -> Iterator[tuple[JournalContents, list[tuple[Entry, str]]]]:
        """Hold off other writers, and give the contents and a list for new (entry, fingerprint).

        They are on disk when the block ends, with the `copy` of the day that they were made
        for, and dropped if it raises.
        """
        if not self.path.exists():
            self._nothing()
            create_shared(self.path)
        self._refuse_stub(self.path)
        added: list[tuple[Entry, str]] = []
        with self._transaction("IMMEDIATE", self.path) as db:
            version = self._version(db)
            contents = self._contents(db, version)
            yield contents, added
            if not added:
                return
            for statements in (_SCHEMA, _TO_FORMAT_2, _TO_FORMAT_3, _TO_FORMAT_4)[version:]:
                for statement in statements:
                    db.execute(statement)
            rows = [_row(entry, day) for entry, day in added]
            db.executemany("INSERT INTO entries VALUES (?,?,?,?,?,?)", rows)
            day = added[-1][1]
            if copy and copy != contents.copy:
                db.execute("INSERT OR IGNORE INTO days VALUES (?,?)", (day, copy))
        self._last = rows[-1][0], rows[-1][-1]
        entries = [*contents.entries, *(entry for entry, _ in added)]
        self._written = file_stamp(self.path), JournalContents(entries, day, copy)
