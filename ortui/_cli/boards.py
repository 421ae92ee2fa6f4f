"""`ortui replay`, `live` and `demo`: the commands that open the board."""

import os
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ortui._cli.common_flags import DateFlag, MapFlag, OrderFlag, PriorityFlag, SiteFlag, StepFlag
from ortui._cli.day_arguments import open_day_arguments
from ortui._cli.flag_parsing import parse_settings
from ortui._domain.errors import InputError
from ortui._domain.model.clock import parse_typed
from ortui._sessions.day_sources import is_log
from ortui._storage.bundled_files import bundled
from ortui._storage.days.day_file import read_day
from ortui._storage.days.day_folder import day_store, days_in
from ortui._storage.days.day_store import DayStore

AsciiFlag = Annotated[bool, Option("--ascii", help="Draw with ASCII only.")]
ThemeFlag = Annotated[
    str | None, Option("--theme", help="dark, light, high-contrast, colour-blind or your own.")
]
MouseFlag = Annotated[
    bool | None, Option("--mouse/--no-mouse", help="Without it, the terminal selects text.")
]


def refuse_samples(path: Path) -> None:
    """Raise InputError for a bundled sample day or their folder, which must stay unchanged."""
    if bundled("sample_days").resolve() in (path.resolve(), path.resolve().parent):
        raise InputError(f"{path} is a bundled sample. Copy it to a folder of your own first.")


def journalled(day: Path, site: Path | None, patience: float = 30) -> DayStore:
    """Open a day file to record to, waiting up to `patience` seconds for its lock."""
    if is_log(day):
        raise InputError(
            f"{day} is a case log. Turn it into days first: ortui import {day} --out FOLDER"
        )
    refuse_samples(day)
    if not day.exists():
        raise InputError(
            f"{day}: there is no such file. Check the name, or make it with ortui init."
        )
    return DayStore(day, site, patience)


def _require_terminal() -> None:
    if not (sys.stdin.isatty() and sys.stderr.isatty()) or os.environ.get("TERM") == "dumb":
        raise InputError(
            "The board needs a terminal (over SSH, use ssh -t). Without one, use ortui check."
        )


def replay(
    day: Annotated[
        Path | None, Argument(metavar="[DAY or FOLDER]", help="The samples by default.")
    ] = None,
    at: Annotated[str | None, Option("--at", metavar="HH:MM", help="The time to open at.")] = None,
    site: SiteFlag = None,
    step: StepFlag = None,
    priority: PriorityFlag = None,
    date: DateFlag = None,
    map_: MapFlag = None,
    day_first: OrderFlag = None,
    ascii_: AsciiFlag = False,
    theme: ThemeFlag = None,
    mouse: MouseFlag = None,
) -> None:
    """Open the board on past days. This is what plain 'ortui' does."""
    from ortui._sessions.replay.opening import OPENING, opening_session
    from ortui._sessions.replay.replay_session import ReplaySession
    from ortui._tui.launch import launch

    path, flags = day or bundled("sample_days"), parse_settings(step, priority)
    sources = open_day_arguments([path], site, date, flags, map_, day_first)
    room = None
    if day is None and date is None and at is None:
        session, room = opening_session(sources), OPENING.room
    else:
        session = ReplaySession(sources[0])
    if at is not None:
        session.go_to(session.history.day.clock.from_wall(parse_typed(at)))
    _require_terminal()
    raise Exit(launch(session, sources, ascii_only=ascii_, theme=theme, mouse=mouse, room=room))


def live(
    day: Annotated[
        Path, Argument(metavar="DAY or FOLDER", help="A folder opens today, and each day after it.")
    ],
    read_only: Annotated[
        bool, Option("--read-only", help="Change nothing, as on a wall display.")
    ] = False,
    at: Annotated[
        str | None,
        Option(
            "--at",
            metavar="HH:MM",
            help="Rehearse: run the clock from here. Entries still go into the real journal, "
            "unless you add --scratch.",
        ),
    ] = None,
    scratch: Annotated[
        bool, Option("--scratch", help="Work on a copy, which is deleted when you quit.")
    ] = False,
    who: Annotated[
        str, Option("--who", metavar="NAME", help="Your name, on a shared account.")
    ] = "",
    site: SiteFlag = None,
    step: StepFlag = None,
    priority: PriorityFlag = None,
    ascii_: AsciiFlag = False,
    theme: ThemeFlag = None,
    mouse: MouseFlag = None,
) -> None:
    """Open the board on the wall clock, recording to the day's journal."""
    from ortui._sessions.live.live_session import LiveSession
    from ortui._tui.launch import launch

    flags, starts_at = parse_settings(step, priority), None if at is None else parse_typed(at)
    if day.is_dir():
        refuse_samples(day)
        session = LiveSession.following(
            day, flags, site, read_only=read_only, starts_at=starts_at, who=who
        )
    else:
        store = journalled(day, site, patience=3)
        session = LiveSession(store, flags, read_only=read_only, starts_at=starts_at, who=who)
    _require_terminal()
    if scratch:
        session.use_scratch_copy()
    raise Exit(launch(session, [], ascii_only=ascii_, theme=theme, mouse=mouse))


def demo(
    at: Annotated[str, Option("--at", metavar="HH:MM", help="The time to begin at.")] = "07:55",
    speed: Annotated[
        float, Option("--speed", min=1, max=600, help="How many times faster than life.")
    ] = 30,
    ascii_: AsciiFlag = False,
    theme: ThemeFlag = None,
    mouse: MouseFlag = None,
) -> None:
    """Play a synthetic day, as HL7 messages, into a live board. Nothing is kept."""
    import tempfile

    from ortui._feed.demo import playing
    from ortui._sessions.live.live_session import LiveSession
    from ortui._tui.launch import launch

    days = days_in(bundled("sample_days"))
    day = read_day(days[min(days)])
    begin = day.clock.from_wall(parse_typed(at))
    _require_terminal()
    with (
        tempfile.TemporaryDirectory(prefix="ortui-demo-") as scratch,
        playing(day, Path(scratch), begin, speed) as clock,
    ):
        session = LiveSession(day_store(Path(scratch), day.date, patience=3), clock=clock)
        code = launch(session, [], ascii_only=ascii_, theme=theme, mouse=mouse)
    raise Exit(code)
