"""`ortui publish`: read-only pages for the wards, once or whenever the day changes."""

import signal
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from ortui._cli.common_flags import DateFlag, SiteFlag
from ortui._cli.handover import DayOrFolder, MinuteFlag, day_to_tell
from ortui._cli.output import show
from ortui._reports.styled_text import Span, count
from ortui._storage.file_io import notes

if TYPE_CHECKING:
    from ortui._sessions.telling.bulletins import BulletinSource
    from ortui._sessions.telling.published_folder import PublishedFolder

_POLL_SECONDS = 0.5
_HEARTBEAT_SECONDS = 10
"""Pages are rewritten this often even if nothing changes: that is how they know they are fresh."""
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def publish(
    day: DayOrFolder,
    out: Annotated[Path, Option("--out", metavar="DIR", help="The folder that wards can read.")],
    at: MinuteFlag = None,
    watch: Annotated[
        bool, Option("--watch", help="Keep the pages current. With --at, the clock runs on.")
    ] = False,
    site: SiteFlag = None,
    date: DateFlag = None,
) -> None:
    """Write web pages for the wards: one for all patients, and one for each ward."""
    from ortui._sessions.telling.bulletins import BulletinSource
    from ortui._sessions.telling.day_to_tell import NotTodayError
    from ortui._sessions.telling.published_folder import PublishedFolder

    told, folder = day_to_tell(day, site, date, at), PublishedFolder(out)
    folder.refuse_if_unfit(told.path)
    shift = 0.0 if at is None else told.timestamp_of(at) + 0.5 - time.time()
    source = BulletinSource(told, lambda: time.time() + shift, is_present=at is None)
    first = source.latest()
    if source.trouble and (not watch or isinstance(source.trouble, NotTodayError)):
        raise source.trouble
    with folder.held():
        if watch:
            _watch(source, folder)
        elif failures := folder.write(first, time.time()):
            for failure in failures:
                notes.error(failure)
            raise Exit(2)
        else:
            wards = count(len(folder.ward_pages()), "ward page")
            show([[Span(f"Wrote index.html and {wards} to {out}.")]])


def _watch(source: "BulletinSource", folder: "PublishedFolder") -> None:
    """Publish until a signal comes, which only ever takes effect between two rounds."""
    from ortui._sessions.telling.bulletins import stopped

    signals: list[int] = []
    for number in _STOP_SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as nohup sets
            signal.signal(number, lambda received, _: signals.append(received))
    show([[Span(f"Publishing to {folder.path}. Ctrl+C stops it.")]])
    sys.stdout.flush()
    published, due, failures, reported = None, 0.0, list[str](), list[str]()
    while not signals:
        bulletin = source.latest()
        if bulletin != published or time.monotonic() >= due:
            failures = folder.write(bulletin, time.time())
            published, due = bulletin, time.monotonic() + _HEARTBEAT_SECONDS
        problems = [source.trouble.message, *failures] if source.trouble else failures
        _report_changes(reported, problems)
        reported = problems
        time.sleep(_POLL_SECONDS)
    if published:
        # Many web servers tell a changed file by its time in whole seconds.
        time.sleep(1 - _POLL_SECONDS)
        _report_changes(reported, [*reported, *folder.write(stopped(published), time.time())])


def _report_changes(before: list[str], problems: list[str]) -> None:
    for problem in problems:
        if problem not in before:
            notes.error(problem)
    if before and not problems:
        notes.warning("The pages are up to date again.")
