"""feed.ledger: each case as its messages describe it, and which messages have been taken.

A message is on disk here before any journal hears of it, so a case that moves from one day's
journal to another's is never lost between them.
"""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ortui._domain.errors import StorageError
from ortui._feed.hl7.booking import Booking, Stamp
from ortui._storage.days.journal import create_shared, storage_error

FORMAT = 1
LEDGER_NAME = "feed.ledger"
_KEPT_SECONDS = 400 * 86400
"""A case may be booked a year ahead and not be heard of again until its day."""
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS bookings
    (id TEXT PRIMARY KEY, body TEXT NOT NULL, heard REAL NOT NULL, pending INTEGER NOT NULL);
CREATE INDEX IF NOT EXISTS pending ON bookings (id) WHERE pending;
CREATE TABLE IF NOT EXISTS messages (digest BLOB PRIMARY KEY, heard REAL NOT NULL) WITHOUT ROWID;
PRAGMA user_version = {FORMAT};
COMMIT;
"""
_DAMAGED = (
    "the feed's ledger is damaged ({}). Move it aside: the days keep all that they hold, "
    "but a message that is sent again may then count as new."
)


class Ledger:
    def __init__(self, folder: Path, now: float, *, dry_run: bool = False) -> None:
        """A dry run works on a copy in memory."""
        self.path = folder / LEDGER_NAME
        if not dry_run:
            create_shared(self.path)
        with self._errors():
            address = ":memory:" if dry_run else self.path
            self._db = sqlite3.connect(address, timeout=10, check_same_thread=False)
            if dry_run and self.path.exists():
                with closing(sqlite3.connect(self.path)) as stored:
                    stored.backup(self._db)
            if (version := self._db.execute("PRAGMA user_version").fetchone()[0]) > FORMAT:
                self._db.close()
                raise StorageError(
                    f"{self.path}: format {version} is newer than this release reads. "
                    "Upgrade ortui."
                )
            self._db.execute("PRAGMA journal_mode = WAL")
            self._db.executescript(_SCHEMA)
        self.forget_old(now)

    def close(self) -> None:
        self._db.close()

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise storage_error(self.path, error, _DAMAGED) from None

    def forget_old(self, now: float) -> None:
        with self._errors(), self._db:
            for table in ("bookings", "messages"):
                self._db.execute(f"DELETE FROM {table} WHERE heard < ?", (now - _KEPT_SECONDS,))

    def has_taken(self, digest: bytes) -> bool:
        with self._errors():
            found = self._db.execute("SELECT 1 FROM messages WHERE digest = ?", (digest,))
            return found.fetchone() is not None

    def booking(self, key: str) -> Booking | None:
        with self._errors():
            row = self._db.execute("SELECT body FROM bookings WHERE id = ?", (key,)).fetchone()
        if not row:
            return None
        body = json.loads(row[0])
        stamps = {name: Stamp(*stamp) for name, stamp in body.pop("stamps").items()}
        return Booking(stamps=stamps, **body)

    def store(self, key: str, booking: Booking, digest: bytes, now: float) -> None:
        """It is then on disk, and pending until it is `delivered`."""
        with self._errors():
            self._db.execute("PRAGMA synchronous = FULL")
            with self._db:
                row = (key, json.dumps(vars(booking)), now)
                self._db.execute("REPLACE INTO bookings VALUES (?, ?, ?, 1)", row)
                self._db.execute("REPLACE INTO messages VALUES (?, ?)", (digest, now))

    def delivered(self, key: str, booking: Booking) -> None:
        """This need not wait for the disk: delivering twice adds nothing."""
        with self._errors():
            self._db.execute("PRAGMA synchronous = NORMAL")
            with self._db:
                row = (json.dumps(vars(booking)), key)
                self._db.execute("UPDATE bookings SET body = ?, pending = 0 WHERE id = ?", row)

    def pending(self) -> list[str]:
        with self._errors():
            return [key for (key,) in self._db.execute("SELECT id FROM bookings WHERE pending")]
