"""feed.ledger: each case as its messages describe it, and which messages have been taken.

A message is on disk here before any journal hears of it, so a case that moves from one day's
journal to another's is never lost between them.
"""

import datetime as dt
import sqlite3
import time
from collections.abc import Container, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from ortui._domain.errors import StorageError
from ortui._domain.model.case_report import NameClaim
from ortui._domain.model.clock import WallClock
from ortui._feed.hl7.booking import Booking
from ortui._feed.hl7.booking_json import booking_from_json, booking_to_json
from ortui._storage.days.journal import create_shared, storage_error

FORMAT = 2
LEDGER_NAME = "feed.ledger"
_KEPT_SECONDS = 400 * 86400
"""A case may be booked a year ahead and not be heard of again until its day."""
_FORMAT_1 = """
CREATE TABLE IF NOT EXISTS bookings
    (id TEXT PRIMARY KEY, body TEXT NOT NULL, heard REAL NOT NULL, pending INTEGER NOT NULL);
CREATE INDEX IF NOT EXISTS pending ON bookings (id) WHERE pending;
CREATE TABLE IF NOT EXISTS messages (digest BLOB PRIMARY KEY, heard REAL NOT NULL) WITHOUT ROWID;
"""
_TO_FORMAT_2 = """
ALTER TABLE messages ADD COLUMN booking TEXT;
CREATE TABLE names (field TEXT, name TEXT, code TEXT NOT NULL, PRIMARY KEY (field, name));
CREATE TABLE state (serial INTEGER NOT NULL, written REAL NOT NULL, production INTEGER NOT NULL);
INSERT INTO state VALUES (0, 0, 0);
"""
_DAMAGED = (
    "the feed's ledger is damaged ({}). Move it aside, and it will be rebuilt from the journals."
)


class LedgerState(NamedTuple):
    serial: int
    """How many messages it has stored."""
    written: float
    """When it stored the last, by this machine's clock, to compare with files' times."""
    has_had_production: bool


class Ledger:
    def __init__(self, folder: Path, *, dry_run: bool = False) -> None:
        """A dry run works on a copy in memory. Otherwise hold the feed's lock."""
        self.path = folder / LEDGER_NAME
        if not dry_run:
            create_shared(self.path)
        self._inode = self._inode_now()
        with self._errors():
            address = ":memory:" if dry_run else self.path
            self._db = sqlite3.connect(address, timeout=10, check_same_thread=False)
        try:
            self._prepare(copy_stored=dry_run and self.path.exists())
        except StorageError:
            self._db.close()
            raise

    def _prepare(self, *, copy_stored: bool) -> None:
        with self._errors():
            if copy_stored:
                with closing(sqlite3.connect(self.path, timeout=10)) as stored:
                    # A read gives up on a locked file in time, where a backup would wait for ever.
                    stored.execute("BEGIN").execute("SELECT count(*) FROM sqlite_master").fetchall()
                    stored.backup(self._db)
            if (version := self._db.execute("PRAGMA user_version").fetchone()[0]) > FORMAT:
                raise StorageError(
                    f"{self.path}: format {version} is newer than this release reads. "
                    "Upgrade ortui."
                )
            self._db.execute("PRAGMA journal_mode = WAL")
            if steps := "".join((_FORMAT_1, _TO_FORMAT_2)[version:]):
                self._db.executescript(
                    f"BEGIN IMMEDIATE; {steps} PRAGMA user_version = {FORMAT}; COMMIT;"
                )

    def close(self) -> None:
        if self.is_replaced:  # its WAL must not be applied to the file that took its place
            with suppress(sqlite3.Error):
                self._db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        self._db.close()

    def _inode_now(self) -> int | None:
        try:
            return self.path.stat().st_ino
        except OSError:
            return None

    @property
    def is_replaced(self) -> bool:
        """Whether the file that was opened has since been deleted, moved or replaced."""
        return self._inode_now() != self._inode

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise storage_error(self.path, error, _DAMAGED) from None

    def check(self) -> None:
        """Read every page, and raise StorageError if one is damaged."""
        with self._errors():
            if self._db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise sqlite3.DatabaseError("it fails SQLite's check")

    def forget_old(self, now: float) -> None:
        with self._errors(), self._db:
            for table in ("bookings", "messages"):
                self._db.execute(f"DELETE FROM {table} WHERE heard < ?", (now - _KEPT_SECONDS,))

    def state(self) -> LedgerState:
        with self._errors():
            serial, written, production = self._db.execute("SELECT * FROM state").fetchone()
        return LedgerState(serial, written, bool(production))

    def booking_id(self, digest: bytes, default: str) -> str | None:
        """The booking that a message went to, if it was taken. Format 1 gives `default`."""
        with self._errors():
            query = "SELECT booking FROM messages WHERE digest = ?"
            row = self._db.execute(query, (digest,)).fetchone()
        return (row[0] or default) if row else None

    def booking(self, source_id: str) -> Booking | None:
        with self._errors():
            row = self._db.execute(
                "SELECT body FROM bookings WHERE id = ?", (source_id,)
            ).fetchone()
        return booking_from_json(row[0]) if row else None

    def is_taken(self, claim: NameClaim) -> bool:
        """Whether that name already stands for a room or person with another code."""
        with self._errors():
            query = "SELECT 1 FROM names WHERE field = ? AND name = ? AND code != ?"
            return self._db.execute(query, _name_row(claim)).fetchone() is not None

    def store(self, source_id: str, booking: Booking, digest: bytes, now: float) -> None:
        """Put a booking and its message's digest on disk, pending until `mark_delivered`."""
        with self._errors():
            self._db.execute("PRAGMA synchronous = FULL")
            with self._db:
                self._put(source_id, booking, now, is_pending=True)
                self._db.execute("REPLACE INTO messages VALUES (?, ?, ?)", (digest, now, source_id))

    def restore(self, bookings: Mapping[str, Booking], now: float) -> None:
        """Put in bookings that were rebuilt from the journals, by id."""
        with self._errors(), self._db:
            for source_id, booking in bookings.items():
                self._put(source_id, booking, now, is_pending=False)

    def _put(self, source_id: str, booking: Booking, now: float, *, is_pending: bool) -> None:
        mark, row = booking.mark, (source_id, booking_to_json(booking), now, is_pending)
        self._db.execute("REPLACE INTO bookings VALUES (?, ?, ?, ?)", row)
        self._db.executemany(
            "INSERT OR IGNORE INTO names VALUES (?, ?, ?)", map(_name_row, mark.names)
        )
        self._db.execute(
            "UPDATE state SET serial = max(serial, ?), written = ?, production = production OR ?",
            (mark.serial, time.time(), not mark.is_test),
        )

    def mark_delivered(self, source_id: str, booking: Booking) -> None:
        """This need not wait for the disk: delivering twice adds nothing."""
        with self._errors():
            self._db.execute("PRAGMA synchronous = NORMAL")
            with self._db:
                row = (booking_to_json(booking), source_id)
                self._db.execute("UPDATE bookings SET body = ?, pending = 0 WHERE id = ?", row)

    def pending(self) -> list[str]:
        with self._errors():
            return [
                source_id
                for (source_id,) in self._db.execute("SELECT id FROM bookings WHERE pending")
            ]

    def copy_to(self, folder: Path) -> None:
        """Write a whole copy into another folder, as one file."""
        create_shared(folder / LEDGER_NAME)
        with self._errors(), closing(sqlite3.connect(folder / LEDGER_NAME)) as copy:
            self._db.backup(copy)

    def purge(self, first_kept: WallClock, spared: Container[dt.date] = ()) -> tuple[int, int]:
        """Delete what belongs to the days before one. Returns how many bookings and digests went.

        Nothing of them is left in the file's free pages or in its WAL.
        """
        midnight = first_kept.timestamp(0)
        with self._errors():
            self._db.execute("PRAGMA secure_delete = ON")
            with self._db:
                bookings = self._purge_bookings(first_kept.date, midnight, spared)
                # A digest of format 1 does not name its booking.
                digests = self._db.execute(
                    "DELETE FROM messages WHERE iif(booking IS NULL, "
                    "heard < ? OR NOT EXISTS (SELECT 1 FROM bookings), "
                    "booking NOT IN (SELECT id FROM bookings))",
                    (midnight,),
                ).rowcount
            self._db.execute("VACUUM")
            if self._db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
                raise StorageError(
                    f"{self.path}: another program is reading it, so what was deleted "
                    "is not yet wiped. Purge again."
                )
        return bookings, digests

    def _purge_bookings(self, before: dt.date, midnight: float, spared: Container[dt.date]) -> int:
        """Also forgets the people whom only those bookings named."""
        purged, names = 0, set[tuple[str, str, str]]()
        for source_id, body, heard, _ in self._db.execute("SELECT * FROM bookings").fetchall():
            booking = booking_from_json(body)
            date, planned = booking.journal_date, booking.fields.get("planned", heard)
            is_old = date < before if date else planned < midnight
            if is_old and date not in spared:
                purged += self._db.execute(
                    "DELETE FROM bookings WHERE id = ?", (source_id,)
                ).rowcount
            else:
                names.update(map(_name_row, booking.mark.names))
        self._db.execute("DELETE FROM names WHERE field != 'room'")
        self._db.executemany("INSERT OR IGNORE INTO names VALUES (?, ?, ?)", names)
        return purged


def _name_row(claim: NameClaim) -> tuple[str, str, str]:
    return claim.field, claim.name.casefold(), claim.code.casefold()
