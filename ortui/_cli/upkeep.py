"""`ortui status`, `backup` and `purge`: looking after a folder that is in use."""

import time
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ortui._cli.boards import refuse_samples
from ortui._cli.common_flags import JsonFlag
from ortui._cli.output import show, show_json
from ortui._domain.errors import InputError, RefusedError
from ortui._domain.model.clock import wall_time
from ortui._reports.styled_text import Span, count
from ortui._storage.file_io import MB, naming
from ortui._storage.sites.site_file import folder_site
from ortui._storage.toml_values import read_date

Folder = Annotated[Path, Argument(metavar="FOLDER", help="A folder of days.")]


def _require_folder(folder: Path) -> None:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Name the one that holds the days.")


def _say(*texts: str) -> None:
    show([Span(text)] for text in texts)


def status(folder: Folder, json: JsonFlag = False) -> None:
    """Check the feed and the files. Exit 1 if something needs a person. It never writes."""
    from ortui._feed.upkeep import feed_problems
    from ortui._sessions.live.folder_health import folder_health

    _require_folder(folder)
    health = folder_health(folder)
    problems = [*health.problems, *(feed_problems(folder, time.time()) if health.site else ())]
    problems = list(dict.fromkeys(problems))
    if json:
        figures = {"days": health.days, "questions": health.questions}
        show_json({"problems": problems, **figures, "free_mb": health.free_bytes // MB})
    else:
        verdict = count(len(problems), "problem") if problems else "OK"
        about = f"{count(health.days, 'day')}, {health.free_bytes // MB:,} MB free"
        _say(f"{verdict}: {folder} has {about}.", *(f"- {problem}" for problem in problems))
    raise Exit(int(bool(problems)))


def backup(
    folder: Folder,
    out: Annotated[Path, Option("--out", metavar="DIR", help="A new or empty folder.")],
) -> None:
    """Copy a folder, as of one moment, while it is in use. The copy works as a folder."""
    from ortui._feed.upkeep import backup_feed, feed_lock
    from ortui._storage.upkeep.folder_copy import FolderCopy, new_folder, stored_files

    _require_folder(folder)
    with new_folder(out, like=folder) as scratch:
        copy = FolderCopy(partial(stored_files, folder), scratch)
        copy.copy_each()
        with feed_lock(folder):
            copy.settle()
            backup_feed(folder, scratch)
        if not (files := len(list(scratch.iterdir()))):
            raise InputError(f"{folder} holds no days and no site file. Check the name.")
    _say(f"Copied {count(files, 'file')} to {out}.")


def purge(
    folder: Folder,
    before: Annotated[str, Option("--before", metavar="YYYY-MM-DD", help="The first day to keep.")],
    yes: Annotated[bool, Option("--yes", help="Delete, rather than list.")] = False,
    force: Annotated[
        bool, Option("--force", help="Even today, later days, or a day with open work.")
    ] = False,
) -> None:
    """List the days before a date. With --yes, delete them everywhere in the folder."""
    from ortui._feed.upkeep import feed_lock, purge_feed
    from ortui._sessions.live.purge_check import reasons_to_keep
    from ortui._storage.upkeep import old_days

    _require_folder(folder)
    refuse_samples(folder)
    with naming("--before"):
        first_kept = read_date(before)
    days, scraps = (
        old_days.days_before(folder, first_kept),
        old_days.left_by_crashes(folder, first_kept),
    )
    today = wall_time(folder_site(folder).zone).date()
    if first_kept > today and not force:
        raise RefusedError(
            f"--before {first_kept} would take today, {today}. Nothing was deleted. "
            "Choose an earlier date, or add --force."
        )
    spared = {} if force else reasons_to_keep(days, today)
    days = [day for day in days if day not in spared]
    for day, reason in spared.items():
        _say(f"{day.date}  is kept: {reason}")
    for day in days:
        _say(f"{day.date}  {', '.join(path.name for path in reversed(day.files))}")
    for path in scraps:
        _say(f"left by a crash  {path.name}")
    # The feed goes first, and stays locked, so that it cannot deliver to a day that is going.
    with feed_lock(folder) if yes else nullcontext():
        feed = purge_feed(folder, first_kept, not yes, {day.date for day in spared})
        if yes:
            for day in days:
                old_days.delete(day)
            for path in scraps:
                path.unlink(missing_ok=True)
    gone = f"{count(len(days), 'day')} before {first_kept}"
    if any(feed):
        gone += (
            f", and the feed's {count(feed.bookings, 'booking')}, "
            f"{count(feed.digests, 'message digest')} and {count(feed.status_entries, 'notice')}"
        )
    _say(f"Deleted {gone}." if yes else f"Would delete {gone}. Add --yes to do it.")
    if spared:
        _say(f"Kept {count(len(spared), 'day')} with open work. Close that, or add --force.")
