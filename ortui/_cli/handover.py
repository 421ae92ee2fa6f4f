"""`ortui handover`: what the next coordinator must know, as text or a printable page."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ortui._cli.common_flags import DateFlag, ForceFlag, SiteFlag
from ortui._cli.output import show, terminal_width
from ortui._domain.errors import InputError
from ortui._reports.styled_text import Span, plain
from ortui._storage.file_io import naming, write_file
from ortui._storage.toml_values import read_date

if TYPE_CHECKING:
    from ortui._sessions.telling.day_to_tell import DayToTell

PAGE_WIDTH = 80

DayOrFolder = Annotated[
    Path, Argument(metavar="DAY or FOLDER", help="A day file, or a folder for its today.")
]
MinuteFlag = Annotated[
    str | None, Option("--at", metavar="HH:MM", help="Now by default, on today's day.")
]


def day_to_tell(path: Path, site: Path | None, date: str | None, at: str | None) -> "DayToTell":
    from ortui._sessions.telling.day_to_tell import DayToTell

    with naming("--date"):
        when = None if date is None else read_date(date)
    return DayToTell.named(path, site, when, timed=at is not None)


def handover(
    day: DayOrFolder,
    at: MinuteFlag = None,
    out: Annotated[
        Path | None, Option("--out", help="Write a file instead, ending in .html or .txt.")
    ] = None,
    force: ForceFlag = False,
    site: SiteFlag = None,
    date: DateFlag = None,
) -> None:
    """Say on one page what the next coordinator must know."""
    from ortui._reports.handover.as_html import handover_as_html
    from ortui._reports.handover.as_lines import handover_as_lines
    from ortui._sessions.telling.handover import handover_of

    if out and out.suffix.lower() not in (".html", ".htm", ".txt"):
        raise InputError(f"--out {out}: the name must end in .html or .txt.")
    source = day_to_tell(day, site, date, at)
    instant = time.time() if at is None else source.timestamp_of(at)
    live = source.open(lambda: instant)
    if not (live.store.path.exists() or live.guests):
        raise InputError(f"{day} has no day on {live.date}. Pick one with --date YYYY-MM-DD.")
    page = handover_of(live)
    if out is None:
        show(handover_as_lines(page, min(terminal_width(), PAGE_WIDTH)))
        return
    if out.suffix.lower() == ".txt":
        write_file(out, plain(handover_as_lines(page, PAGE_WIDTH)) + "\n", force=force)
    else:
        write_file(out, handover_as_html(page), force=force)
    show([[Span(f"Wrote {out}.")]])
