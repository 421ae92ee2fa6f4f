"""sync and listen."""

import datetime as dt
import logging
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ortui._cli.boards import refuse_samples
from ortui._cli.common_flags import (
    EncodingFlag,
    JsonFlag,
    MapFlag,
    OnlySiteFlag,
    OrderFlag,
    SheetFlag,
    SiteFlag,
    UnitFlag,
    WordFlag,
)
from ortui._cli.flag_parsing import parse_import_options
from ortui._cli.output import show, show_json
from ortui._domain.errors import InputError, OrtuiError
from ortui._importing.import_options import ImportOptions
from ortui._reports.styled_text import Span, count
from ortui._storage.days.event_json import to_stored
from ortui._storage.file_io import notes

if TYPE_CHECKING:
    from ortui._feed.merge.day_writers import DayWriters
    from ortui._feed.sync_file import SyncResult
    from ortui._sessions.live.feed_questions import Question

    _Asked = list[tuple[dt.date, Question]]

_Folder = Annotated[Path, Argument(metavar="FOLDER", help="Where the days are kept.")]
_POLL_SECONDS = 0.25
_RETRY_SECONDS = 60
"""What was refused is tried again, since the day that it is for may have been put right."""


def sync(
    folder: _Folder,
    file: Annotated[Path, Argument(metavar="FILE", help="An exported list, or HL7 messages.")],
    watch: Annotated[bool, Option("--watch", help="Again whenever the file is rewritten.")] = False,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Show what is read and would change.")
    ] = False,
    map_: MapFlag = None,
    words: WordFlag = None,
    day_first: OrderFlag = None,
    encoding: EncodingFlag = None,
    sheet: SheetFlag = None,
    unit: UnitFlag = None,
    only_site: OnlySiteFlag = None,
    date: Annotated[
        str | None, Option("--date", metavar="YYYY-MM-DD", help="The day of a list with no dates.")
    ] = None,
    site: SiteFlag = None,
    json: JsonFlag = False,
) -> None:
    """Merge a re-exported list, or a file of HL7 messages, into a folder's days."""
    from ortui._feed.merge.day_writers import DayWriters
    from ortui._feed.sync_file import read_file

    refuse_samples(folder)
    days = DayWriters(folder, site, dry_run=dry_run)
    hints = parse_import_options(map_, day_first, encoding, sheet, unit, words, only_site, date)
    if watch:
        _stop_on_sigterm()
        with suppress(KeyboardInterrupt):
            _watch(days, file, hints, json)
        return
    try:
        synced = read_file(days, file, hints)()
    except OrtuiError as error:
        _tell_boards(days, error)
        raise
    _show(days, synced, json)
    if synced.refusals:
        raise Exit(2)


def _tell_boards(days: "DayWriters", error: OrtuiError) -> None:
    days.note_refusal(error.message)
    days.write_status()


def _watch(days: "DayWriters", file: Path, hints: ImportOptions, json: bool) -> None:
    from ortui._feed.file_watcher import FileWatcher
    from ortui._feed.sync_file import read_file

    if file.is_dir() or not file.parent.is_dir():
        raise InputError(f"{file}: name a file, in a folder that exists.")
    if not file.exists():
        notes.warning(f"Waiting for {file} to appear.")
    watched, retry_at = FileWatcher(file), None
    while True:
        time.sleep(_POLL_SECONDS)
        if retry_at is not None and time.monotonic() >= retry_at:
            watched, retry_at = FileWatcher(file), None
        if not watched.is_ready(time.monotonic()):
            continue
        try:
            merge = read_file(days, file, hints)
            if watched.unchanged:
                synced = merge()
                _show(days, synced, json)
                retry_at = time.monotonic() + _RETRY_SECONDS if synced.refusals else None
        except OrtuiError as error:
            if watched.unchanged:
                notes.error(error.message)
                _tell_boards(days, error)


def _show(days: "DayWriters", synced: "SyncResult", json: bool) -> None:
    from ortui._sessions.live.feed_questions import questions

    merges = (days.writer(date).current() for date in sorted(synced.dates))
    asked = [(m.day.date, q) for m in merges for q in questions(m.day, m.system, m.answered)]
    readings = synced.readings
    safe = readings.withheld if readings else str
    for refusal in synced.refusals:
        notes.error(safe(f"Refused {refusal}"))
    for notice, times in synced.notices.items():
        notes.warning(notice.counted(times))
    if json:
        show_json(_as_json(synced, asked, safe))
    else:
        show([Span(safe(line))] for line in _as_lines(synced, asked, dry_run=days.dry_run))
    sys.stdout.flush()


def _as_json(
    synced: "SyncResult", asked: "_Asked", safe: Callable[[str], str]
) -> dict[str, object]:
    """`safe` takes patients' numbers out of a text."""
    result: dict[str, object] = {
        "changes": [
            {
                "date": str(date),
                "kind": stored.kind,
                "subject": safe(stored.subject),
                "words": safe(entry.words),
            }
            for date, entry in synced.changes
            for stored in [to_stored(entry.event)]
        ],
        "questions": [
            {"date": str(date), "case": safe(question.case), "words": safe(question.words)}
            for date, question in asked
        ],
        "refused": list(map(safe, synced.refusals)),
    }
    for key, needs_a_person in (("ignored", False), ("warnings", True)):
        result[key] = [
            {"kind": notice.kind, "subject": notice.subject, "count": times, "words": notice.words}
            for notice, times in synced.notices.items()
            if notice.needs_a_person == needs_a_person
        ]
    if synced.readings:
        result["read"] = [
            {
                name: {"value": safe(value), "source": source, "stand_in": source is None}
                for name, (value, source) in fields.items()
            }
            for fields in synced.readings.cases.values()
        ]
    return result


def _as_lines(synced: "SyncResult", asked: "_Asked", *, dry_run: bool) -> Iterator[str]:
    for source_id, fields in synced.readings.cases.items() if synced.readings else ():
        yield f"Case {source_id}"
        for name, (value, source) in fields.items():
            yield f"  {name.replace('_', ' '):<13} {source or 'STAND-IN':<23} {value}"
    yield from (f"{date}  {entry.words}" for date, entry in synced.changes)
    yield from (f"{date}  To settle on the board: {question.words}" for date, question in asked)
    changed = count(len({date for date, _ in synced.changes}), "day")
    summary = f"{count(len(synced.changes), 'change')} to {changed}"
    if not synced.changes:
        yield "Nothing new."
    else:
        yield f"Would make {summary}." if dry_run else f"Made {summary}."


def _stop_on_sigterm() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)


def listen(
    folder: _Folder,
    host: Annotated[str, Option("--host", help="The IP address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option("--port", min=0, max=65535, help="0 takes a free one.")] = 2575,
    allow: Annotated[
        list[str] | None,
        Option("--allow", metavar="ADDRESS", help="A sender's address or range; repeat it."),
    ] = None,
    cert: Annotated[Path | None, Option("--cert", help="Use TLS, with this certificate.")] = None,
    key: Annotated[Path | None, Option("--key", help="The certificate's private key.")] = None,
    client_ca: Annotated[
        Path | None, Option("--client-ca", help="Require a client certificate signed by this.")
    ] = None,
    max_connections: Annotated[int, Option("--max-connections", min=1, max=1000)] = 16,
    idle: Annotated[
        float,
        Option("--idle", metavar="SECONDS", min=0.1, max=604800, help="Close a silent connection."),
    ] = 900,
    verbose: Annotated[bool, Option("--verbose", help="Log each message and change.")] = False,
    site: SiteFlag = None,
) -> None:
    """Receive HL7 scheduling messages over MLLP, and record them in a folder's days."""
    from ortui._feed.hl7.listener import Listener, log
    from ortui._feed.hl7.listener_access import ListenerAccess, networks, tls_context
    from ortui._feed.hl7.receiver import MessageReceiver
    from ortui._feed.merge.day_writers import DayWriters

    refuse_samples(folder)
    access = ListenerAccess(
        host="127.0.0.1" if host == "localhost" else host,
        port=port,
        allowed=networks(allow or ()),
        tls=tls_context(cert, key, client_ca),
        max_connections=max_connections,
        idle=idle,
    )
    log.setLevel(logging.INFO if verbose else logging.WARNING)
    _stop_on_sigterm()
    with (
        suppress(KeyboardInterrupt),
        Listener(MessageReceiver(DayWriters(folder, site)), access) as listener,
    ):
        secured = " with TLS" if access.tls else ""
        print(f"Listening on {access.host}:{listener.port}{secured}.", flush=True)
        listener.serve_forever(_POLL_SECONDS)
