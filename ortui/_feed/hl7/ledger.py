"""feed.ledger: each case as its messages describe it, and which messages have been taken.

A message is on disk here before any journal hears of it, so a case that moves from one day's
journal to another's is never lost between them.
"""

import datetime as dt
import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ortui._domain.errors import StorageError
from ortui._feed.hl7.booking import Booking, BookingFields, MessageOrder, UrgencyClass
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

    def has_message(self, digest: bytes) -> bool:
        with self._errors():
            rows = self._db.execute("SELECT 1 FROM messages WHERE digest = ?", (digest,))
            return rows.fetchone() is not None

    def booking(self, source_id: str) -> Booking | None:
        with self._errors():
            row = self._db.execute(
                "SELECT body FROM bookings WHERE id = ?", (source_id,)
            ).fetchone()
        return _from_json(row[0]) if row else None

    def store(self, source_id: str, booking: Booking, digest: bytes, now: float) -> None:
        """Put a booking and its message's digest on disk, pending until `mark_delivered`."""
        with self._errors():
            self._db.execute("PRAGMA synchronous = FULL")
            with self._db:
                row = (source_id, _to_json(booking), now)
                self._db.execute("REPLACE INTO bookings VALUES (?, ?, ?, 1)", row)
                self._db.execute("REPLACE INTO messages VALUES (?, ?)", (digest, now))

    def mark_delivered(self, source_id: str, booking: Booking) -> None:
        """This need not wait for the disk: delivering twice adds nothing."""
        with self._errors():
            self._db.execute("PRAGMA synchronous = NORMAL")
            with self._db:
                row = (_to_json(booking), source_id)
                self._db.execute("UPDATE bookings SET body = ?, pending = 0 WHERE id = ?", row)

    def copy_to(self, folder: Path) -> None:
        """Write a whole copy into another folder, as one file."""
        create_shared(folder / LEDGER_NAME)
        with self._errors(), closing(sqlite3.connect(folder / LEDGER_NAME)) as copy:
            self._db.backup(copy)

    def purge(self, before: dt.date, midnight: float) -> tuple[int, int]:
        """Delete what belongs to days before a date, which begins at the timestamp `midnight`.

        Returns how many bookings and digests went. Nothing of them is left in the file or its WAL.
        """
        with self._errors():
            self._db.execute("PRAGMA secure_delete = ON")
            with self._db:
                bookings = self._db.execute(
                    "DELETE FROM bookings WHERE coalesce(json_extract(body, '$.placed') < ?, "
                    "coalesce(json_extract(body, '$.values.planned'), heard) < ?)",
                    (str(before), midnight),
                ).rowcount
                digests = self._db.execute(
                    "DELETE FROM messages WHERE heard < ?", (midnight,)
                ).rowcount
            self._db.execute("VACUUM")
            if self._db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
                raise StorageError(
                    f"{self.path}: another program is reading it, so what was deleted "
                    "is not yet wiped. Purge again."
                )
        return bookings, digests

    def pending(self) -> list[str]:
        with self._errors():
            return [
                source_id
                for (source_id,) in self._db.execute("SELECT id FROM bookings WHERE pending")
            ]


def _to_json(booking: Booking) -> str:
    return json.dumps(
        {
            "values": booking.fields,
            "stamps": booking.set_by,
            "urgent_since": booking.urgent_since,
            "has_had_a_class": booking.has_had_a_class,
            "placed": booking.journal_date and booking.journal_date.isoformat(),
            "fresh": booking.undelivered,
            "leaving": [date.isoformat() for date in booking.dates_to_leave],
        }
    )


def _from_json(text: str) -> Booking:
    """The earliest ledgers lack two of the keys."""
    body = json.loads(text)
    fields: BookingFields = body["values"]
    if urgency := fields.get("urgency"):
        fields["urgency"] = UrgencyClass(urgency)
    return Booking(
        fields=fields,
        set_by={name: MessageOrder(*order) for name, order in body["stamps"].items()},
        urgent_since=body["urgent_since"],
        has_had_a_class=body.get("has_had_a_class", False),
        journal_date=dt.date.fromisoformat(body["placed"]) if body["placed"] else None,
        undelivered=body.get("fresh", []),
        dates_to_leave=[dt.date.fromisoformat(date) for date in body["leaving"]],
    )
