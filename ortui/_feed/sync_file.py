"""A file from the record system, whether a list or messages, merged into a folder."""

import codecs
import datetime as dt
import re
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ortui._domain.events.journal_entries import Entry
from ortui._domain.upstream.feed_notices import Notice
from ortui._feed.dry_run_report import CaseReadings
from ortui._feed.lists.merge_list import merge_list
from ortui._feed.merge.day_writers import DayWriters
from ortui._feed.merge.site_rooms import check_site_rooms
from ortui._importing.days.import_log import ImportedLog, import_log
from ortui._importing.import_options import ImportOptions, folder_mapping
from ortui._storage.file_io import MB, decode, notes, read_bytes

MAX_FILE = 100 * MB
_IS_HL7 = re.compile(rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\x0b]*(?:MSH|FHS|BHS)[^\w\s,;]{3}")
_BEFORE_HEADER = re.compile(rb"[\r\n\x0b\x1c](?:\xef\xbb\xbf)?[ \t]*(?=MSH[^\w\s])")
_BATCH = (b"FHS", b"BHS")


@dataclass
class SyncResult:
    """The entries that a file made, and what was refused."""

    changes: list[tuple[dt.date, Entry]] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    dates: set[dt.date] = field(default_factory=set)
    """The dates that the file spoke of."""
    notices: dict[Notice, int] = field(default_factory=dict)
    """What was ignored or not understood, and how often."""
    readings: CaseReadings | None = None
    """For a dry run of messages."""


def holds_messages(path: Path) -> bool:
    """Whether the file begins like HL7 messages, and not like a list."""
    try:
        with path.open("rb") as file:
            return bool(_IS_HL7.match(file.read(4096).replace(b"\0", b"")))
    except OSError:  # reading it as a list will say why
        return False


def read_file(days: DayWriters, path: Path, hints: ImportOptions) -> Callable[[], SyncResult]:
    """Read the whole file, and give the step that merges it."""
    if holds_messages(path):
        data, encoding = read_bytes(path, MAX_FILE), None
        if hints.encoding or b"\0" in data[:400] or data.startswith(codecs.BOM_UTF8):
            data, encoding = decode(data, path, hints.encoding).encode(), "utf-8"
        return partial(_merged, days, partial(_merge_messages, days, data, encoding))
    imported = import_log(path, folder_mapping(days.folder).then(hints), days.site)
    return partial(_merged, days, partial(_merge_list, days, path, imported))


def _merged(days: DayWriters, merge: Callable[[], SyncResult]) -> SyncResult:
    days.notices.clear()
    check_site_rooms(days)
    synced = merge()
    synced.notices = dict(days.notices)
    days.write_status()
    return synced


def _merge_messages(days: DayWriters, data: bytes, encoding: str | None) -> SyncResult:
    from ortui._feed.hl7.receiver import MessageReceiver

    readings = CaseReadings(days.site.zone) if days.dry_run else None
    synced = SyncResult(readings=readings)
    pieces = (piece.strip(b"\x0b\x1c\x1a\r\n\t ") for piece in _BEFORE_HEADER.split(data))
    messages = [piece for piece in pieces if piece and not piece.startswith(_BATCH)]
    with closing(MessageReceiver(days)) as receiver:
        synced.changes += receiver.catch_up()
        for number, message in enumerate(messages, 1):
            receipt = receiver.receive(message.replace(b"\x1c", b"\r"), encoding)
            synced.changes += receipt.changes
            if receipt.problem:
                synced.refusals.append(f"{receipt.label} (number {number}): {receipt.words}")
            if readings and receipt.update:
                readings.add(receipt.update)
        for source_id in readings.cases if readings else ():
            if (
                readings
                and (booking := receiver.ledger.booking(source_id))
                and booking.journal_date
            ):
                readings.add_stand_ins(source_id, booking.fields)
    synced.dates = {date for date, _ in synced.changes}
    return synced


def _merge_list(days: DayWriters, path: Path, imported: ImportedLog) -> SyncResult:
    synced, log = SyncResult(), imported.log
    for warning in log.warnings:
        notes.warning(f"{path.name}: {warning}")
    if days.dry_run:
        for assumption in log.assumptions():
            notes.warning(f"{path.name}: {assumption}")
    if log.unused:
        notes.warning(f"{path.name}: columns not used: {', '.join(log.unused)}.")
    days.note_heard()
    for line, reason in log.left_out:
        notes.warning(f"{path.name}: left out line {line}: {reason}.")
    if log.left_out:
        days.note_refusal(f"{len(log.left_out)} of the rows of {path.name}; ortui sync lists them.")
    for date, entries, refusal in merge_list(days, imported):
        synced.changes += [(date, entry) for entry in entries]
        if refusal:
            synced.refusals.append(refusal)
            days.note_refusal(refusal)
        else:
            synced.dates.add(date)
    return synced
