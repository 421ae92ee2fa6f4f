"""The commands that open the board."""

import os
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ortui._cli import shared as s
from ortui._domain.clock import parse_typed
from ortui._domain.errors import InputError
from ortui._files.bundled import bundled
from ortui._files.sources import is_log
from ortui._files.store import Store

AsciiFlag = Annotated[bool, Option("--ascii", help="Draw with ASCII only.")]
ThemeFlag = Annotated[
    str | None, Option("--theme", help="dark, light, high-contrast, colour-blind or your own.")
]
MouseFlag = Annotated[
    bool | None, Option("--mouse/--no-mouse", help="Without it, the terminal selects text.")
]


def journalled(day: Path, site: Path | None, patience: float = 30) -> Store:
    if is_log(day):
        raise InputError(
            f"{day} is a case log. Turn it into days first: ortui import {day} --out FOLDER"
        )
    if day.resolve().parent == bundled("sample_days").resolve():
        raise InputError(f"{day} is a bundled sample. Copy it to a folder of your own first.")
    if not day.exists():
        raise InputError(
            f"{day}: there is no such file. Check the name, or make it with ortui init."
        )
    return Store(day, site, patience)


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
    site: s.SiteFlag = None,
    step: s.StepFlag = None,
    priority: s.PriorityFlag = None,
    date: s.DateFlag = None,
    map_: s.MapFlag = None,
    day_first: s.OrderFlag = None,
    ascii_: AsciiFlag = False,
    theme: ThemeFlag = None,
    mouse: MouseFlag = None,
) -> None:
    """Open the board on past days. This is what plain 'ortui' does."""
    from ortui._sessions.replay import Replay
    from ortui._tui.launch import launch

    path, flags = day or bundled("sample_days"), s.settings(step, priority)
    sources = s.days_of([path], site, date, flags, map_, day_first)
    session = Replay(sources[0])
    if at is not None:
        session.go_to(session.history.day.clock.from_wall(parse_typed(at)))
    _require_terminal()
    raise Exit(launch(session, sources, ascii_only=ascii_, theme=theme, mouse=mouse))


def live(
    day: Annotated[Path, Argument(metavar="DAY", help="A day file; ortui init makes one.")],
    read_only: Annotated[
        bool, Option("--read-only", help="Change nothing, as on a wall display.")
    ] = False,
    at: Annotated[
        str | None, Option("--at", metavar="HH:MM", help="Rehearse: run the clock from here.")
    ] = None,
    who: Annotated[
        str, Option("--who", metavar="NAME", help="Your name, on a shared account.")
    ] = "",
    site: s.SiteFlag = None,
    step: s.StepFlag = None,
    priority: s.PriorityFlag = None,
    ascii_: AsciiFlag = False,
    theme: ThemeFlag = None,
    mouse: MouseFlag = None,
) -> None:
    """Open the board on the wall clock, recording to the day's journal."""
    from ortui._sessions.live import Live
    from ortui._tui.launch import launch

    session = Live(
        journalled(day, site, patience=3),
        s.settings(step, priority),
        read_only=read_only,
        starts_at=None if at is None else parse_typed(at),
        who=who,
    )
    _require_terminal()
    raise Exit(launch(session, [], ascii_only=ascii_, theme=theme, mouse=mouse))
